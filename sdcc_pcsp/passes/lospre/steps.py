"""A function's control-flow graph, with what each edge uses, changes and allows."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from sdcc_pcsp.analysis import dataflow
from sdcc_pcsp.analysis.aliasing import SHARED, Aliasing, is_observable
from sdcc_pcsp.frontend.expressions import signature
from sdcc_pcsp.frontend.tree import Expr, Function, Kind, Op, Unit
from sdcc_pcsp.ir.flow import control_flow
from sdcc_pcsp.ir.operations import EdgeKind, FlowEdge, Operation
from sdcc_pcsp.ir.points import InsertionPoint, Position
from sdcc_pcsp.passes.lospre.candidates import Candidate, Candidates
from sdcc_pcsp.passes.lospre.names import Names, Scope


class Use(NamedTuple):
    """A node that comes before whatever its edge does to its value."""

    edge: int
    node: Expr
    chance: float  # of being evaluated when the edge runs
    certain: bool  # it is evaluated before anything that could be seen from outside


@dataclass(slots=True)
class EdgeEffect:
    """What happens on an edge, after the code at its point."""

    scope: Scope | None = None
    point: InsertionPoint | None = None
    changes: int = 0
    initialises: int = 0
    out_of_scope: int = 0
    observable: bool = False


class LospreGraph:
    """A function's graph, with the uses and changes of each candidate on its edges.

    `uses` and `effect` leave out the edges that control never gets to.
    """

    def __init__(self, unit: Unit, function: Function, *, banked: bool) -> None:
        self._effects = effects = Aliasing(unit)
        self.names = Names(unit.tokens, function, effects)
        self.candidates = Candidates(unit.tokens, function, self.names, effects, banked=banked)
        self.lowered = lowered = control_flow(function, unit.mixed_declarations)
        self.graph = graph = lowered.graph
        self.arriving, self.leaving = lowered.arriving, lowered.leaving
        statements = function.statements
        self._critical = {i for s in statements if s.kind is Kind.CRITICAL for i in s.walk()}
        # The values of a braced initialiser are evaluated in no fixed order, so each of them is
        # taken to do what all of them do.
        self._lists = {
            declarator.symbol: _busy(effects, declarator.init)
            for declarator in function.declarators
            if declarator.init and declarator.init.op is Op.LIST
        }
        self.uses: dict[Candidate, list[Use]] = defaultdict(list)
        self.by_edge = {
            edge: self._study(edge, step)
            if step and step.kind is not EdgeKind.REPEAT
            else EdgeEffect()
            for edge, step in enumerate(lowered.payloads)
            if lowered.reachable[edge]
        }
        unset = {graph.start: effects.automatic & ~self.names.on_entry.declared}
        self.uninitialised = dataflow.forward(graph.size, graph.edges, self._still_unset, unset)
        self.gates = self._find_gates()

    def _find_gates(self) -> list[int]:
        """The edges with a point that are the only way between all that is before and after."""
        last = {vertex: edge for edge in self.by_edge for vertex in self.graph.edges[edge]}
        gates, crossing = [], {self.graph.start}
        for edge, effect in self.by_edge.items():
            source, target = self.graph.edges[edge]
            # Control that has returned never comes to a later edge.
            alone = crossing <= {source, self.graph.terminate} and last[source] == edge
            gates += [edge] if alone and effect.point else []
            crossing |= {source, target}
            crossing -= {vertex for vertex in (source, target) if last[vertex] == edge}
        return gates

    def _still_unset(self, edge: int, unset: int) -> int:
        effect = self.by_edge.get(edge)
        return (unset | effect.out_of_scope) & ~effect.initialises if effect else 0

    def _study(self, edge: int, payload: FlowEdge) -> EdgeEffect:
        effects, scope = self._effects, self.names.at(payload)
        out_of_scope = effects.automatic & ~scope.declared
        effect = EdgeEffect(scope, None, out_of_scope, 0, out_of_scope)
        if payload.statement in self._critical:
            effect.changes |= SHARED
            effect.observable = True
        if (step := payload.operation) is None:
            return effect
        effect.point = self._site(step)
        if step.assigns:
            effect.changes |= effects.changed_with(step.assigns)
            effect.initialises |= effects.bit(step.assigns)
        if step.expr is None:
            return effect
        listed = self._lists.get(step.assigns) if step.assigns else None
        busy = _busy(effects, step.expr) if listed is None else listed
        for _, changes, observable in busy:
            effect.changes |= changes
            effect.observable |= observable
        for node, chance, replaceable in _evaluated(step.expr):
            symbol = node.operands[0].symbol if node.op is Op.ASSIGN else None
            if symbol and node.text == "=" and chance == 1:
                effect.initialises |= effects.bit(symbol)
            if replaceable and (value := self.candidates.of(node)):
                # An operator acts after its operands. Anything else may act before this node.
                rivals = [b for b in busy if b.node.first > node.first or b.node.last < node.last]
                if not any(rival.changes & value.reads for rival in rivals):
                    certain = chance == 1 and not any(rival.observable for rival in rivals)
                    self.uses[value].append(Use(edge, node, chance, certain))
        return effect

    def _site(self, step: Operation) -> InsertionPoint | None:
        """After a comma, 0 is no null pointer and a string initialises no array."""
        if step.expr and step.point.place is Position.PREFIX:
            whole = step.assigns and (
                step.assigns in self._lists or not step.assigns.type.is_scalar
            )
            if whole or step.expr.value is not None or not step.expr.type.is_scalar:
                return None
        return step.point


class _Busy(NamedTuple):
    node: Expr
    changes: int
    observable: bool


def _busy(effects: Aliasing, expr: Expr) -> list[_Busy]:
    changing = [(node, effects.changed_by(node)) for node in expr.walk()]
    return [_Busy(node, changes, is_observable(node)) for node, changes in changing if changes]


def _evaluated(expr: Expr) -> Iterator[tuple[Expr, float, bool]]:
    """Each node, its chance of being evaluated, and whether a temporary may stand in its place.

    SDCC does not promote a variable argument that is written as a cast. And the bank of a pointer
    argument is found from the way that it is written.
    """
    pending = [(expr, 1.0, False, False)]
    while pending:
        node, chance, in_call, unpromoted = pending.pop()
        yield node, chance, not (unpromoted or (in_call and node.type.pointee_space))
        call = signature(node.operands[0]) if node.op is Op.CALL else None
        for position, operand in reversed(list(enumerate(node.operands))):
            skippable = position and node.op in (Op.LOGICAL, Op.CONDITIONAL)
            undeclared = call is not None and position > len(call.parameters or ())
            pending.append(
                (
                    operand,
                    chance / 2 if skippable else chance,
                    in_call or call is not None,
                    undeclared and operand.op is Op.CAST,
                )
            )
