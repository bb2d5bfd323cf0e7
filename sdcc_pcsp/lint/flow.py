"""Runs one function over its graph until no path brings anything new."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from heapq import heappop, heappush

from sdcc_pcsp.frontend.constants import COMPARISONS
from sdcc_pcsp.frontend.tree import Expr, Kind, Op, Stmt, Symbol
from sdcc_pcsp.ir.flow import control_flow
from sdcc_pcsp.ir.operations import EdgeKind, FlowEdge
from sdcc_pcsp.lint import facts, feasibility
from sdcc_pcsp.lint.expressions import Interpreter
from sdcc_pcsp.lint.frames import Exit, Record
from sdcc_pcsp.lint.pre_analysis import PreAnalysis
from sdcc_pcsp.lint.program import Routine
from sdcc_pcsp.lint.states import EventKind, JoinPoint, PathState
from sdcc_pcsp.lint.values import ANY, Range, Value, Var, variables_of

# Paths with the same banks that are kept apart at one point. Where the function selects, this is
# also how many passes of a counted loop are followed one by one.
PATHS_IF_SELECTING, PATHS_OTHERWISE = 16, 3

Onward = Iterator[tuple[int, PathState]]  # edges, each with a state at its end


class Flow:
    def __init__(self, routine: Routine, pre: PreAnalysis) -> None:
        def var_of(symbol: Symbol) -> Var:
            return pre.program.object(routine.file, symbol).var

        self._routine, self._lowered = routine, control_flow(routine.function, whole=True)
        self._limit = PATHS_IF_SELECTING if pre.summaries.of[routine].selecting else PATHS_OTHERWISE
        self._stops: dict[Value, list[int]] = defaultdict(list)  # the numbers it is compared with
        for node in routine.function.nodes:
            if node.op is Op.BINARY and node.text in COMPARISONS:
                for one, other in (node.operands, node.operands[::-1]):
                    if one.op is Op.LOAD and other.value is not None and one.operands[0].symbol:
                        self._stops[var_of(one.operands[0].symbol)] += range(
                            other.value - 1, other.value + 2
                        )
        liveness = self._lowered.liveness
        # What a function learns of an argument that it does not change, its caller learns too.
        kept = set(routine.parameters) - routine.assigned
        bits = {var_of(symbol): liveness.mask([symbol]) for symbol in liveness.variables}
        self._bits = {var: bit for var, bit in bits.items() if var not in kept}
        self._targets = self._skip_idle_edges()

    def _skip_idle_edges(self) -> list[int]:
        """For each edge, the next vertex after it at which paths join or something is done."""
        lowered = self._lowered
        targets = [target for _, target in lowered.graph.edges]
        for edge, target in reversed(list(enumerate(targets))):
            if len(lowered.arriving[target]) == len(lowered.leaving[target]) == 1:
                [following] = lowered.leaving[target]
                payload = lowered.payloads[following]
                if not payload or (
                    payload.kind is EdgeKind.POINT and payload.statement.kind is not Kind.RETURN
                ):
                    targets[edge] = targets[following]
        return targets

    def run(self, entry: PathState, evaluator: Interpreter, record: Record) -> list[Exit]:
        """Vertices are taken in the order of the text, so that paths arrive at a join together."""
        lowered, graph = self._lowered, self._lowered.graph
        exits: list[Exit] = []
        waiting = {graph.start: [entry]}
        joins: dict[int, JoinPoint] = defaultdict(lambda: JoinPoint(self._limit, self._stops))
        queue = [lowered.leaving[graph.start][0]]
        while queue:
            edge = heappop(queue)
            vertex, payload = graph.edges[edge][0], lowered.payloads[edge]
            states = waiting.pop(vertex)
            if len(lowered.arriving[vertex]) > 1 or len(states) > self._limit:
                states = joins[vertex].admit([self._prune(state, vertex) for state in states])
            for state in states:
                if payload and payload.statement.kind is Kind.RETURN:
                    exits += self._leave(payload.statement, state, evaluator, record)
                    continue
                for last, after in self._step(edge, state, evaluator):
                    target = self._targets[last]
                    if target == graph.terminate:
                        exits += self._leave(lowered.function.body, after, evaluator, record)
                        continue
                    if target not in waiting:
                        heappush(queue, lowered.leaving[target][0])
                    waiting.setdefault(target, []).append(after)
        return exits

    def _prune(self, state: PathState, vertex: int) -> PathState:
        """Drop what is known of locals that nothing will read, unless another is defined by one."""
        live = self._lowered.liveness.live[vertex]
        dead = {v for key in state.facts for v in variables_of(key) if self._bits.get(v, 0) & ~live}
        for key, known in state.facts.items() if dead else ():
            if key not in dead:
                dead -= variables_of(known)
        return state.knowing(facts.forget(dead, state.facts)) if dead else state

    def _step(self, edge: int, state: PathState, evaluator: Interpreter) -> Onward:
        """An edge that evaluates a condition is taken together with the ways out of it."""
        lowered, payload = self._lowered, self._lowered.payloads[edge]
        if payload and payload.kind is EdgeKind.REPEAT:
            state = state.after(EventKind.REPEAT, self._routine, payload.statement.first)
        if not (payload and payload.expr and payload.operation):
            yield edge, state
            return
        following = lowered.leaving[lowered.graph.edges[edge][1]]
        ways = {way: found for way in following if (found := lowered.payloads[way])}
        if any(way.truth is not None for way in ways.values()):
            yield from self._test(payload.expr, ways, state, evaluator)
            return
        for after, value in evaluator.value(payload.expr, state):
            if payload.statement.kind is Kind.SWITCH:
                yield from self._dispatch(ways, after, value)
            elif symbol := payload.operation.assigns:
                yield edge, evaluator.declare(symbol, value, after)
            else:
                yield edge, after

    def _test(
        self, test: Expr, ways: Mapping[int, FlowEdge], state: PathState, evaluator: Interpreter
    ) -> Onward:
        yes, no = evaluator.split(test, state)
        for edge, way in ways.items():
            for each in yes if way.truth else no:
                decided = each.after(
                    EventKind.BRANCH, self._routine, test.first, (), (test, way.truth)
                )
                yield edge, decided if yes and no else each

    def _dispatch(self, ways: Mapping[int, FlowEdge], state: PathState, value: Value) -> Onward:
        labels = {edge: way.schedules[0][0].point.node for edge, way in ways.items()}
        cases = {
            e: s.expr
            for e, s in labels.items()
            if isinstance(s, Stmt) and s.kind is Kind.CASE and s.expr
        }
        others = ANY._replace(
            without=frozenset(c.value for c in cases.values() if c.value is not None)
        )
        for edge, label in labels.items():
            allowed = _range_of(cases[edge]) if edge in cases else others
            if (known := feasibility.assume(value, allowed, state.facts)) is not None:
                token = label.last if label is ways[edge].statement else label.first
                yield edge, state.knowing(known).after(EventKind.CASE, self._routine, token)

    def _leave(
        self, where: Stmt, state: PathState, evaluator: Interpreter, record: Record
    ) -> Iterator[Exit]:
        """At a `return`, or at the end of the function's body."""
        result = self._routine.function.symbol.type.inner
        token = where.first if where.kind is Kind.RETURN else where.last
        for after, value in evaluator.value(where.expr, state) if where.expr else [(state, None)]:
            record.before[where].add(after.banks)
            after = after.after(EventKind.RETURN, self._routine, token)
            yield Exit(after, facts.convert(value, result), token)


def _range_of(case: Expr) -> Range:
    ends = case.operands if case.op is Op.COMMA else [case]
    low, high = ends[0].value, ends[-1].value
    return ANY if low is None or high is None else Range(low, high)
