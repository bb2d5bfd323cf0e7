"""What an lvalue is known to designate: a named object, a device register, or anything at all."""

from sdcc_pcsp.frontend import types
from sdcc_pcsp.frontend.tree import Expr, Op, Storage, Symbol
from sdcc_pcsp.frontend.types import Shape

Register = int | str  # an address, or the name of an object whose address is not known


def root_of(lvalue: Expr) -> Expr:
    """The object that an lvalue is part of; or the DEREF, where a pointer may lead anywhere."""
    while True:
        if lvalue.op is Op.MEMBER:
            lvalue = lvalue.operands[0]
            continue
        pointer = origin_of(lvalue.operands[0]) if lvalue.op is Op.DEREF else None
        if pointer is None or pointer.op is not Op.ADDRESS:
            return lvalue
        lvalue = pointer.operands[0]


def origin_of(pointer: Expr) -> Expr:
    """A pointer without the arithmetic that was done on it."""
    while pointer.op is Op.BINARY and pointer.type.shape is Shape.POINTER:
        left, right = pointer.operands
        pointer = left if left.type.shape is Shape.POINTER else right
    return pointer


def is_device(lvalue: Expr) -> bool:
    """Whether it may be a hardware register. A volatile variable defined here is only memory."""
    root = root_of(lvalue)
    if lvalue.type.space:
        return False
    if root.symbol:
        return root.symbol.absolute or is_foreign(root.symbol, lvalue.type.volatile)
    if root.op is not Op.DEREF:
        return False
    pointer = origin_of(root.operands[0])
    from_number = pointer.op is Op.CAST and pointer.operands[0].type.shape is Shape.INTEGER
    return lvalue.type.volatile or from_number or pointer.value is not None


def is_foreign(symbol: Symbol, volatile: bool) -> bool:
    return symbol.type.memory == "__sfr" or (volatile and not symbol.defined)


def register_of(lvalue: Expr) -> Register | None:
    """What identifies a place of static duration in another function, or under another name."""
    root = root_of(lvalue)
    if root.symbol:
        if root.symbol.storage is Storage.AUTO:
            return None
        return root.symbol.name if root.symbol.value is None else root.symbol.value
    if root.op is not Op.DEREF or root.operands[0].value is None:
        return None
    index = root.operands[1].value if len(root.operands) > 1 else 0
    return root.operands[0].value + (index or 0) * (types.size_of(root.type) or 0)
