"""Recognises `for (i = 3; i < 40; i += 2)` and its variations."""

from typing import NamedTuple

from sdcc_pcsp.frontend.constants import COMPARISONS, fold_binary, wrap
from sdcc_pcsp.frontend.tree import STORES, Expr, Kind, Op, Stmt, Symbol
from sdcc_pcsp.frontend.types import ULLONG, Shape


class _Count(NamedTuple):
    counter: Symbol
    start: int
    limit: int


def counted_trips(loop: Stmt) -> float | None:
    """A guess, since the body may change the counter or leave."""
    if not (loop.expr and loop.step and (count := _count(loop))):
        return None
    for change in loop.step.walk():
        if change.op in STORES and change.operands[0].symbol is count.counter:
            stride = 1 if change.op is Op.INCREMENT else change.operands[1].value
            if stride and ("+" in change.text or "-" in change.text):
                return abs((count.limit - count.start) / stride) + (loop.expr.text in ("<=", ">="))
    return None


def is_entered(loop: Stmt) -> bool:
    """Whether its test needs no bank, and is sure to hold the first time."""
    if not (loop.kind is Kind.FOR and loop.init and loop.expr and (count := _count(loop))):
        return False
    (counter, start, limit), test = count, loop.expr
    nodes = [node for expr in loop.init.expressions() for node in expr.walk()]
    stored = [node.operands[0].symbol for node in nodes if node.op in STORES]
    is_set_once = stored.count(counter) == (not loop.init.declarators) and None not in stored
    if not is_set_once or any(node.op in (Op.CALL, Op.CONDITIONAL, Op.LOGICAL) for node in nodes):
        return False
    own = counter.type
    if own.shape is not Shape.INTEGER or own.volatile or own.tag or own.space:
        return False
    operator = test.text if test.op is Op.BINARY else "!="
    is_exact = min(start, limit) >= 0 and wrap(start, own) == start
    return (
        is_exact and operator in COMPARISONS and bool(fold_binary(operator, start, limit, ULLONG))
    )


def _count(loop: Stmt) -> _Count | None:
    if not (loop.init and (test := loop.expr)):
        return None
    counter, limit = _variable(test), 0
    if test.op is Op.BINARY and test.operands[1].value is not None:
        counter, limit = _variable(test.operands[0]), test.operands[1].value
    start = _start(loop.init, counter) if counter else None
    return _Count(counter, start, limit) if counter and start is not None else None


def _variable(expr: Expr) -> Symbol | None:
    return expr.operands[0].symbol if expr.op is Op.LOAD else None


def _start(init: Stmt, counter: Symbol) -> int | None:
    for declarator in init.declarators:
        if declarator.symbol is counter and declarator.init:
            return declarator.init.value
    for node in init.expr.walk() if init.expr else ():
        if node.text == "=" and node.operands[0].symbol is counter:
            return node.operands[1].value
    return None
