"""Runs one function over its graph until no path brings anything new."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush

from sdcc_pcsp.frontend.constants import COMPARISONS
from sdcc_pcsp.frontend.tree import LOOPS, Expr, Kind, Op
from sdcc_pcsp.lint import facts, feasibility
from sdcc_pcsp.lint.expressions import Interpreter
from sdcc_pcsp.lint.frames import Exit, Record
from sdcc_pcsp.lint.graph import Does, Graph, Node
from sdcc_pcsp.lint.pre_analysis import PreAnalysis
from sdcc_pcsp.lint.program import Routine
from sdcc_pcsp.lint.states import EventKind, JoinPoint, PathState
from sdcc_pcsp.lint.values import ANY, Range, Value, Var, variables_of

# Paths with the same banks that are kept apart at one point. Where the function selects, this is
# also how many passes of a counted loop are followed one by one.
PATHS_IF_SELECTING, PATHS_OTHERWISE = 16, 3


class Flow:
    def __init__(self, routine: Routine, pre: PreAnalysis) -> None:
        self._routine, self._graph = routine, Graph(routine.function)
        own = pre.traits[routine]
        self._limit = PATHS_IF_SELECTING if pre.demands.of[routine].selecting else PATHS_OTHERWISE
        self._last_use: dict[Var, int] = {}
        self._stops: dict[Value, list[int]] = defaultdict(list)  # the numbers it is compared with
        statements = list(routine.function.body.walk())
        labels = {s.label: s.first for s in statements if s.kind is Kind.LABEL}
        cycles = [(s.first, s.last) for s in statements if s.kind in LOOPS]
        cycles += [(labels.get(s.label, 0), s.last) for s in statements if s.kind is Kind.GOTO]
        for node in own.nodes:
            if node.symbol and node.symbol.owner:
                var = pre.program.object(routine.file, node.symbol).var
                self._last_use[var] = max(node.first, self._last_use.get(var, 0))
            elif node.op is Op.BINARY and node.text in COMPARISONS:
                for one, other in (node.operands, node.operands[::-1]):
                    if one.op is Op.LOAD and other.value is not None and one.operands[0].symbol:
                        var = pre.program.object(routine.file, one.operands[0].symbol).var
                        self._stops[var] += range(other.value - 1, other.value + 2)
        for first, last in sorted(cycles):
            self._last_use = {
                v: last if first <= use <= last else use for v, use in self._last_use.items()
            }
        # What a function learns of an argument that it does not change, its caller learns too.
        kept = set(own.parameters) - own.assigned
        self._last_use = {v: use for v, use in self._last_use.items() if v.local and v not in kept}

    def run(self, entry: PathState, evaluator: Interpreter, record: Record) -> list[Exit]:
        exits: list[Exit] = []
        nodes = self._graph.nodes
        waiting: dict[int, list[PathState]] = {0: [entry]}
        joins: dict[Node, JoinPoint] = defaultdict(lambda: JoinPoint(self._limit, self._stops))
        queue = [0]
        while queue:
            node = nodes[heappop(queue)]
            states = waiting.pop(node.order)
            if node.does is Does.MEET or len(states) > self._limit:
                states = joins[node].admit([self._prune(state, node.token) for state in states])
            for state in states:
                if node.does is Does.RETURN:
                    exits += self._leave(node, state, evaluator, record)
                    continue
                for successor, after in self._step(node, state, evaluator):
                    if successor.order not in waiting:
                        heappush(queue, successor.order)
                    waiting.setdefault(successor.order, []).append(after)
        return exits

    def _prune(self, state: PathState, token: int) -> PathState:
        """Drop what is known of locals that nothing will read, unless another is defined by one."""
        dead = {
            v
            for key in state.facts
            for v in variables_of(key)
            if self._last_use.get(v, token) < token
        }
        for key, known in state.facts.items() if dead else ():
            if key not in dead:
                dead -= variables_of(known)
        return state.knowing(facts.forget(dead, state.facts)) if dead else state

    def _step(
        self, node: Node, state: PathState, evaluator: Interpreter
    ) -> Iterator[tuple[Node, PathState]]:
        routine, expr = self._routine, node.expr
        if node.does is Does.TEST and expr:
            ways = evaluator.split(expr, state)
            for successor, states, truth in zip(node.successors, ways, (True, False), strict=True):
                for each in states:
                    told = (
                        each.after(EventKind.BRANCH, routine, node.token, (), (expr, truth))
                        if all(ways)
                        else each
                    )
                    yield successor, told
            return
        for after, value in evaluator.value(expr, state) if expr else [(state, None)]:
            if node.does is Does.SWITCH:
                yield from self._dispatch(node, after, value)
                continue
            if node.symbol:
                after = evaluator.declare(node.symbol, value, after)
            elif node.does is Does.REPEAT:
                after = after.after(EventKind.REPEAT, routine, node.token)
            for successor in node.successors:
                yield successor, after

    def _dispatch(
        self, node: Node, state: PathState, value: Value
    ) -> Iterator[tuple[Node, PathState]]:
        others = ANY._replace(without=frozenset(c.value for c in node.cases if c.value is not None))
        for successor, allowed in zip(
            node.successors, (*map(_range_of, node.cases), others), strict=True
        ):
            if (known := feasibility.assume(value, allowed, state.facts)) is not None:
                yield (
                    successor,
                    state.knowing(known).after(EventKind.CASE, self._routine, successor.token),
                )

    def _leave(
        self, node: Node, state: PathState, evaluator: Interpreter, record: Record
    ) -> Iterator[Exit]:
        function = self._routine.function
        for after, value in evaluator.value(node.expr, state) if node.expr else [(state, None)]:
            record.before[node.statement or function.body].add(after.banks)
            after = after.after(EventKind.RETURN, self._routine, node.token)
            yield Exit(after, facts.convert(value, function.symbol.type.inner), node.token)


def _range_of(case: Expr) -> Range:
    low, high = (
        (case.operands[0].value, case.operands[-1].value)
        if case.op is Op.COMMA
        else (case.value,) * 2
    )
    return ANY if low is None or high is None else Range(low, high)
