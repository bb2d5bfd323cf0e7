"""What each edge of a function asks of the placement.

Where the program has one known bank in force, whatever observes it needs that bank and the selects
before it are free to go. Where it may have one of several, the paths that lead there are closed to
new selects, and each select on them becomes a need at the place where it stands.

A function that borrows the window instead needs HELD there: the bank that it read beforehand.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from sdcc_pcsp.analysis import dataflow
from sdcc_pcsp.frontend.tree import Expr, Op
from sdcc_pcsp.ir.lowering import lower
from sdcc_pcsp.ir.operations import EdgeKind, FlowEdge
from sdcc_pcsp.ir.points import Position
from sdcc_pcsp.passes.managed.bank_state import (
    ENTRY,
    BankStates,
    Evaluation,
    FunctionStates,
    State,
    banks_in,
    sole_bank,
    substitute,
)
from sdcc_pcsp.passes.managed.entries import Entries
from sdcc_pcsp.passes.managed.handwritten import Handwritten
from sdcc_pcsp.passes.managed.semantics import AS_WRITTEN, ENTERED, HELD, Borrowing
from sdcc_pcsp.target.managed_window import ManagedWindow


@dataclass(slots=True)
class Requirement:
    """What one edge needs of the window, and what it leaves there. Banks are numbers."""

    edge: FlowEdge
    run: Evaluation
    open: bool
    need: int | None = None
    leaves: int | None = None  # None if the bank is kept


@dataclass(frozen=True, eq=False)
class ManagedFunction:
    """A function that is to get its selects from us.

    `requirements` has an entry for each edge: None if it does nothing or is never reached.
    """

    flow: FunctionStates
    requirements: list[Requirement | None]

    def hand_select(self, requirement: Requirement | None) -> int | None:
        """The bank, if the edge runs a hand-written select that may be dropped."""
        expr = requirement.edge.expr if requirement else None
        return self.flow.hand.selects.get(expr) if expr else None


def requirements_of(flow: FunctionStates, states: BankStates, entries: Entries) -> ManagedFunction:
    paged: dict[Expr, int] = {}
    if flow.borrows:
        paged = _choose_banks(flow, states, entries)
        flow = _split(flow, states, paged)
    requirements: list[Requirement | None] = []
    for edge, run, ends in zip(
        flow.lowered.payloads, flow.evaluations, flow.lowered.graph.edges, strict=True
    ):
        before, after = (substitute(flow.states[end], flow.entry) for end in ends)
        if not (edge and before):
            requirements.append(None)
            continue
        requirement = Requirement(edge, run, _has_room(edge, run, flow.hand))
        requirements.append(requirement)
        nodes = edge.operation.nodes if edge.operation and not flow.borrows else ()
        if edge.kind in (EdgeKind.EXIT, EdgeKind.FENCE) or (
            edge.kind is EdgeKind.RUN
            and (entries.observes(flow, run) or entries.uses_variables(nodes))
        ):
            requirement.need = _number(before)
        changes = edge.cause in run.actors and edge.cause and states.left_by(edge.cause) != ENTRY
        if edge.kind is EdgeKind.ENTRY or changes:
            requirement.leaves = _number(after)
    function = ManagedFunction(flow, requirements)
    if flow.borrows:
        _borrow(function, paged, states.managed)
    else:
        _pin(function)
    _close_timed_accesses(function, states)
    return function


def _number(state: State) -> int:
    bank = sole_bank(state)
    return AS_WRITTEN if bank is None else bank


def _has_room(edge: FlowEdge, run: Evaluation, hand: Handwritten) -> bool:
    if not (edge.operation and edge.operation.open):
        return False
    # After a comma, a null pointer constant or a string would no longer be one.
    busy = run.actors or run.dependent or run.unlocks or run.expr in hand.parts
    return bool(busy) or edge.operation.point.place is not Position.PREFIX


def _choose_banks(flow: FunctionStates, states: BankStates, entries: Entries) -> dict[Expr, int]:
    """A bank for each paged access. Of several, it takes one that its neighbours can share."""
    managed = states.managed
    paged = [(node, substitute(state, flow.entry)) for node, state in entries.paged(flow)]
    options = [managed.banks_showing(node) for node, _ in paged]
    chosen: dict[Expr, int] = {}
    last = None
    for index, (node, state) in enumerate(paged):
        if not (shared := options[index]):
            problem = f"the model names no {managed.cell.noun} that shows this; select one by hand"
            raise managed.unit.tokens.error(node.first, problem)
        if last not in shared:
            for later in options[index + 1 :] if len(shared) > 1 else ():
                if not (common := [bank for bank in shared if bank in later]):
                    break
                shared = common
            last = sole_bank(state) if sole_bank(state) in shared else shared[0]
        assert last is not None
        chosen[node] = last
    return chosen


def _split(flow: FunctionStates, states: BankStates, paged: Mapping[Expr, int]) -> FunctionStates:
    """The function lowered again, with each operation under one bank."""
    function, managed = flow.function, states.managed
    changers = {n for n in function.nodes if managed.is_actor(n) and states.left_by(n) != ENTRY}
    accesses = (node for node in function.nodes if node.op is not Op.STRING)
    observers = {node for node in accesses if managed.depends(node) or states.observes(node)}
    semantics = Borrowing(function, managed, paged, changers, observers)
    flow = states.study(replace(flow, lowered=lower(function, managed.unit, semantics)))
    states.follow(flow)
    return flow


def _pin(function: ManagedFunction) -> None:
    graph = function.flow.lowered.graph

    def upward(edge: int, observed: int) -> int:
        requirement = function.requirements[edge]
        if requirement is None:
            return observed
        if requirement.need is not None:
            return int(requirement.need == AS_WRITTEN)
        replaces = function.hand_select(requirement) is not None
        return 0 if replaces or requirement.leaves is not None else observed

    observed = dataflow.backward(graph.size, graph.edges, upward, {})
    for edge, requirement in enumerate(function.requirements):
        if requirement:
            later = observed[graph.edges[edge][1]]
            requirement.open &= not upward(edge, later)
            if later and (bank := function.hand_select(requirement)) is not None:
                requirement.need = bank


def _borrow(function: ManagedFunction, paged: Mapping[Expr, int], managed: ManagedWindow) -> None:
    flow = function.flow
    symbol, left = flow.function.symbol, flow.states[flow.lowered.graph.terminate]
    requirements = list(filter(None, function.requirements))
    for requirement in requirements:
        if requirement.edge.kind is EdgeKind.RUN:
            banks = (paged[node] for node in requirement.run.dependent if node in paged)
            requirement.need = next(banks, requirement.need)
        elif requirement.edge.kind is not EdgeKind.EXIT:
            continue
        elif symbol.name == "main" or (symbol.has("__interrupt") and managed.restored_by_hardware):
            requirement.need = None
        elif left != ENTRY and (symbol.has("__interrupt") or not banks_in(left)):
            # Otherwise a select in this file is meant for the caller, and has to reach it.
            requirement.need = ENTERED if flow.entry == ENTRY else sole_bank(flow.entry)
        if requirement.need in (AS_WRITTEN, ENTERED) and not managed.read:
            requirement.need = None
    for requirement in requirements:
        requirement.need = HELD if requirement.need == AS_WRITTEN else requirement.need
    if any(requirement.need == HELD for requirement in requirements):
        for requirement in requirements:
            requirement.leaves = None if requirement.leaves is None else HELD


def _close_timed_accesses(function: ManagedFunction, states: BankStates) -> None:
    """Nothing may come between an unlock sequence and the store that it is for."""
    graph = function.flow.lowered.graph

    def onward(edge: int, unlocked: int) -> int:
        requirement = function.requirements[edge]
        if requirement is None or requirement.edge.kind is not EdgeKind.RUN:
            return unlocked
        callees = filter(None, map(states.callee, requirement.run.actors))
        return int(requirement.run.unlocks or any(c.hand.leaves_unlocked for c in callees))

    unlocked = dataflow.forward(graph.size, graph.edges, onward, {})
    for requirement, (source, _) in zip(function.requirements, graph.edges, strict=True):
        if requirement and unlocked[source]:
            requirement.open = False
            if (operation := requirement.edge.operation) and operation.temporary:
                problem = "this timed access reads another page; read that into a variable first"
                raise states.managed.unit.tokens.error(requirement.edge.statement.first, problem)
