"""Gives the value of an assignment the type of its target, as C does.

    sum += (x = y);        sum += ((int)(unsigned char)(signed char)(x = y));

SDCC often leaves it the sign of the right side, and when it does depends on how both sides are
spelled, which anchors and temporaries change. It drops a cast to the type that the value should
have had, so ours goes by way of the other sign. A byte is then promoted in so many words, because
SDCC does not promote a variable argument that is written as a cast.
"""

from collections.abc import Iterator

from sdcc_pcsp.frontend.temporaries import bitfield_of, is_temporary
from sdcc_pcsp.frontend.tree import Expr, Op, Unit
from sdcc_pcsp.frontend.types import PROMOTED, SCHAR, UCHAR, Shape

_INTEGERS = (SCHAR, UCHAR, *PROMOTED)


def value_casts(unit: Unit) -> Iterator[tuple[Expr, str]]:
    """Each assignment that we may have respelled and whose value is used, with its cast."""
    for function in unit.functions.values():
        discarded = {expr for statement in function.statements for expr in statement.discarded()}
        for node in function.nodes:
            if _is_respelled(node) and node not in discarded and _may_change_sign(node):
                own = node.type
                other = next(
                    t for t in _INTEGERS if (t.size, t.signed) == (own.size, not own.signed)
                )
                yield node, "(int)" * (own.size == 1) + f"({own.name})({other.name})"


def _is_respelled(node: Expr) -> bool:
    if node.op is not Op.ASSIGN and node.text not in ("++", "--"):
        return False
    names = (part.symbol.name for part in node.walk() if part.symbol)
    return bool(node.operands[0].type.space) or any(map(is_temporary, names))


def _may_change_sign(node: Expr) -> bool:
    is_narrow = node.type.name in ("_Bool", "__bit") or "_BitInt" in node.type.name
    return node.type.shape is Shape.INTEGER and not (is_narrow or bitfield_of(node))
