"""The named objects through which a program can tell the bank, or let an interrupt change it."""

import re

from sdcc_pcsp.analysis.saved_banks import (
    copies_in,
    exact_restores,
    find_restores,
    possible_restores,
)
from sdcc_pcsp.analysis.spaces import AddressSpaces
from sdcc_pcsp.frontend.lvalues import Register, is_device, register_of, root_of
from sdcc_pcsp.frontend.tree import STORES, Expr, Op, Storage, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape, Type, size_of
from sdcc_pcsp.target.device import Device, bytes_of
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.windows import names_in

_SOUNDS_LIKE_A_SHADOW = re.compile(r"bank|bnk|page|shadow|mapp|mmu|slot", re.I)
_ENABLES_INTERRUPTS = re.compile(r"_?(E?IE\w?|r?IE(_REG)?|IEN\d|INTEN\w*|EA)")
_DIRECT_PAGE = 0x100
_MOST_WINDOWS = 16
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
        self.readers = {  # the calls of other files' functions that sound as if they read it
            call
            for function in copies
            for call in function.calls
            if call.callee and not unit.callee(call) and call.callee.name not in spaces.by_selector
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
        getters = {call for call in self.readers if _is_small(call.type)}
        named = {load for load in self.saves if self.is_named(load.operands[0])}
        self.restores = find_restores(unit, saves, getters | named)  # the stores that put it back
        self.sure_saves = {n for n in self.saves if register_of(n.operands[0]) in self._known}
        self.sure_restores = exact_restores(unit, self.sure_saves, self.restores)
        self.may_restore = set(self.restores)
        if self._guesses and not spaces.knows_all_registers:
            self.may_restore.update(possible_restores(unit, is_any=bool(getters or named)))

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
        symbol, own = root_of(lvalue).symbol, lvalue.type
        if not (symbol and self._is_linked(symbol)) or own.space or own.const:
            return False
        # A large array is the contents of a page rather than its number.
        is_table = _is_indexed(lvalue) and (size_of(symbol.type) or _MOST_WINDOWS) > _MOST_WINDOWS
        return not is_table and _sounds_like_a_shadow(f"{symbol.name} {lvalue.text}", own)

    def may_hold(self, symbol: Symbol) -> bool:
        """The same for an object that a pointer leads to."""
        if symbol.storage is Storage.AUTO or symbol.type.space:
            return False
        fits = _is_small(symbol.type) or _sounds_like_a_shadow(symbol.name, symbol.type)
        is_guessed = fits and self._is_linked(symbol) and not symbol.type.const
        return symbol.name in self._known or is_guessed

    def _is_linked(self, symbol: Symbol) -> bool:
        """Whether a selector that we cannot see could write it."""
        return self._guesses and symbol.storage is Storage.EXTERN

    def _may_be(self, lvalue: Expr) -> bool:
        symbol, own = root_of(lvalue).symbol, lvalue.type
        if not (symbol and self._is_linked(symbol)):
            return False
        return _is_small(own) and not (own.space or own.const or _is_indexed(lvalue))


def _is_indexed(lvalue: Expr) -> bool:
    return lvalue.op is Op.DEREF and lvalue.operands[-1].value is None


def _sounds_like_a_shadow(name: str, own: Type) -> bool:
    """Or is a struct or a short array with one in it."""
    if own.shape is Shape.RECORD and own.tag:
        members = own.tag.members or ()
        return any(_sounds_like_a_shadow(f"{name} {each.name}", each.type) for each in members)
    if own.shape is Shape.ARRAY:
        return (own.length or 0) <= _MOST_WINDOWS and _sounds_like_a_shadow(name, own.inner)
    return _is_small(own) and bool(_SOUNDS_LIKE_A_SHADOW.search(name))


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
