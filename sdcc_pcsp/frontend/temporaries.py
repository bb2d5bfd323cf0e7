"""The type of a temporary that is to hold the value of an expression."""

import re

from sdcc_pcsp.frontend import types
from sdcc_pcsp.frontend.constants import COMPARISONS
from sdcc_pcsp.frontend.tree import ACCESSES, Expr, Op
from sdcc_pcsp.frontend.types import Shape, Type

_LARGEST_RECORD = 8
TEMPORARY = "__pcsp_t"  # and a digit: how their names begin


def is_temporary(name: str) -> bool:
    return re.match(rf"{TEMPORARY}\d", name) is not None


def holder(node: Expr) -> Type:
    """A type that holds every value of a node and promotes as the node does."""
    if node.op is Op.COMMA:
        return holder(node.operands[-1])
    # Releases differ on the sign of a plain bit-field, and cannot be asked. So allow for both.
    field = bitfield_of(node)
    if field and field.bits and field.bits < 16 and not _has_fixed_sign(field):
        return types.SCHAR if field.bits < 8 else types.INT
    # An enum may be out of scope, and its integer type holds the same values.
    return node.type._replace(tag=None) if node.type.shape is Shape.INTEGER else node.type


def least_holder(node: Expr) -> Type:
    """The smallest such type."""
    if is_truth_value(node):
        return types.UCHAR
    if node.op is Op.CONDITIONAL and node.type.shape is Shape.INTEGER:
        arms = {arm: least_holder(arm) for arm in node.operands[1:]}
        chars = [held for held in arms.values() if held.name == "char"]
        for small in (types.UCHAR, types.SCHAR, *chars):
            if all(_fits(arm, held, small) for arm, held in arms.items()):
                return small
    return least_holder(node.operands[-1]) if node.op is Op.COMMA else holder(node)


def is_truth_value(node: Expr) -> bool:
    return node.op is Op.LOGICAL or node.text in ("!", *COMPARISONS)


def bitfield_of(node: Expr) -> Type | None:
    """The declared type of the bit-field whose value a node is, if it is one."""
    declared = node.operands[0].type if node.op in ACCESSES else None
    return declared if declared and declared.bits is not None else None


def _has_fixed_sign(field: Type) -> bool:
    spelled = field.says_signed or field.name.startswith(("unsigned", "signed", "_Bool"))
    return spelled and field.tag is None


def _fits(node: Expr, held: Type, small: Type) -> bool:
    if node.value is not None and node.type.size <= 2 and node.type.signed:
        return 0 <= node.value < 128
    return held.name in (small.name, "_Bool", "__bit") or is_truth_value(node)


def is_large_record(own: Type) -> bool:
    """Whether the stack or the direct RAM may have no room for a temporary of it."""
    return own.shape is Shape.RECORD and not 0 < (types.size_of(own) or 0) <= _LARGEST_RECORD
