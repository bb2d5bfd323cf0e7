"""Lowers a function so that each operation needs one bank of each window, and effects stand apart.

    x0 = f(a1) + b1;        t0 = f(a1);  t1 = t0 + b1;  x0 = t1;

C does not order the operands of most operators, so a call that changes a bank must leave any
expression in which something else depends on one.
"""

from collections.abc import Sequence

from sdcc_pcsp.analysis.effects import Effect, Reason, Reordering, Semantics
from sdcc_pcsp.analysis.liveness import Usage
from sdcc_pcsp.frontend.tree import SEQUENCED, Expr, Function, Kind, Op, Stmt, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.ir import scheduling
from sdcc_pcsp.ir.branches import Part
from sdcc_pcsp.ir.flow import FlowBuilder
from sdcc_pcsp.ir.likelihood import chance
from sdcc_pcsp.ir.operations import EdgeKind, FlowEdge, LoweredFunction, Operation, Schedule
from sdcc_pcsp.ir.points import InsertionPoint, Position
from sdcc_pcsp.ir.runs import Runs
from sdcc_pcsp.ir.splitting import Splitter
from sdcc_pcsp.pcsp import spl
from sdcc_pcsp.target.quirks import foldable

MOST_OPERATIONS = 40  # in an expression that is reordered


def lower(function: Function, unit: Unit, semantics: Semantics) -> LoweredFunction:
    return _Lowering(function, unit, semantics).build()


