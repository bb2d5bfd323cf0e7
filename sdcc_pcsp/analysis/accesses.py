"""What evaluating an expression asks of the windows, and what it does to them."""

from __future__ import annotations

from collections.abc import Container, Iterable
from typing import NamedTuple

from sdcc_pcsp.analysis.pointers import escaping_spaces
from sdcc_pcsp.frontend.lvalues import Register, is_device, register_of, root_of
from sdcc_pcsp.frontend.tree import ACCESSES, Expr, Function, Op, Storage
from sdcc_pcsp.target.device import Bank, Layout


class Effect(NamedTuple):
    """After it, each of `windows` shows one of `leaves`, what `callee` leaves, or is unknown."""

    windows: frozenset[str]
    leaves: tuple[Bank, ...] = ()
    callee: Function | None = None

    @property
    def forgets(self) -> bool:
        return not self.leaves and self.callee is None


class Events(NamedTuple):
    """Of an expression with all of its operands."""

    needs: frozenset[Bank] = frozenset()
    effects: frozenset[Effect] = frozenset()

    def __bool__(self) -> bool:
        return bool(self.needs or self.effects)


def agree(banks: Iterable[Bank]) -> bool:
    """Whether the banks can all be in force at once."""
    distinct = set(banks)
    return len({bank.window for bank in distinct}) == len(distinct)


def own_needs(node: Expr, layout: Layout) -> tuple[Bank, ...]:
    """The banks that must be in force as one node is evaluated, once its operands have been."""
    if node.op in ACCESSES:
        bank = layout.bank_of(node.operands[0].type.space)
        return (bank,) if bank else ()
    if node.op is Op.CALL:
        banks = escaping_banks(node, layout)
        return tuple([b for b in banks if sum(b.window == other.window for other in banks) == 1])
    return ()


def escaping_banks(call: Expr, layout: Layout) -> list[Bank]:
    return sorted({bank for space, _ in escaping_spaces(call) if (bank := layout.bank_of(space))})


def writes_device(node: Expr) -> bool:
    return node.op in (Op.ASSIGN, Op.INCREMENT) and is_device(node.operands[0])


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


def saved_registers(function: Function) -> tuple[set[Register], set[Register]]:
    """The places that a function copies to a local, and those of them that it copies back to.

    That is how firmware saves and restores a bank by hand, whatever the register is called.
    """
    copies = [
        (declarator.symbol, declarator.init)
        for statement in function.body.walk()
        for declarator in statement.declarators
        if declarator.init
    ]
    stores = [node for node in function.nodes() if node.op is Op.ASSIGN and node.text == "="]
    copies += [(s.operands[0].symbol, s.operands[1]) for s in stores if s.operands[0].symbol]
    saved = {
        (local, register)
        for local, value in copies
        if value.op is Op.LOAD and (register := _shared_register(value.operands[0])) is not None
    }
    restored = {
        register
        for target, value in (store.operands for store in stores)
        if value.op is Op.LOAD
        and (register := register_of(target)) is not None
        and (value.operands[0].symbol, register) in saved
    }
    return {register for _, register in saved}, restored


def _shared_register(lvalue: Expr) -> Register | None:
    """Its identity, if a selector in another file could write it."""
    linked = lvalue.symbol and lvalue.symbol.storage is Storage.EXTERN and not lvalue.type.space
    return register_of(lvalue) if linked or is_device(lvalue) else None
