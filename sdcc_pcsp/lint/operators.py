"""C's operators, on what is known of their operands."""

from collections.abc import Sequence

from sdcc_pcsp.frontend import types
from sdcc_pcsp.frontend.constants import COMPARISONS
from sdcc_pcsp.frontend.tree import Expr, Op
from sdcc_pcsp.frontend.types import Shape, Type
from sdcc_pcsp.lint import facts, values
from sdcc_pcsp.lint.values import Value


def operate(node: Expr, found: Sequence[Value]) -> Value:
    sign = node.text
    if node.op is Op.CAST:
        return facts.convert(found[0], node.type)
    if node.op is Op.COMMA:
        return found[-1]
    if node.op is Op.UNARY:
        if sign == "!":
            return values.negation(found[0])
        return found[0] if sign == "+" else _calculate("-", -(sign == "~"), found[0], node.type)
    if node.op is not Op.BINARY:
        return None
    if sign not in COMPARISONS:
        return _calculate(sign, found[0], found[1], node.type)
    common = types.common(node.operands[0].type, node.operands[1].type)
    left, right = (
        facts.convert(each, common) if common.shape is Shape.INTEGER else each for each in found
    )
    return values.comparison(sign, left, right)


def _calculate(sign: str, left: Value, right: Value, result: Type) -> Value:
    return facts.convert(values.arithmetic(sign, left, right, result), result)
