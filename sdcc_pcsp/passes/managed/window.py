"""One window as one file has it: which accesses depend on its bank, and how to select one."""

from __future__ import annotations

import os
import re
from functools import cached_property

from sdcc_pcsp.frontend.lvalues import is_device, register_of, root_of
from sdcc_pcsp.frontend.tree import ACCESSES, Expr, Function, Op, Storage, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape, size_of
from sdcc_pcsp.lint.banking import verdict
from sdcc_pcsp.lint.device import Cell, Device
from sdcc_pcsp.lint.values import Visibility
from sdcc_pcsp.target.headers import EVERY_PAGE, HeaderRegister, page_map, read_header
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.windows import CODE, DATA

STORES = (Op.ASSIGN, Op.INCREMENT)
_NAME = re.compile(r"(?<![\w{])[A-Za-z_]\w*")
_KEYWORDS = frozenset(
    ("volatile", "const", "unsigned", "signed", "char", "short", "int", "void", "__xdata", "__data")
)


class ManagedWindow:
    """Whatever the model does not place is taken to lie in the window, if it could."""

    def __init__(self, unit: Unit, target: Target, device: Device, cell: Cell) -> None:
        self.unit, self.target, self.device, self.cell = unit, target, device, cell
        self.window = window = cell.window
        self.shadowed = bool(window.shadow and unit.lookup(window.shadow))
        self.write, self.read = window.write, window.read
        if window.shadow and not self.shadowed:
            parts = (part.strip() for part in window.write.split(","))
            self.write = ", ".join(p for p in parts if window.shadow not in _NAME.findall(p))
            self.read = "" if window.shadow in _NAME.findall(window.read) else window.read
        self._places = {name: p for name, p in device.symbols.items() if p.cell == cell.index}
        named = (unit.lookup(name) for name in window.registers if isinstance(name, str))
        self._registers = [symbol for symbol in named if symbol]
        self.holds_code = CODE in window.holds

    @cached_property
    def restored_by_hardware(self) -> bool:
        """After an interrupt. A file that touches the page stack may be turning it off."""
        functions = self.unit.functions.values()
        named = {node.symbol.name for f in functions for node in f.nodes() if node.symbol}
        return self.cell.stacked and named.isdisjoint(self.window.stack_control)

    @property
    def exposed(self) -> bool:
        """Whether an interrupt can find the bank that is in force, or break into a select."""
        return not self.restored_by_hardware or bool(self.window.unlock)

    @cached_property
    def holds_memory(self) -> bool:
        """False if only special function registers are paged."""
        if self.window.holds or self.target.family != "mcs51" or not self._places:
            return bool(self.window.holds) or not self.window.header
        symbols = () if self.window.header else map(self.unit.lookup, self._places)
        return any(symbol and not _is_sfr(symbol) for symbol in symbols)

    def place(self, node: Expr) -> Visibility | None:
        """Where the model puts the object that a node accesses."""
        return self.place_of(root_of(node.operands[0]).symbol) if node.op in ACCESSES else None

    def place_of(self, symbol: Symbol | None) -> Visibility | None:
        if symbol is None or symbol.owner or symbol.type.shape is Shape.FUNCTION:
            return None
        return self._places.get(symbol.name)

    def banks_showing(self, node: Expr) -> list[int]:
        """The banks that are known to show what a node accesses."""
        place, symbol = self.place(node), root_of(node.operands[0]).symbol
        if place is None or symbol is None:
            return []
        if not place.hidden:
            return sorted(bank for bank in place.banks if isinstance(bank, int))
        listed = self._header.get(symbol.name)
        listed = self._header.get(listed.parent, listed) if listed else None
        banks = [*sorted(listed.pages or () if listed else ()), self.window.reset]
        return [bank for bank in banks if bank is not None and bank not in place.banks][:1]

    def rival(self, symbol: Symbol, bank: int | None) -> str | None:
        """What else has the address of a symbol in a bank, or in any."""
        for name, place in self._places.items():
            elsewhere = place != self._places[symbol.name] and symbol.value is not None
            if elsewhere and (bank is None or verdict(place, bank) == ""):
                other = self.unit.lookup(name)
                if other and (other.value, other.type.name) == (symbol.value, symbol.type.name):
                    return name
        return None

    def depends(self, node: Expr) -> bool:
        """Whether a node that is no call may act differently under another bank."""
        if node.op not in ACCESSES:
            helper = node.op is Op.BINARY and (node.text in "*/%" or node.type.shape is Shape.FLOAT)
            return (node.op is Op.STRING and self.holds_memory) or (helper and self.holds_code)
        lvalue = node.operands[0]
        symbol = root_of(lvalue).symbol
        if self.unlocks(node):
            return False
        if self.place(node) or self.is_register(lvalue) or lvalue.type.shape is Shape.UNKNOWN:
            return True
        if symbol and _is_sfr(symbol):
            return self.exposed or not self._everywhere.issuperset(_addresses(symbol))
        # Programs meet their handlers through volatile objects, and a handler may assume a bank.
        if self.exposed and lvalue.type.volatile:
            return True
        if not self.holds_memory or (symbol and symbol.storage is Storage.AUTO):
            return False
        if symbol is None or symbol.absolute or not symbol.defined or DATA in self.window.holds:
            return True
        return symbol.type.const or symbol.type.memory == "__code" or bool(symbol.type.space)

    def is_register(self, lvalue: Expr) -> bool:
        """Whether it is, or overlaps, the window's register or its shadow."""
        effect = self.device.register_effect(lvalue)
        if effect and any(c.owner == self.cell.index for c in effect.selects + effect.disturbs):
            return True
        symbol, address = root_of(lvalue).symbol, register_of(lvalue)
        if symbol and _is_sfr(symbol):
            own = {each.value for each in self._registers if _is_sfr(each)}
            return not (self.place_of(symbol) or own.isdisjoint(_addresses(symbol)))
        size = size_of(root_of(lvalue).type) or 1
        return isinstance(address, int) and any(0 <= a - address < size for a in self._mapped)

    def may_select(self, node: Expr) -> bool:
        """Whether a node is a store that can change the bank."""
        if node.op not in STORES:
            return False
        lvalue = node.operands[0]
        root = root_of(lvalue)
        anywhere = root.op is Op.DEREF and any(o.value is None for o in root.operands)
        return self.is_register(lvalue) or (anywhere and bool(self._mapped) and is_device(lvalue))

    def unlocks(self, node: Expr) -> bool:
        symbol = node.operands[0].symbol if node.op is Op.ASSIGN else None
        return symbol is not None and any(symbol.name == s.register for s in self.window.unlock)

    def out_of_reach(self, function: Function) -> str | None:
        """A name in the model's C that a function cannot use."""
        names: list[str] = _NAME.findall(f"{self.write} {self.read}")
        names += [self.window.interrupt_enable] * bool(self.window.unlock)
        local = {d.symbol.name for s in function.body.walk() for d in s.declarators}
        local.update(parameter.name for parameter in function.parameters)
        for name in (name for name in names if name and name not in _KEYWORDS):
            symbol = self.unit.lookup(name)
            if symbol is None or symbol.token > function.first or name in local:
                return name
        return None

    @cached_property
    def _mapped(self) -> list[int]:
        """The addresses of the window's registers that a pointer can reach."""
        found = [each.value for each in self._registers if not _is_sfr(each)]
        found += [each for each in self.window.registers if isinstance(each, int)]
        found += [each.start for each in self.window.select if isinstance(each, range)]
        return [address for address in found if address is not None]

    @cached_property
    def _header(self) -> dict[str, HeaderRegister]:
        paths = [self.unit.tokens.location(symbol.token).file for symbol in self._registers]
        texts = [read_header(path) for path in paths if self.window.header and os.path.isfile(path)]
        return {each.name: each for text in texts for each in page_map(text).registers}

    @cached_property
    def _everywhere(self) -> set[int | None]:
        known = self._header.values()
        return {each.address for each in known if each.kind == "byte" and each.pages == EVERY_PAGE}


def _is_sfr(symbol: Symbol) -> bool:
    return symbol.type.memory == "__sfr"


def _addresses(register: Symbol) -> list[int | None]:
    """Of the bytes that a special function register is, or is a bit of."""
    if register.value is None:
        return [-1]
    if register.type.name == "__bit":
        return [register.value & 0xF8]
    return [register.value >> 8 * n & 0xFF for n in range(register.type.size)]
