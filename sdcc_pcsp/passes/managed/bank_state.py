"""Bank-state analysis: the bank that the program, as written, has in force at each vertex.

A state is a set held as bits: numbered banks, and three kinds of bank whose number is not known.
The lint reports only what is surely wrong, so it assumes the best of code that it cannot see.
Dropping a select takes the opposite assumption, which is the one made here.
"""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from sdcc_pcsp.analysis import dataflow
from sdcc_pcsp.analysis.call_graph import is_direct
from sdcc_pcsp.analysis.observers import enables_interrupts
from sdcc_pcsp.frontend.tree import SEQUENCED, STORES, Expr, Function, Op
from sdcc_pcsp.ir.lowering import lower
from sdcc_pcsp.ir.operations import EdgeKind, LoweredFunction
from sdcc_pcsp.passes.managed.handwritten import Handwritten, find_handwritten
from sdcc_pcsp.passes.managed.semantics import AsWritten
from sdcc_pcsp.target.managed_window import ManagedWindow, only_idles
from sdcc_pcsp.target.spelling import Spelling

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


class Evaluation(NamedTuple):
    """What one operation does that bears on the window."""

    expr: Expr | None = None
    dependent: tuple[Expr, ...] = ()  # the accesses that depend on the bank
    actors: tuple[Expr, ...] = ()  # calls, assembly, and stores that may select
    unlocks: bool = False  # it stores to the register of a timed access


@dataclass(eq=False)
class FunctionStates:
    """The analysis of one function. Its states are in terms of ENTRY."""

    hand: Handwritten
    lowered: LoweredFunction
    obstacle: str  # why nothing can be written into it, if that is so
    evaluations: list[Evaluation] = field(default_factory=list)  # by edge; an effect has its run's
    states: list[State] = field(default_factory=list)  # by vertex
    leaves: State = 0
    entry: State = ENTRY  # or the one bank that it may count on being called with
    borrows: bool = False  # it has no selects, and needs some
    observes: bool = False  # a call of it depends on the bank

    @property
    def function(self) -> Function:
        return self.lowered.function

    def reached(self, kind: EdgeKind) -> Iterator[tuple[Evaluation, State]]:
        """For each edge of a kind that control gets to, what it evaluates and under which state."""
        for edge, payload in enumerate(self.lowered.payloads):
            state = self.states[self.lowered.graph.edges[edge][0]]
            if payload and payload.kind is kind and state:
                yield self.evaluations[edge], state