class _Lowering(FlowBuilder):
    def __init__(self, function: Function, unit: Unit, semantics: Semantics) -> None:
        super().__init__(function, unit.mixed_declarations)
        self._semantics = semantics
        self._splitter = Splitter(semantics)
        self._foldable = foldable(function)
        self._runs = Runs(unit, self._splitter, semantics)

    def body(self) -> Part:
        body = self.function.body
        if body not in self._semantics.fences:
            return super().body()
        entry = self._fence(EdgeKind.ENTRY, Position.BEFORE, body)
        leave = self._fence(EdgeKind.EXIT, Position.AFTER, body)
        return spl.series(entry, super().body(), leave)

    def lower(self, statement: Stmt) -> Part:
        if statement.kind is Kind.CRITICAL and (effect := self._semantics.at_critical()):
            outer, self.statement = self.statement, statement
            before = self.pass_through(InsertionPoint(Position.BEFORE, statement))
            ends = [self._effect(effect, None) for _ in range(2)]
            self.statement = outer
            return spl.series(before, ends[0], self.block(statement.body), ends[1])
        if statement not in self._semantics.fences or statement is self.function.body:
            return super().lower(statement)
        is_critical = statement.kind is Kind.CRITICAL
        is_open = is_critical or statement.kind is Kind.GOTO
        before = self._fence(EdgeKind.FENCE, Position.BEFORE, statement, is_open=is_open)
        if not is_critical:
            return spl.series(before, super().lower(statement))
        after = self._fence(EdgeKind.FENCE, Position.AFTER, statement)
        return spl.series(before, self.arm(statement.body[0]), after)

    def block(self, items: Sequence[Stmt]) -> Part:
        if self._semantics.reordering < Reordering.STATEMENTS:
            return super().block(items)
        return spl.series(*[self._run(run) for run in self._runs.group(items)])

    def evaluate(
        self, expr: Expr, point: InsertionPoint | None = None, assigns: Symbol | None = None
    ) -> Part:
        """With no orders to choose from, a result always waits for the select that may follow."""
        if self._splitter.keeps_order and point and self._is_result(expr, point):
            needs, effects = self._splitter.events(expr)
            if effects or not needs <= self._semantics.on_return:
                return spl.series(self._hoist(expr, point), self.pass_through(point))
        if self._splitter.keeps_order and point and self._is_better_whole(expr):
            return self.straight(expr, point, assigns)
        return super().evaluate(expr, point, assigns)

    def straight(self, expr: Expr, point: InsertionPoint, assigns: Symbol | None) -> Part:
        splitter = self._splitter
        core, later = splitter.descend(expr)
        if core.op in SEQUENCED and not (splitter.keeps_order and splitter.is_one_operation(core)):
            # The branches get their selects where they stand; the rest asks nothing of a bank.
            parts = [self.pass_through(point)] if point.place is Position.BEFORE else []
            closing = splitter.operation(expr, point, assigns, set())
            schedules: list[Schedule] = [(closing._replace(open=False, nodes=(), needs=()),)]
            parts.append(self.sequence(core))
        else:
            parts = [self._hoist(node, point) for node in splitter.obstacles(core)]
            if splitter.events(core).effects:
                later = [*filter(splitter.own_effect, splitter.remaining(core)), *later]
            schedules = self._alternatives(expr, core, point, assigns)
        run = FlowEdge(EdgeKind.RUN, self.statement, tuple(schedules))
        return spl.series(
            *parts, spl.atom(run), *[self._effect(splitter.own_effect(n), n) for n in later]
        )

    def unordered(self, parts: list[Part]) -> Part:
        """In any order, each value finds the bank unknown and leaves it so."""
        values = self.statement.init or self.statement
        if not any(self._splitter.events(expr) for expr in values.expressions()):
            return spl.series(*parts)
        gap = self._clobber(Reason.UNORDERED)
        return spl.series(gap, *[piece for part in parts for piece in (part, gap)])

    def sequence(self, expr: Expr) -> Part:
        """Where SDCC may drop a part of the expression, the bank is unknown after each part."""
        if expr not in self._foldable:
            return super().sequence(expr)
        if expr.op is Op.COMMA:
            return spl.series(super().sequence(expr), self._clobber(Reason.FOLDED))

        def arm(index: int) -> Part:
            return spl.series(self._clobber(Reason.FOLDED), self.evaluate(expr.operands[index]))

        test = expr.operands[0]
        arms = self.choose(test, chance(test), lambda: arm(1), lambda: arm(2), None)
        return spl.series(arms, self._clobber(Reason.FOLDED))

    def _hoist(self, node: Expr, point: InsertionPoint) -> Part:
        part = self.straight(node, point, self._splitter.temporary(node))
        self._splitter.hoisted.add(node)
        return part

    def _run(self, run: list[Stmt]) -> Part:
        if len(run) == 1:
            return self.lower(run[0])
        return spl.atom(FlowEdge(EdgeKind.RUN, run[0], tuple(self._runs.schedules(run))))

    def _alternatives(
        self, expr: Expr, core: Expr, point: InsertionPoint, into: Symbol | None
    ) -> list[Schedule]:
        splitter = self._splitter
        if splitter.keeps_order:
            return [(splitter.operation(expr, point, into, set()),)]
        if (
            not splitter.events(expr)
            and point.place is Position.PREFIX
            and expr is not self.statement.expr
        ):
            # After a comma, a null pointer constant or a string would no longer be one.
            return [(splitter.operation(expr, point, into, set())._replace(open=False),)]
        endings = splitter.endings(expr, core)
        if self._semantics.expects(core) and endings[0]:
            endings.append(frozenset(splitter.own_needs(core)))
        splits = [splitter.split(expr, core, kept, point, into) for kept in dict.fromkeys(endings)]
        may_wait = self._is_result(expr, point) and expr.type.is_scalar
        if may_wait and endings[0] and not splitter.events(expr).effects:
            result = Operation(point, usage=Usage((splitter.temporary(expr),)))
            splits.append([*splitter.hoist(expr, point), result])
        if self._semantics.reordering < Reordering.STATEMENTS or len(splits[0]) > MOST_OPERATIONS:
            return [tuple(splits[0])]
        return [order for operations in splits for order in scheduling.orders(operations)]

    def _is_result(self, expr: Expr, point: InsertionPoint) -> bool:
        """Whether it is returned, and could wait in a temporary while a bank is selected."""
        returned = self.statement.kind is Kind.RETURN and expr is self.statement.expr
        has_room = point.place is Position.BEFORE and expr.type.shape is not Shape.VOID
        return returned and has_room and self._semantics.selects_on_return

    def _is_better_whole(self, expr: Expr) -> bool:
        """With no point inside a condition or a result, SDCC can fold no select away with it."""
        is_own = expr is self.statement.expr and self.statement.kind is not Kind.EXPRESSION
        folds = is_own and not self._foldable.isdisjoint(expr.walk())
        return folds and self._splitter.is_one_operation(expr)

    def _clobber(self, reason: Reason) -> Part:
        return self._effect(Effect(self._semantics.windows, reason), None)

    def _effect(self, effect: Effect | None, cause: Expr | None) -> Part:
        return spl.atom(FlowEdge(EdgeKind.EFFECT, self.statement, (), effect, cause))

    def _fence(
        self, kind: EdgeKind, place: Position, statement: Stmt, *, is_open: bool = False
    ) -> Part:
        operation = Operation(InsertionPoint(place, statement), is_open)
        return spl.atom(FlowEdge(kind, statement, ((operation,),)))
