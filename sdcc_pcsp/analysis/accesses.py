"""Which bank of a named address space an access needs, and which others may depend on one."""

from collections.abc import Container

from sdcc_pcsp.analysis.pointers import escaping_spaces
from sdcc_pcsp.analysis.spaces import AddressSpaces
from sdcc_pcsp.frontend.lvalues import Register, is_device, register_of, root_of
from sdcc_pcsp.frontend.tree import ACCESSES, Expr, Op
from sdcc_pcsp.target.windows import Bank


def own_needs(node: Expr, spaces: AddressSpaces) -> tuple[Bank, ...]:
    """The banks that must be in force as one node is evaluated, once its operands have been."""
    if node.op in ACCESSES:
        bank = spaces.bank_of(node.operands[0].type.space)
        return (bank,) if bank else ()
    if node.op is Op.CALL:
        banks = escaping_banks(node, spaces)
        return tuple([b for b in banks if sum(b.window == other.window for other in banks) == 1])
    return ()


def escaping_banks(call: Expr, spaces: AddressSpaces) -> list[Bank]:
    return sorted({bank for space, _ in escaping_spaces(call) if (bank := spaces.bank_of(space))})


def sees_window(node: Expr, shadows: Container[Register]) -> bool:
    """Whether a node with no bank in its type may still depend on the bank in force.

    A plain pointer may lead into the window, and a register or a shadow variable may tell which
    bank is there.
    """
    if node.op not in ACCESSES:
        return False
    lvalue = node.operands[0]
    if lvalue.type.space:
        return False
    return root_of(lvalue).op is Op.DEREF or is_device(lvalue) or register_of(lvalue) in shadows
