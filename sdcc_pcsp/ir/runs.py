"""Finds runs of statements that may change places, and the orders worth trying for each.

A statement may move if nothing but its effect on ordinary memory can tell when it ran: it calls
nothing, touches nothing volatile, and control leaves it only at its end.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

from sdcc_pcsp.analysis import liveness
from sdcc_pcsp.analysis.aliasing import Aliasing, Footprint
from sdcc_pcsp.analysis.effects import Semantics, agree
from sdcc_pcsp.frontend.tree import ACCESSES, SEQUENCED, Expr, Kind, Op, Stmt, Storage, Symbol, Unit
from sdcc_pcsp.ir import scheduling
from sdcc_pcsp.ir.operations import Operation, Schedule
from sdcc_pcsp.ir.points import InsertionPoint, Position
from sdcc_pcsp.ir.splitting import Splitter
from sdcc_pcsp.target.windows import Bank

MOST_STATEMENTS = 12  # that are reordered together
_MOST_TOKENS = 400  # in one of them
_ENDS_AT_ITS_END = (Kind.EXPRESSION, Kind.DECLARATION, Kind.BLOCK, Kind.IF, Kind.FOR)


class Runs:
    def __init__(self, unit: Unit, splitter: Splitter, semantics: Semantics) -> None:
        self._unit, self._tokens = unit, unit.tokens
        self._splitter, self._semantics = splitter, semantics

    @cached_property
    def _aliasing(self) -> Aliasing:
        return Aliasing(self._unit)

    def group(self, items: Sequence[Stmt]) -> Iterator[list[Stmt]]:
        """The items in order: together where they span banks and may move, or else alone."""
        run: list[Stmt] = []
        for item in (*items, None):
            movable = item is not None and self._is_movable(item)
            if not movable or len(run) == MOST_STATEMENTS:
                spans_banks = not agree(bank for member in run for bank in self._needs(member))
                yield from [run] if spans_banks else ([member] for member in run)
                run = []
            if item and movable:
                run.append(item)
            elif item:
                yield [item]

    def schedules(self, run: Sequence[Stmt]) -> list[Schedule]:
        point = InsertionPoint(Position.BEFORE, run[0])
        declared = [d.symbol for item in run for d in item.declarators]
        schedules: list[Schedule] = []
        tried: list[Operation] = []
        for ending in (0, -1):
            operations = [
                operation for item in run for operation in self._operations(item, point, ending)
            ]
            if operations == tried:
                break
            tried = operations
            gone = {operation.expr for operation in operations if operation.expr}
            schedules += scheduling.orders(
                [
                    each._replace(footprint=self._footprint(each, gone, declared))
                    for each in operations
                ]
            )
        return schedules

    def _is_movable(self, statement: Stmt) -> bool:
        if statement.last - statement.first > _MOST_TOKENS:
            return False
        if not all(map(self._ends_at_its_end, statement.walk())):
            return False
        if not all(self._is_quiet(node) for expr in _exprs(statement) for node in expr.walk()):
            return False
        if statement.kind is Kind.DECLARATION:
            defines_type = "{" in self._tokens.values[statement.first : statement.last]
            if defines_type or not self._unit.mixed_declarations:
                return False
        if self._whole_value(statement):
            return True
        # One select before a statement is as good as any inside it if it starts with that need.
        needs, test = self._needs(statement), statement.expr
        if statement.kind is Kind.IF and test and test.op not in SEQUENCED:
            return agree(needs) and self._splitter.events(test).needs == needs
        return not needs or (statement.kind is Kind.FOR and agree(needs))

    def _ends_at_its_end(self, statement: Stmt) -> bool:
        test = statement.expr
        endless = statement.kind is Kind.FOR and (test is None or test.value is not None)
        automatic = all(d.symbol.storage is Storage.AUTO for d in statement.declarators)
        return statement.kind in _ENDS_AT_ITS_END and automatic and not endless

    def _is_quiet(self, node: Expr) -> bool:
        if node.op in (Op.CALL, Op.ASSEMBLY) or self._splitter.own_effect(node):
            return False
        return not node.is_volatile_access

    def _whole_value(self, statement: Stmt) -> tuple[Expr, Symbol | None] | None:
        """The one expression of a simple statement, and what it initialises, if it can be split."""
        found = statement.expressions()
        if statement.body or len(found) != 1 or len(statement.declarators) > 1:
            return None
        if any(node.op in SEQUENCED and self._splitter.events(node) for node in found[0].walk()):
            return None
        symbol = statement.declarators[0].symbol if statement.declarators else None
        if symbol and symbol.name in self._tokens.values[found[0].first : found[0].last + 1]:
            return None
        return None if symbol and symbol.type.volatile else (found[0], symbol)

    def _needs(self, statement: Stmt) -> set[Bank]:
        return {bank for expr in _exprs(statement) for bank in self._splitter.events(expr).needs}

    def _operations(self, statement: Stmt, point: InsertionPoint, ending: int) -> list[Operation]:
        splitter = self._splitter
        if whole := self._whole_value(statement):
            expr, symbol = whole
            core, _ = splitter.descend(expr)
            kept = splitter.endings(expr, core)[ending]
            *hoists, last = splitter.split(expr, core, kept, point, symbol)
            return [*hoists, last._replace(statement=statement)]
        parts = [splitter.operation(expr, point, None, set()) for expr in _exprs(statement)]
        needs = {bank: access for part in reversed(parts) for bank, access in part.needs}
        written = {d.symbol for inner in statement.walk() for d in inner.declarators}
        if statement.init and statement.init.expr:
            counter = liveness.usage(statement.init.expr)
            written |= set(counter.writes) - set(counter.reads)
        reads = tuple([read for part in parts for read in part.usage.reads if read not in written])
        usage = liveness.Usage(reads, tuple(written))
        return [Operation(point, needs=tuple(needs.items()), usage=usage, statement=statement)]

    def _footprint(
        self, operation: Operation, gone: set[Expr], declared: Sequence[Symbol]
    ) -> Footprint:
        """Besides memory, a declaration and all that spell its name keep their order."""
        aliasing, statement = self._aliasing, operation.statement
        whole = statement or operation.expr
        assert whole is not None
        exprs = [operation.expr] if operation.expr else _exprs(statement) if statement else []
        touches = changes = 0
        for node in (node for expr in exprs for node in self._splitter.remaining(expr, gone)):
            if node.op in ACCESSES:
                touches |= aliasing.read_by(node)
                changes |= aliasing.changed_by(node)
        words = set(self._tokens.values[whole.first : whole.last + 1]) if declared else ()
        for symbol in declared:
            touches |= aliasing.bit(symbol) if symbol.name in words else 0
        for each in statement.declarators if statement else ():
            changes |= aliasing.changed_with(each.symbol)
        return Footprint(touches, changes)


def _exprs(statement: Stmt) -> list[Expr]:
    return [expr for inner in statement.walk() for expr in inner.expressions()]
