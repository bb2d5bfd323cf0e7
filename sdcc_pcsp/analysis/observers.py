"""The named objects through which a program can tell the bank, or let an interrupt change it."""

import re

from sdcc_pcsp.analysis.saved_banks import copies_in, find_restores
from sdcc_pcsp.analysis.spaces import AddressSpaces
from sdcc_pcsp.frontend.lvalues import Register, is_device, register_of, root_of
from sdcc_pcsp.frontend.tree import STORES, Expr, Op, Storage, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape, Type
from sdcc_pcsp.target.device import Device, bytes_of
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.windows import names_in

_SOUNDS_LIKE_A_SHADOW = re.compile(r"bank|bnk|page|shadow|mapp|mmu|slot", re.I)
_ENABLES_INTERRUPTS = re.compile(r"_?(E?IE\w?|r?IE(_REG)?|IEN\d|INTEN\w*|EA)")
_DIRECT_PAGE = 0x100
_MCS51_IE = ("sfr", 0xA8)


class Shadows:
    """The variables in which a selector may keep the number of its bank.

    A model or the selectors' bodies may name them all. If not, any small integer that another
    file can write is taken for one where it is copied, and everywhere if its name suggests it.
    """

    def __init__(self, unit: Unit, spaces: AddressSpaces) -> None:
        windows = spaces.windows.values()
        self._known: set[Register] = {*spaces.registers, *(window.shadow for window in windows)}
        self._known.update(name for window in windows for name in names_in(window.read))
        self._guesses = not all(each.is_whole for each in spaces.evidence.values())
        copies = {function: list(copies_in(function)) for function in unit.functions.values()}
        to_devices = {
            root_of(load.operands[0]).symbol
            for own in copies.values()
            for target, load in own
            if isinstance(target, Expr) and is_device(target)
        }
        updates = (node for node in unit.nodes() if node.op in STORES and node.text != "=")
        counters = {node.operands[0].symbol for node in updates} - to_devices - {None}
        self.getters = {  # the calls of other files' functions that sound as if they return it
            call
            for function in copies
            for call in function.calls
            if call.callee and _is_small(call.type) and not unit.callee(call)
            if _SOUNDS_LIKE_A_SHADOW.search(call.callee.name)
        }
        saves = [
            (target, load)
            for own in copies.values()
            for target, load in own
            if self.is_named(load.operands[0])
            or is_device(load.operands[0])
            or (self._may_be(load.operands[0]) and load.operands[0].symbol not in counters)
        ]
        self.saves = {load for _, load in saves}  # the loads that may copy the bank's number
        self.restores = find_restores(unit, saves, self.getters)  # the stores that may put it back

    @property
    def copied(self) -> set[str]:
        """The names of the ordinary variables among those that are saved."""
        symbols = (
            load.operands[0].symbol for load in self.saves if not is_device(load.operands[0])
        )
        return {symbol.name for symbol in symbols if symbol}

    def is_named(self, lvalue: Expr) -> bool:
        """Whether it is known to be one, or sounds like one."""
        if register_of(lvalue) in self._known:
            return not lvalue.type.space
        symbol = root_of(lvalue).symbol
        words = f"{symbol.name} {lvalue.text}" if symbol else ""
        return self._may_be(lvalue) and bool(_SOUNDS_LIKE_A_SHADOW.search(words))

    def may_hold(self, symbol: Symbol) -> bool:
        """The same for an object that a pointer leads to."""
        if symbol.storage is Storage.AUTO or symbol.type.space:
            return False
        is_linked = self._guesses and symbol.storage is Storage.EXTERN and not symbol.type.const
        return symbol.name in self._known or (is_linked and _is_small(symbol.type))

    def _may_be(self, lvalue: Expr) -> bool:
        symbol, own = root_of(lvalue).symbol, lvalue.type
        if not (self._guesses and symbol and symbol.storage is Storage.EXTERN):
            return False
        is_indexed = lvalue.op is Op.DEREF and lvalue.operands[-1].value is None
        return _is_small(own) and not (own.space or own.const or is_indexed)


def _is_small(own: Type) -> bool:
    return own.shape is Shape.INTEGER and own.size <= 2


def is_special_register(lvalue: Expr, target: Target) -> bool:
    """Whether it lies in the I/O space, the SFRs or the direct page, which no window covers."""
    symbol, where = root_of(lvalue).symbol, register_of(lvalue)
    in_direct_page = target.family == "hc08" and isinstance(where, int) and where < _DIRECT_PAGE
    return in_direct_page or bool(symbol and symbol.type.memory == "__sfr")


def enables_interrupts(store: Expr, device: Device, target: Target) -> bool:
    """Whether a store may turn interrupts on or off. Assembly may as well, like all else."""
    lvalue = store.operands[0]
    symbol, where = root_of(lvalue).symbol, register_of(lvalue)
    if not is_device(lvalue):
        return False
    if symbol and (
        _ENABLES_INTERRUPTS.fullmatch(symbol.name)
        or any(symbol.name == cell.window.interrupt_enable for cell in device.cells)
    ):
        return True
    if target.family == "mcs51" and isinstance(where, int):
        return _MCS51_IE in bytes_of(symbol, where, lvalue.type.size)
    return target.family == "sm83" and where in (0xFF, 0xFFFF)
