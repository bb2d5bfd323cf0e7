"""Settles, for each function, whether it banks by hand and what its callers owe it.

A function banks by hand if it selects, itself or through a helper. Its accesses keep the banks
that they had. Any other function means the paged object that it names, and borrows the window
for it, unless the right bank is sure to be in force already.
"""

from collections.abc import Container, Iterable, Iterator

from sdcc_pcsp.analysis import dataflow
from sdcc_pcsp.analysis.call_graph import CallGraph, call_graph
from sdcc_pcsp.analysis.saved_banks import copies_in, find_restores
from sdcc_pcsp.frontend.tree import Expr, Function, Op
from sdcc_pcsp.ir.operations import EdgeKind
from sdcc_pcsp.passes.managed.bank_state import (
    CHOSEN,
    ENTRY,
    LOST,
    BankStates,
    Evaluation,
    FunctionStates,
    State,
    sole_bank,
    state_of,
    substitute,
)


class Entries:
    """The bank that each function is entered with, and so which functions borrow the window.

    `arrivals` has every state that a function may be entered with.
    """

    def __init__(self, states: BankStates) -> None:
        self._states, self._managed = states, states.managed
        self.by_hand = self._find_by_hand()
        self._find_borrowers()
        # Where the bank cannot be read it cannot be given back, which callers have to know.
        while not self._managed.read and (
            keeping := [c for c in states.of.values() if c.borrows and not c.leaves & LOST]
        ):
            for flow in keeping:
                flow.leaves |= LOST
            states.settle()
            self._find_borrowers()
        self._find_observers()
        self._with_variables = self._find_users_of_variables()

    def paged(self, flow: FunctionStates) -> Iterator[tuple[Expr, State]]:
        """The accesses to objects that the model places, each with the states that it may meet."""
        for run, state in flow.reached(EdgeKind.RUN):
            for node in filter(self._managed.place, run.dependent):
                yield node, self._state_at(node, run, state, flow)

    def is_right(self, node: Expr, state: State) -> bool:
        place = self._managed.place(node)
        return place is not None and place.shows(sole_bank(state))

    def observes(self, flow: FunctionStates, run: Evaluation) -> bool:
        """Whether an operation must run under the bank that the program as written has there."""
        if any(not (flow.borrows and self._managed.place(node)) for node in run.dependent):
            return True
        outcome = self._states.outcome(run, flow.hand)
        partly = bool(outcome & ENTRY) and outcome != ENTRY
        return partly or any(map(self._states.observes, run.actors))

    def uses_variables(self, nodes: Iterable[Expr]) -> bool:
        """Whether the nodes, or their callees, use a variable that the link may put in the window.

        Keeping a select for that costs nothing over the program as written.
        """
        managed = self._managed
        return any(
            managed.may_be_linked_in(node) or managed.unit.callee(node) in self._with_variables
            for node in nodes
        )

    def _find_users_of_variables(self) -> Container[Function]:
        managed, unit = self._managed, self._managed.unit
        users = (f for f in unit.functions.values() if any(map(managed.may_be_linked_in, f.nodes)))
        return CallGraph(call_graph(unit, unit.callee).callers).reached(*users)

    def _state_at(self, node: Expr, run: Evaluation, state: State, flow: FunctionStates) -> State:
        """An access that is no argument of a call beside it may come after that call."""
        changers = [actor for actor in run.actors if self._states.left_by(actor) != ENTRY]
        if all(node in changer.walk() for changer in changers):
            return state
        after = substitute(self._states.outcome(run, flow.hand), state)
        return after if all(changer in node.walk() for changer in changers) else state | after

    def _find_by_hand(self) -> set[FunctionStates]:
        """A helper selects for its caller: it leaves a computed bank, or one it does not use."""
        flows, unit = self._states.of, self._managed.unit
        found = {flow for flow in flows.values() if flow.hand.any_select or flow.hand.selects}

        def calls_helper(caller: Function, callee: Function) -> bool:
            inner, outer = flows[callee], flows[caller]
            if (
                outer in found
                or inner not in found
                or inner.leaves == ENTRY
                or (any(self.paged(inner)) and not inner.leaves & CHOSEN)
                or self._puts_back(callee)
            ):
                return False
            found.add(outer)
            return True

        pointed_to = [f for f in flows if f.symbol.address_taken]

        def callees(call: Expr) -> list[Function]:
            if call.callee:
                return list(filter(None, [unit.callee(call)]))
            return [f for f in pointed_to if _may_be_called_by(call, f)]

        graph = CallGraph({f: (body for call in f.calls for body in callees(call)) for f in flows})
        graph.propagate(calls_helper)
        return found

    def _puts_back(self, function: Function) -> bool:
        """Whether it saves the bank and ends by restoring it, in ways that we may not follow."""
        managed = self._managed
        saves = [each for each in copies_in(function) if managed.is_register(each[1].operands[0])]
        selects = sorted(filter(self._may_select, function.nodes), key=lambda node: node.last)
        if not (saves and selects and any(s.expr is selects[-1] for s in function.body.body)):
            return False
        last = selects[-1]
        if last.op is Op.CALL:
            given = (each.bare for each in last.operands[1:])
            copies = {target for target, _ in saves if target}
            return any(n.op is Op.LOAD and n.operands[0].symbol in copies for n in given)
        # A lone store, as in `REG = REG & 0xfc | n`, has no select to undo.
        undoes = len(selects) > 1 or any(call.last < last.first for call in function.calls)
        return undoes and last in find_restores(managed.unit, saves, set())

    def _may_select(self, node: Expr) -> bool:
        """Whether it is a store to the register, or a call that is seen to leave another bank."""
        if node.op is Op.CALL:
            return bool(self._states.left_by(node) & ~(ENTRY | LOST))
        return self._managed.may_select(node)

    def _find_borrowers(self) -> None:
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
        """Data flow with a vertex for each function, and an edge for each call."""
        flows = list(self._states.of.values())
        numbers = {flow: number for number, flow in enumerate(flows)}
        edges, states = [], []
        for caller in flows:
            for run, state in caller.reached(EdgeKind.RUN):
                for actor in run.actors:
                    if callee := self._states.callee(actor):
                        edges.append((numbers[caller], numbers[callee]))
                        states.append(
                            self._state_at(actor, run, state, caller) | LOST * bool(caller.obstacle)
                        )
        called = {callee for caller, callee in edges if caller != callee}
        outside = {
            n: self._from_outside(f)
            for f, n in numbers.items()
            if not (f.function.symbol.is_private and n in called)
        }
        arrivals = dataflow.forward(
            len(flows), edges, lambda e, entry: substitute(states[e], entry), outside
        )
        return dict(zip(flows, arrivals, strict=True))

    def _from_outside(self, flow: FunctionStates) -> State:
        managed = self._managed
        bank = managed.device.vector_bank(flow.function.symbol, managed.cell)
        return state_of(bank) if bank is not None and managed.restored_by_hardware else LOST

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
        if any(state & ENTRY for _, state in flow.reached(EdgeKind.FENCE)):
            return True
        runs = flow.reached(EdgeKind.RUN)
        return any(state & ENTRY and self.observes(flow, run) for run, state in runs)


def _may_be_called_by(call: Expr, function: Function) -> bool:
    is_alike = call.type.shape is function.symbol.type.inner.shape
    return is_alike and len(call.operands) - 1 == len(function.parameters)
