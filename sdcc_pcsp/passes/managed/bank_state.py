"""The bank that the program, as written, has in force at each step of each function.

A state is a set held as bits: numbered banks, and three kinds of bank whose number is not known.
The audit reports only what is surely wrong, so it may assume the best of code that it cannot see.
Dropping a select takes the opposite, which is why the bank is followed afresh here.
"""

from __future__ import annotations

from collections.abc import Container, Iterator
from dataclasses import dataclass, field

from sdcc_pcsp.analysis import dataflow
from sdcc_pcsp.frontend.tree import Expr, Function, Op, Symbol
from sdcc_pcsp.passes.managed.handwritten import Handwritten, find_handwritten
from sdcc_pcsp.passes.managed.steps import Step, StepBuilder, StepKind, only_idles
from sdcc_pcsp.passes.managed.window import ManagedWindow
from sdcc_pcsp.pcsp import spl

State = int
ENTRY = 1  # the bank that the function was called with
LOST = 2  # one left by code that we cannot see
CHOSEN = 4  # one that the program computes
_FIRST = 3


def state_of(bank: int) -> State:
    return 1 << _FIRST + bank


def banks_in(state: State) -> list[int]:
    return [bank for bank in range(state.bit_length()) if state & state_of(bank)]


def sole_bank(state: State) -> int | None:
    return state.bit_length() - 1 - _FIRST if state.bit_count() == 1 and state > CHOSEN else None


def substitute(state: State, entry: State) -> State:
    return state & ~ENTRY | entry if state & ENTRY else state


@dataclass(eq=False)
class FunctionStates:
    """One function. Its states are in terms of ENTRY."""

    function: Function
    hand: Handwritten
    graph: spl.Graph[Step]
    waits: Container[object]
    obstacle: str  # why nothing can be written into it, if that is so
    states: list[State] = field(default_factory=list)  # by vertex
    leaves: State = 0
    entry: State = ENTRY  # or the one bank that it may count on being called with
    borrows: bool = False  # it has no selects, and needs some
    observes: bool = False  # a call of it depends on the bank

    def steps(self, role: StepKind | None = None) -> Iterator[tuple[Step, State]]:
        """The steps that can be reached, each with the state before it."""
        for step, (source, _) in zip(self.graph.payloads, self.graph.edges, strict=True):
            if step and role in (None, step.role) and self.states[source]:
                yield step, self.states[source]


class BankStates:
    """`keeping` are functions of other files that the user says leave the bank alone."""

    def __init__(self, managed: ManagedWindow, keeping: Container[str]) -> None:
        self.managed, self._keeping = managed, keeping
        self.of: dict[Function, FunctionStates] = {}
        for function in managed.unit.functions.values():
            hand = find_handwritten(function, managed)
            builder = StepBuilder(function, managed, hand)
            obstacle = _obstacle(function, managed)
            self.of[function] = FunctionStates(
                function, hand, builder.build(), builder.waits, obstacle
            )
        self.settle()

    def settle(self) -> None:
        """Brings every function's states up to date with what its callees leave."""
        states = self.of.values()
        while True:
            before = [flow.leaves for flow in states]
            for flow in states:
                self.follow(flow)
                flow.leaves |= flow.states[flow.graph.terminate]
            if before == [flow.leaves for flow in states]:
                if all(before):
                    return
                # To SDCC and the verifier, code after a call that never returns is still reached.
                for flow in states:
                    flow.leaves = flow.leaves or LOST

    def follow(self, flow: FunctionStates) -> None:
        graph, hand = flow.graph, flow.hand
        held = dict.fromkeys(hand.saves.values(), 0)

        def transfer(edge: int, state: State) -> State:
            step = graph.payloads[edge]
            if not (state and step and step.role is StepKind.EFFECT):
                return state
            if step.expr in hand.restores and step.expr:
                # Of two banks, the local may hold either, and so it is as good as computed.
                saved = held[hand.restores[step.expr]]
                return saved if saved.bit_count() < 2 else saved | CHOSEN
            return substitute(self.outcome(step, hand), state)

        while True:
            flow.states = dataflow.forward(graph.size, graph.edges, transfer, {graph.start: ENTRY})
            before = dict(held)
            for step, state in flow.steps(StepKind.RUN) if held else ():
                for local in (hand.saves[n] for n in step.dependent if n in hand.saves):
                    held[local] |= CHOSEN if step.actors else state
            if held == before:
                if all(held.values()):
                    return
                held.update({local: CHOSEN for local, saved in held.items() if not saved})

    def outcome(self, step: Step, hand: Handwritten) -> State:
        """The state after a step, with ENTRY for the one before it."""
        if step.expr in hand.selects and step.expr:
            return state_of(hand.selects[step.expr])
        changes = [left for node in step.actors if (left := self.left_by(node)) != ENTRY]
        if len(changes) < 2 and not (changes and step.branches):
            return changes[0] if changes else ENTRY
        outcome = ENTRY | LOST
        for left in changes:
            outcome |= left
        return outcome if all(changes) else 0

    def left_by(self, actor: Expr) -> State:
        if actor.op is Op.ASSEMBLY:
            return ENTRY if only_idles(actor, self.managed) else LOST
        if actor.op is not Op.CALL:
            return CHOSEN if self.managed.is_register(actor.operands[0]) else LOST
        name = actor.callee.name if actor.callee else ""
        if name in self.managed.window.functions:
            return CHOSEN
        if callee := self.callee(actor):
            return callee.leaves
        known = name.startswith("__builtin_") or name in self._keeping
        return ENTRY if known and actor.callee and self._is_direct(actor.callee) else LOST

    def callee(self, call: Expr) -> FunctionStates | None:
        """The function that a node calls, if its C is all that the call runs."""
        symbol = call.callee if call.op is Op.CALL else None
        body = self.managed.unit.functions.get(symbol.name) if symbol else None
        direct = body and self._is_direct(body.symbol) and not self.of[body].obstacle
        return self.of[body] if body and direct else None

    def observes(self, actor: Expr) -> bool:
        """Whether a call or assembly depends on the bank that it finds."""
        if actor.op is not Op.CALL:
            return actor.op is Op.ASSEMBLY
        callee = self.callee(actor)
        return callee is None or callee.observes or self.managed.holds_code

    def _is_direct(self, symbol: Symbol) -> bool:
        by_default = self.managed.target.banked_calls and not symbol.has("__nonbanked")
        return not (by_default or symbol.has("__banked") or symbol.has("__interrupt"))


def _obstacle(function: Function, managed: ManagedWindow) -> str:
    if function.symbol.has("__naked"):
        return "it is __naked"
    if name := managed.out_of_reach(function):
        return f"a select needs the name {name}, which is hidden or not yet declared there"
    for values in (node for node in function.nodes() if node.op is Op.LIST and node.text):
        if any(n.op is Op.CALL or managed.depends(n) for n in values.walk()):
            return "SDCC evaluates the values of its designated initialiser in no set order"
    return ""
