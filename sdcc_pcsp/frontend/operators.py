"""The result types of the operators that have two operands to reconcile."""

from sdcc_pcsp.frontend import constants, types
from sdcc_pcsp.frontend.tree import Expr
from sdcc_pcsp.frontend.types import Shape, Type


def binary(sign: str, left: Expr, right: Expr, difference: Type) -> tuple[Type, int | None]:
    """The type of `left sign right`, and its value if that is a constant.

    `difference` is ptrdiff_t.
    """
    if sign in ("&&", "||"):
        if left.value is not None and bool(left.value) == (sign == "||"):
            return types.INT, int(sign == "||")
        known = left.value is not None and right.value is not None
        return types.INT, int(bool(right.value)) if known else None
    pointers = [operand for operand in (left, right) if operand.type.shape is Shape.POINTER]
    if pointers and sign in constants.COMPARISONS:
        return types.INT, None
    if len(pointers) == 2:
        return difference, None
    if pointers:
        return pointers[0].type, None
    if sign in ("<<", ">>"):
        working = types.promote(left.type)
    else:
        working = types.common(left.type, right.type)
    value = constants.fold_binary(sign, left.value, right.value, working)
    return types.INT if sign in constants.COMPARISONS else working, value


def either(yes: Expr, no: Expr) -> Type:
    """The type of `c ? yes : no`."""
    if yes.type.is_arithmetic and no.type.is_arithmetic:
        return types.common(yes.type, no.type)
    if Shape.POINTER not in (yes.type.shape, no.type.shape):
        return yes.type if yes.type.shape is no.type.shape else types.UNKNOWN
    if no.value == 0 or no.type.shape is not Shape.POINTER:
        return yes.type if yes.type.shape is Shape.POINTER else no.type
    if yes.value == 0 or yes.type.shape is not Shape.POINTER:
        return no.type
    first, second = yes.type.inner, no.type.inner
    if second.shape is Shape.VOID:
        first, second = second, first
    # Two kinds of memory meet in a generic pointer, and a bank and no bank in a plain one.
    memory = first.memory if first.memory == second.memory else ""
    target = first.qualified_like(second)._replace(memory=memory)
    if not (first.space and second.space):
        target = _unbanked(target)
    return yes.type._replace(target=target, size=max(yes.type.size, no.type.size))


def _unbanked(own: Type) -> Type:
    inner = _unbanked(own.inner) if own.shape is Shape.ARRAY else own.target
    return own._replace(space=None, target=inner)
