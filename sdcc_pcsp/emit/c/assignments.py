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
from sdcc_pcsp.frontend.types import PROMOTED, SCHAR, UCHAR, Shape, Type

_INTEGERS = (SCHAR, UCHAR, *PROMOTED)


def value_casts(unit: Unit) -> Iterator[tuple[Expr, str]]:
    """Each assignment that we may have respelled and whose value is used, with its cast."""
    for function in unit.functions.values():
        discarded = {expr for statement in function.statements for expr in statement.discarded()}
        signless = {operand for node in function.nodes for operand in _read_without_sign(node)}
        for node in function.nodes:
            if (
                _stores_respelled(node)
                and node not in discarded
                and node not in signless
                and _may_change_sign(node)
            ):
                own = node.type
                yield node, "(int)" * (own.size == 1) + f"({own.name})({other_sign(own).name})"


def other_sign(own: Type) -> Type:
    return next(t for t in _INTEGERS if (t.size, t.signed) == (own.size, not own.signed))


def is_respelled(node: Expr) -> bool:
    """Whether it has a part that is in a bank, or is a temporary of ours."""
    parts = node.walk()
    return any(n.type.space or (n.symbol and is_temporary(n.symbol.name)) for n in parts)


def _read_without_sign(node: Expr) -> tuple[Expr, ...]:
    """The operands whose sign makes no difference to a node, so that a cast would only cost."""
    if node.op is Op.ASSIGN and node.text == "=":
        target, value = node.operands
        keeps_low_bytes = _may_change_sign(node) and not target.type.tag
        return (value,) if keeps_low_bytes and target.type.size <= value.type.size else ()
    steps = tuple([operand for operand in node.operands if operand.op is Op.INCREMENT])
    if steps and node.op is Op.BINARY and node.text in ("==", "!="):
        return steps if any(0 < (each.value or 0) < 127 for each in node.operands) else ()
    if steps and node.op is Op.DEREF and (array := node.operands[0]).op is Op.ADDRESS:
        length = None if array.text else array.operands[0].type.length
        return steps if length and 1 < length < 127 else ()
    return ()


def _stores_respelled(node: Expr) -> bool:
    if node.op is not Op.ASSIGN and node.text not in ("++", "--"):
        return False
    names = (part.symbol.name for part in node.walk() if part.symbol)
    return bool(node.operands[0].type.space) or any(map(is_temporary, names))


def _may_change_sign(node: Expr) -> bool:
    is_narrow = node.type.name in ("_Bool", "__bit") or "_BitInt" in node.type.name
    return node.type.shape is Shape.INTEGER and not (is_narrow or bitfield_of(node))