class BankStates:
    """The bank-state analysis of one file for one window.

    `keeping` are functions of other files that the user says leave the bank alone.
    """

    def __init__(self, managed: ManagedWindow, keeping: Container[str]) -> None:
        self.managed, self._keeping = managed, keeping
        self.of: dict[Function, FunctionStates] = {}
        for function in managed.unit.functions.values():
            hand = find_handwritten(function, managed)
            lowered = lower(function, managed.unit, AsWritten(function, managed, hand.selects))
            obstacle = _obstacle(function, managed) or _kept(function, hand, managed)
            self.of[function] = self.study(FunctionStates(hand, lowered, obstacle))
        self.settle()
        if not managed.restored_by_hardware and any(map(_is_careless_handler, self.of.values())):
            for flow in (flow for flow in self.of.values() if flow.hand.selects):
                flow.obstacle = flow.obstacle or "a handler may change the bank at any time"
            self.settle()

    def study(self, flow: FunctionStates) -> FunctionStates:
        """Fills in its evaluations."""
        managed, hand, latest = self.managed, flow.hand, Evaluation()
        flow.evaluations = []
        for payload in flow.lowered.payloads:
            if payload and payload.expr and payload.operation:
                nodes = () if payload.expr in hand.parts else payload.operation.nodes
                dependent = tuple(
                    [n for n in nodes if n not in hand.overwrites and managed.depends(n)]
                )
                actors = tuple(filter(managed.is_actor, nodes))
                latest = Evaluation(
                    payload.expr, dependent, actors, any(map(managed.unlocks, nodes))
                )
            elif not (payload and payload.cause):
                latest = Evaluation()
            flow.evaluations.append(latest)
        return flow

    def settle(self) -> None:
        """Brings every function's states up to date with what its callees leave."""
        states = self.of.values()
        while True:
            before = [flow.leaves for flow in states]
            for flow in states:
                self.follow(flow)
                flow.leaves |= flow.states[flow.lowered.graph.terminate]
            if before == [flow.leaves for flow in states]:
                if all(before):
                    return
                # To SDCC and the verifier, code after a call that never returns is still reached.
                for flow in states:
                    flow.leaves = flow.leaves or LOST

    def follow(self, flow: FunctionStates) -> None:
        graph, hand = flow.lowered.graph, flow.hand
        held = dict.fromkeys(hand.saves.values(), 0)

        def transfer(edge: int, state: State) -> State:
            payload, run = graph.payloads[edge], flow.evaluations[edge]
            if not (state and payload and payload.cause):
                return state
            if run.expr in hand.restores and run.expr:
                # Of two banks, the local may hold either, and so it is as good as computed.
                saved = held[hand.restores[run.expr]]
                return saved if saved.bit_count() < 2 else saved | CHOSEN
            return substitute(self.outcome(run, hand), state)

        while True:
            flow.states = dataflow.forward(graph.size, graph.edges, transfer, {graph.start: ENTRY})
            before = dict(held)
            for run, state in flow.reached(EdgeKind.RUN) if held else ():
                for local in (hand.saves[n] for n in run.dependent if n in hand.saves):
                    held[local] |= CHOSEN if run.actors else state
            if held == before:
                if all(held.values()):
                    return
                held.update({local: CHOSEN for local, saved in held.items() if not saved})

    def outcome(self, run: Evaluation, hand: Handwritten) -> State:
        """The state after an operation, with ENTRY for the one before it."""
        if run.expr in hand.selects and run.expr:
            return state_of(hand.selects[run.expr])
        changes = [left for node in run.actors if (left := self.left_by(node)) != ENTRY]
        branches = changes and run.expr and any(n.op in SEQUENCED for n in run.expr.walk())
        if len(changes) < 2 and not branches:
            return changes[0] if changes else ENTRY
        outcome = ENTRY | LOST
        for left in changes:
            outcome |= left
        return outcome if all(changes) else 0

    def left_by(self, actor: Expr) -> State:
        if actor.op is Op.ASSEMBLY:
            return ENTRY if only_idles(actor, self.managed.unit) else LOST
        if actor.op is not Op.CALL:
            return CHOSEN if self.managed.is_register(actor.operands[0]) else LOST
        name = actor.callee.name if actor.callee else ""
        if name in self.managed.window.functions:
            return CHOSEN
        if callee := self.callee(actor):
            return callee.leaves
        known = name.startswith("__builtin_") or name in self._keeping
        return (
            ENTRY
            if known and actor.callee and is_direct(actor.callee, self.managed.target)
            else LOST
        )

    def callee(self, call: Expr) -> FunctionStates | None:
        """The function that a node calls, if its C is all that the call runs."""
        body = self.managed.unit.callee(call)
        direct = body and is_direct(body.symbol, self.managed.target) and not self.of[body].obstacle
        return self.of[body] if body and direct else None

    def observes(self, actor: Expr) -> bool:
        """Whether a call or assembly depends on the bank that it finds."""
        if actor.op is not Op.CALL:
            return actor.op is Op.ASSEMBLY
        callee = self.callee(actor)
        return callee is None or callee.observes or self.managed.holds_code


def _is_careless_handler(flow: FunctionStates) -> bool:
    """Whether it is seen to return under a bank of its own choice."""
    return flow.function.symbol.has("__interrupt") and bool(flow.leaves & ~(ENTRY | LOST))


def _obstacle(function: Function, managed: ManagedWindow) -> str:
    if function.symbol.has("__naked"):
        return "it is __naked"
    if name := managed.out_of_reach(function):
        return f"a select needs the name {name}, which is hidden or not yet declared there"
    for values in (node for node in function.nodes if node.op is Op.LIST and node.text):
        if any(n.op is Op.CALL or managed.depends(n) for n in values.walk()):
            return "SDCC evaluates the values of its designated initialiser in no set order"
    return ""


def _kept(function: Function, hand: Handwritten, managed: ManagedWindow) -> str:
    """Why a function's own selects cannot be placed again."""
    if not hand.selects:
        return ""
    registers = managed.registers_in(function)
    model = Spelling(managed.write, managed.read)
    if len({model.through(each, managed.window) for each in registers}) > 1:
        return "it writes the register in several ways, which need not be one place"
    if not managed.restored_by_hardware and _shuts_out_interrupts(function, managed):
        return "it may select again because a handler has run"
    if managed.layout.banks_of(function):
        return "its own code lies in the window"
    if (
        managed.holds_memory
        and managed.layout.holds_locals
        and managed.target.has_static_locals(function.symbol)
    ):
        return "its locals may lie in the window"
    return ""


def _shuts_out_interrupts(function: Function, managed: ManagedWindow) -> bool:
    """For more than a timed access; by itself, or through a helper such as `lock()`."""
    helpers = filter(None, map(managed.unit.callee, function.calls))
    stores = (node for each in (function, *helpers) for node in each.nodes if node.op in STORES)
    is_by_store = any(enables_interrupts(node, managed.device, managed.target) for node in stores)
    return function.has_critical_section or (is_by_store and not managed.window.unlock)
