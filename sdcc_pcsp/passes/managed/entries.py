"""Settles, for each function, whether it banks by hand and what its callers owe it.

A function banks by hand if it selects, itself or through a helper. Its accesses keep the banks
that they had. Any other function that names a paged object is fresh, unless the right bank is
sure to be in force already: it means the object that it names, and borrows the window for it.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from sdcc_pcsp.frontend.tree import Expr, Op, Storage
from sdcc_pcsp.lint.banking import verdict
from sdcc_pcsp.passes.managed.bank_state import (
    ENTRY,
    LOST,
    BankStates,
    FunctionStates,
    State,
    sole_bank,
    state_of,
    substitute,
)
from sdcc_pcsp.passes.managed.steps import Step, StepKind
from sdcc_pcsp.passes.managed.window import ManagedWindow

_VECTOR = re.compile(r"__interrupt[ (]*(0[xX][0-9a-fA-F]+|\d+)[uU]?[ )]*")


class Entries:
    """`arrivals` has every state that a function may be entered with."""

    def __init__(self, states: BankStates) -> None:
        self._states, self._managed = states, states.managed
        self.by_hand = self._find_by_hand()
        self._find_fresh()
        # Where the bank cannot be read it cannot be given back, which callers have to know.
        while not self._managed.read and (
            keeping := [c for c in states.of.values() if c.borrows and not c.leaves & LOST]
        ):
            for flow in keeping:
                flow.leaves |= LOST
            states.settle()
            self._find_fresh()
        self._find_observers()

    def paged(self, flow: FunctionStates) -> Iterator[tuple[Expr, State]]:
        """The accesses to objects that the model places, each with the states that it may meet."""
        for step, state in flow.steps(StepKind.RUN):
            for node in filter(self._managed.place, step.dependent):
                yield node, self._state_at(node, step, state, flow)

    def is_right(self, node: Expr, state: State) -> bool:
        place = self._managed.place(node)
        return place is not None and verdict(place, sole_bank(state)) == ""

    def observes(self, flow: FunctionStates, step: Step) -> bool:
        """Whether a step must run under the bank that the program as written has there."""
        if step.role is not StepKind.RUN:
            return step.role is StepKind.FENCE
        if any(not (flow.borrows and self._managed.place(node)) for node in step.dependent):
            return True
        outcome = self._states.outcome(step, flow.hand)
        partly = bool(outcome & ENTRY) and outcome != ENTRY
        return partly or any(map(self._states.observes, step.actors))

    def _state_at(self, node: Expr, step: Step, state: State, flow: FunctionStates) -> State:
        """An access that is no argument of a call in its step may come after that call."""
        changers = [actor for actor in step.actors if self._states.left_by(actor) != ENTRY]
        if all(node in changer.walk() for changer in changers):
            return state
        after = substitute(self._states.outcome(step, flow.hand), state)
        return after if all(changer in node.walk() for changer in changers) else state | after

    def _find_by_hand(self) -> set[FunctionStates]:
        """A helper selects for its caller: it leaves another bank, and uses none itself."""
        states = self._states
        found = {flow for flow in states.of.values() if self._selects(flow)}
        while True:
            helpers = {
                flow.function.name
                for flow in found
                if flow.leaves != ENTRY and not any(self.paged(flow))
            }
            callers = {
                flow
                for flow in states.of.values()
                for step, _ in flow.steps(StepKind.RUN)
                if any(
                    a.op is Op.CALL and a.callee and a.callee.name in helpers for a in step.actors
                )
            }
            if callers <= found:
                return found
            found |= callers

    def _selects(self, flow: FunctionStates) -> bool:
        managed, tokens = self._managed, self._managed.unit.tokens
        names = [name for name in managed.window.registers if isinstance(name, str)]
        for node in flow.function.nodes():
            if node.op is Op.ASSEMBLY:
                text = "".join(tokens.values[node.first : node.last + 1])
                selects = any(name in text for name in names)
            elif node.op is Op.CALL:
                selects = bool(node.callee and node.callee.name in managed.window.functions)
            else:
                selects = managed.may_select(node) and managed.is_register(node.operands[0])
            if selects:
                return True
        return bool(flow.hand.selects)

    def _find_fresh(self) -> None:
        self.arrivals = self._find_arrivals()
        for flow, arrival in self.arrivals.items():
            bank, paged = sole_bank(arrival), list(self.paged(flow))
            if flow in self.by_hand:
                # The table of vectors is no ground for dropping what an author thought needed.
                handler = flow.function.symbol.has("__interrupt")
                counts_on_it = bank in flow.hand.selects.values() and not handler
            else:
                counts_on_it = bank is not None and bool(paged)
            flow.entry = arrival if counts_on_it else ENTRY
            right = (self.is_right(node, substitute(state, flow.entry)) for node, state in paged)
            flow.borrows = flow not in self.by_hand and not all(right)

    def _find_arrivals(self) -> dict[FunctionStates, State]:
        states = self._states
        calls = [
            (caller, callee, self._state_at(actor, step, state, caller))
            for caller in states.of.values()
            for step, state in caller.steps(StepKind.RUN)
            for actor in step.actors
            if (callee := states.callee(actor))
        ]
        called = {callee for caller, callee, _ in calls if caller is not callee}
        arrivals = {}
        for flow in states.of.values():
            symbol = flow.function.symbol
            private = symbol.storage is Storage.STATIC and not symbol.address_taken
            arrivals[flow] = 0 if private and flow in called else self._from_outside(flow)
        while True:
            before = dict(arrivals)
            for caller, callee, state in calls:
                arrivals[callee] |= substitute(state, arrivals[caller])
                arrivals[callee] |= LOST if caller.obstacle else 0
            if arrivals == before:
                return arrivals

    def _from_outside(self, flow: FunctionStates) -> State:
        bank = _vector_bank(flow, self._managed)
        return LOST if bank is None else state_of(bank)

    def _find_observers(self) -> None:
        states = self._states.of.values()
        for flow in states:
            passes_on = flow.leaves != ENTRY and (flow.borrows or bool(flow.leaves & ENTRY))
            critical = flow.function.symbol.has("__critical")
            flow.observes = passes_on or critical or flow.entry != ENTRY
        while found := [c for c in states if not c.observes and self._observes_entry(c)]:
            for flow in found:
                flow.observes = True

    def _observes_entry(self, flow: FunctionStates) -> bool:
        return any(state & ENTRY and self.observes(flow, step) for step, state in flow.steps())


def _vector_bank(flow: FunctionStates, managed: ManagedWindow) -> int | None:
    """The bank that a page stack starts a handler on."""
    matches = map(_VECTOR.fullmatch, flow.function.symbol.type.attributes)
    number = next((int(m[1], 16 if "x" in m[1].lower() else 10) for m in matches if m), -1)
    page = dict(managed.window.vectors).get(number) if managed.restored_by_hardware else None
    if not isinstance(page, str):
        return page
    place = managed.place_of(managed.unit.lookup(page))
    bank = next(iter(place.banks)) if place and len(place.banks) == 1 and not place.hidden else None
    return bank if isinstance(bank, int) else None
