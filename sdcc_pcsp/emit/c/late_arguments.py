"""Finds the values that wait in a local over a branch, and are then passed to a function.

    was = level;  if (c) ...;  show(was);

On hc08 and mcs51, SDCC would read `level` at the call: see `anchors`.
"""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator

from sdcc_pcsp.frontend.tree import Expr, Function, Kind, Op, Stmt, Storage, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape

_STRAIGHT = (Kind.BLOCK, Kind.EXPRESSION, Kind.DECLARATION, Kind.RETURN)
_BY_THE_LIBRARY = ("*", "/", "%", "*=", "/=", "%=")


def passed_after_branches(function: Function, unit: Unit) -> set[Expr]:
    """What is inlined may meet any branch and any call."""
    if function.symbol.inline:
        return set(function.nodes)
    inlined = [c for c in function.calls if (body := unit.callee(c)) and body.symbol.inline]
    branches = sorted([*_branches(function), *(call.last for call in inlined)])
    given = [(own, value) for own, value in function.assignments() if own.storage is Storage.AUTO]
    passed = defaultdict[Symbol | None, list[int]](list)
    for value in _arguments(function):
        if (load := value.bare).op is Op.LOAD:
            passed[load.operands[0].symbol].append(load.first)
    # A copy to a further local may be passed in its turn.
    copies = (value.bare for _, value in given)
    chained = {load.operands[0].symbol for load in copies if load.op is Op.LOAD}
    found = {argument.bare for call in inlined for argument in call.operands[1:]}
    for own, value in given if branches else ():
        stretch = bisect(branches, value.last)
        if own in chained or any(bisect(branches, use) != stretch for use in passed[own]):
            found.add(value.bare)
    return found


def _branches(function: Function) -> Iterator[int]:
    """The tokens at which a basic block may begin."""
    for statement in (each for each in function.statements if each.kind not in _STRAIGHT):
        parts: list[Stmt | Expr] = [statement, *statement.body, *statement.expressions()]
        for part in parts:
            yield from (part.first - 1, part.last + 1)
    for node in function.nodes:
        if node.op in (Op.LOGICAL, Op.CONDITIONAL):
            yield from (operand.last + 1 for operand in node.operands)


def _arguments(function: Function) -> Iterator[Expr]:
    for node in function.nodes:
        is_wide = any(
            o.type.shape is Shape.FLOAT or o.type.size > 4 for o in (node, *node.operands)
        )
        is_helped = node.text in _BY_THE_LIBRARY or is_wide
        if node.op is Op.CALL or (is_helped and node.op in (Op.BINARY, Op.ASSIGN, Op.CAST)):
            yield from node.operands
