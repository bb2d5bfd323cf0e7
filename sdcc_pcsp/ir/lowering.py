"""Builds a function's graph with one bank of each window to a move, and calls as edges apart.

    x0 = f(a1) + b1;        t0 = f(a1);  t1 = t0 + b1;  x0 = t1;

C does not order the operands of most operators, so a call that changes a bank must leave any
expression in which something else depends on one.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sdcc_pcsp.analysis import dataflow
from sdcc_pcsp.analysis.accesses import Effect
from sdcc_pcsp.analysis.liveness import Usage
from sdcc_pcsp.analysis.summaries import Summaries
from sdcc_pcsp.frontend.tree import SEQUENCED, Expr, Function, Kind, Op, Stmt, Symbol
from sdcc_pcsp.ir import scheduling
from sdcc_pcsp.ir.flow import FlowBuilder
from sdcc_pcsp.ir.likelihood import chance
from sdcc_pcsp.ir.operations import FlowEdge, LoweredFunction, Operation, Schedule
from sdcc_pcsp.ir.points import InsertionPoint, Position
from sdcc_pcsp.ir.runs import Runs
from sdcc_pcsp.ir.splitting import Splitter
from sdcc_pcsp.pcsp import spl
from sdcc_pcsp.target.quirks import foldable

MOST_OPERATIONS = 40  # in an expression that is reordered


def lower_all(calls: Summaries, *, reorder: bool) -> list[LoweredFunction]:
    """Every function of the file that touches a window."""
    touching = [function for function, summary in calls.of.items() if summary.disturbs]
    return [lower(function, calls, reorder=reorder) for function in touching]


def lower(function: Function, calls: Summaries, *, reorder: bool) -> LoweredFunction:
    graph = _BankFlow(function, calls, reorder).build()
    reachable = dataflow.reachable(graph)
    payloads = [a if live else None for a, live in zip(graph.payloads, reachable, strict=True)]
    return LoweredFunction(function, graph, payloads, reachable)


class _BankFlow(FlowBuilder[FlowEdge]):
    def __init__(self, function: Function, calls: Summaries, reorder: bool) -> None:
        mixed = calls.unit.mixed_declarations
        super().__init__(function, mixed)
        self._calls = calls
        self._splitter = Splitter(function, calls)
        self._reorder = reorder
        self._foldable = foldable(function)
        self._runs = Runs(calls.unit.tokens, self._splitter, self._sees_window, mixed)

    def point(self, site: InsertionPoint | None) -> FlowEdge | None:
        return FlowEdge(self.statement, self.weight, ((Operation(site),),)) if site else None

    def straight(
        self, expr: Expr, site: InsertionPoint, assigns: Symbol | None
    ) -> spl.Part[FlowEdge]:
        core, effects = self._splitter.descend(expr)
        splitter = self._splitter
        if core.op in SEQUENCED:
            # The branches get their selects where they stand; the rest asks nothing of a bank.
            opening = [self.pass_through(site)] if site.place is Position.BEFORE else []
            closing = splitter.operation(expr, site, assigns, set())._replace(open=False, needs=())
            parts = [*opening, self.sequence(core), self._schedules(expr, [(closing,)])]
            return spl.series(*parts, *[self._effect(node) for node in effects])
        parts = []
        if self._only_forgets(core):
            effects = [node for node in core.walk() if splitter.own_effect(node)] + effects
        else:
            for node in self._obstacles(core):
                parts.append(self.straight(node, site, splitter.temporary(node)))
                splitter.hoisted.add(node)
            effects = [core, *effects] if splitter.own_effect(core) else effects
        parts.append(self._schedules(expr, self._alternatives(expr, core, site, assigns)))
        return spl.series(*parts, *[self._effect(node) for node in effects])

    def unordered(self, parts: list[spl.Part[FlowEdge]]) -> spl.Part[FlowEdge]:
        """In any order, each value finds the bank unknown and leaves it so."""
        values = self.statement.init or self.statement
        if not any(self._splitter.events(expr) for expr in values.expressions()):
            return spl.series(*parts)
        gap = self._forget()
        return spl.series(gap, *[piece for part in parts for piece in (part, gap)])

    def sequence(self, expr: Expr) -> spl.Part[FlowEdge]:
        """SDCC may drop a part of it, so the bank is unknown after each."""
        if expr not in self._foldable:
            return super().sequence(expr)
        if expr.op is Op.COMMA:
            return spl.series(super().sequence(expr), self._forget())
        test, *arms = expr.operands
        yes, no = (lambda: self._afresh(arms[0])), (lambda: self._afresh(arms[1]))
        return spl.series(self.choose(test, chance(test), yes, no, None), self._forget())

    def _afresh(self, expr: Expr) -> spl.Part[FlowEdge]:
        return spl.series(self._forget(), self.evaluate(expr))

    def _forget(self) -> spl.Part[FlowEdge]:
        forget = Effect(self._calls.layout.everywhere)
        return spl.atom(FlowEdge(self.statement, self.weight, effect=forget))

    def block(self, items: Sequence[Stmt]) -> spl.Part[FlowEdge]:
        if not self._reorder or self._calls.selects_by_hand:
            return super().block(items)
        return spl.series(*[self._run(run) for run in self._runs.group(items)])

    def lower(self, statement: Stmt) -> spl.Part[FlowEdge]:
        """Nothing follows a `_Noreturn` call, and SDCC would warn of a select there."""
        part, call = super().lower(statement), statement.expr
        if statement.kind is not Kind.EXPRESSION or call is None or call.op is not Op.CALL:
            return part
        if not (call.callee and call.callee.noreturn):
            return part
        self.weight = 0.0
        return spl.series(part, spl.loop(spl.atom(), endless=True))

    def _run(self, run: list[Stmt]) -> spl.Part[FlowEdge]:
        if len(run) == 1:
            return self.lower(run[0])
        return spl.atom(FlowEdge(run[0], self.weight, tuple(self._runs.schedules(run))))

    def _sees_window(self, node: Expr) -> bool:
        return self._calls.sees_window(node, self.function)

    def _only_forgets(self, node: Expr) -> bool:
        needs, effects = self._splitter.events(node)
        return not needs and all(effect.forgets for effect in effects)

    def _obstacles(self, parent: Expr) -> Iterator[Expr]:
        """What has to be evaluated first, in SDCC's order: arguments go from right to left."""
        for node in parent.operands[:: -1 if parent.op is Op.CALL else 1]:
            if node.op in SEQUENCED:
                yield from () if self._splitter.is_one_operation(node) else (node,)
            elif self._splitter.own_effect(node):
                yield node
            elif self._splitter.events(node):
                yield from self._obstacles(node)

    def _alternatives(
        self, expr: Expr, core: Expr, site: InsertionPoint, into: Symbol | None
    ) -> list[Schedule]:
        splitter = self._splitter
        endings = splitter.endings(expr, core)
        if not splitter.events(expr) and site.place is Position.PREFIX and self._is_value(expr):
            # After a comma, a null pointer constant or a string would no longer be one.
            return [(splitter.operation(expr, site, into, set())._replace(open=False),)]
        if splitter.expects(core) and endings[0]:
            endings.append(frozenset(splitter.own_needs(core)))
        splits = [splitter.split(expr, core, kept, site, into) for kept in dict.fromkeys(endings)]
        if self._returns(expr, site) and endings[0] and not splitter.events(expr).effects:
            result = Operation(site, usage=Usage((splitter.temporary(expr),)))
            splits.append([*splitter.hoist(expr, site), result])
        if not self._reorder or len(splits[0]) > MOST_OPERATIONS:
            return [tuple(splits[0])]
        return [
            p
            for operations in splits
            for p in scheduling.orders(operations, scheduling.prerequisites(operations))
        ]

    def _is_value(self, expr: Expr) -> bool:
        return expr is not self.statement.expr

    def _returns(self, expr: Expr, site: InsertionPoint) -> bool:
        """Whether the result could wait in a temporary while the caller's bank is selected."""
        whole = self.statement.kind is Kind.RETURN and expr is self.statement.expr
        called = self._calls.of[self.function].callers
        return whole and bool(called) and expr.type.is_scalar and site.place is Position.BEFORE

    def _schedules(self, expr: Expr, schedules: list[Schedule]) -> spl.Part[FlowEdge]:
        sees = any(map(self._sees_window, self._splitter.remaining(expr)))
        return spl.atom(FlowEdge(self.statement, self.weight, tuple(schedules), sees_window=sees))

    def _effect(self, node: Expr) -> spl.Part[FlowEdge]:
        effect = self._splitter.own_effect(node)
        return spl.atom(FlowEdge(self.statement, self.weight, effect=effect, cause=node))
