"""Which operations are harmless on a path where the program would not have carried them out."""

from sdcc_pcsp.frontend.constants import COMPARISONS
from sdcc_pcsp.frontend.tree import Expr, Op
from sdcc_pcsp.frontend.types import Shape


def is_harmless(node: Expr) -> bool:
    """Of one node, given values for its operands. Signed overflow is left to `may_overflow`."""
    shapes = [operand.type.shape for operand in node.operands]
    if node.op is Op.DEREF:
        return _is_within_array(node)
    if node.op is Op.CAST:
        return node.type.shape is Shape.FLOAT or shapes != [Shape.FLOAT]
    if node.op is not Op.BINARY:
        return True
    right = node.operands[1]
    if Shape.POINTER in shapes:
        return node.text in COMPARISONS[:2]
    if node.text in ("/", "%"):
        return right.value not in (None, 0, -1)
    if node.text in ("<<", ">>"):
        return _is_below(right, 8 * node.type.size)
    return True


def may_overflow(node: Expr) -> bool:
    """Such a node is speculated in unsigned arithmetic, which agrees wherever it is defined."""
    if node.op not in (Op.BINARY, Op.UNARY) or node.value is not None:
        return False
    if node.type.shape is not Shape.INTEGER or not node.type.signed:
        return False
    if node.text in ("+", "-"):
        small = [
            operand.type.size < node.type.size or _is_below(operand, 256)
            for operand in node.operands
        ]
        return not all(small) and (node.op, node.text) != (Op.UNARY, "+")
    return node.text in ("*", "<<")


def _is_within_array(element: Expr) -> bool:
    pointer, *index = element.operands
    if pointer.op is not Op.ADDRESS or pointer.text:
        return False
    length = pointer.operands[0].type.length or 0
    return _is_below(index[0], length) if index else length > 0


def _is_below(number: Expr, limit: int) -> bool:
    """Whether a value is certainly from 0 up to, but without, `limit`."""
    if number.value is not None:
        return 0 <= number.value < limit
    if number.op is Op.BINARY and number.text == "&":
        return any(_is_below(operand, limit) for operand in number.operands)
    own = number.type
    return own.shape is Shape.INTEGER and not own.signed and 1 << 8 * own.size <= limit
