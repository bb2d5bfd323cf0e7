"""Keeps a cast to a byte that SDCC would lose.

    total += (uint8_t)(now - prev);        total += (uint8_t)(signed char)(now - prev);

It drops a cast to the type that it has already given the arithmetic, and may then widen that
again. Whether it does depends on how the operands are spelled, which our rewriting changes.
"""

from collections.abc import Iterator

from sdcc_pcsp.emit.c.assignments import is_respelled, other_sign
from sdcc_pcsp.emit.c.text import Patch, copy
from sdcc_pcsp.frontend.tree import Expr, Op, Unit
from sdcc_pcsp.frontend.types import Shape


def byte_casts(unit: Unit) -> Iterator[Patch]:
    for parent in unit.nodes():
        if parent.op not in (Op.BINARY, Op.ASSIGN) or parent.text == "=":
            continue
        casts = list(filter(_narrows_arithmetic, parent.operands))
        for cast in casts if casts and is_respelled(parent) else ():
            span = cast.operands[0].first, cast.operands[0].last
            yield Patch(*span, [f"({other_sign(cast.type).name})(", copy(unit.tokens, *span), ")"])


def _narrows_arithmetic(node: Expr) -> bool:
    if node.op is not Op.CAST or node.value is not None or not node.type.name.endswith("char"):
        return False
    value = node.operands[0]
    return value.type.shape is Shape.INTEGER and value.text in ("+", "-", "*", "<<", "~")
