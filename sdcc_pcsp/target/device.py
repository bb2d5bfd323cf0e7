"""The device model: the windows of one program, tied to its own declarations."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from sdcc_pcsp.frontend.lvalues import Register, register_of, root_of
from sdcc_pcsp.frontend.tree import Expr, Symbol, Unit
from sdcc_pcsp.frontend.types import size_of
from sdcc_pcsp.target.windows import CODE, STACK, Label, Model, Visibility, Window

if TYPE_CHECKING:
    from sdcc_pcsp.target.headers import HeaderRegister

_VECTOR = r"__interrupt[ (]*(0[xX][0-9a-fA-F]+|\d+)[uU]?[ )]*"

_Address = tuple[str, int]  # "bit", "sfr" or "memory", and the number there


@dataclass(eq=False)
class Cell:
    """A place that holds the number of a bank: a window's register, or the shadow of that."""

    index: int
    window: Window
    model: str
    owner: int  # the cell of the window itself
    stacked: bool  # the hardware restores the bank after an interrupt
    stores: set[Register] = field(default_factory=set)  # other places that may change the bank
    header: dict[str, HeaderRegister] = field(default_factory=dict)  # what the vendor's lists

    @property
    def is_shadow(self) -> bool:
        return self.owner != self.index

    @property
    def has_mapper(self) -> bool:
        """False where nothing is known of how a bank is selected."""
        return bool(self.window.select or self.window.functions)

    @property
    def noun(self) -> str:
        return "bank" if self.window.holds or "bank" in self.window.name.lower() else "page"

    def describe(self, *banks: object) -> str:
        if any(isinstance(bank, Label) for bank in banks):
            return "a bank that the linker chooses"
        numbers = sorted(bank for bank in banks if isinstance(bank, int))
        words = [str(n) if self.noun == "bank" else f"0x{n:02X}" for n in numbers]
        return f"{self.noun} {' or '.join(words)}" if words else f"a {self.noun} chosen at run time"


class RegisterEffect(NamedTuple):
    """What a store to one register does."""

    selects: tuple[Cell, ...] = ()  # the value holds their bank
    disturbs: tuple[Cell, ...] = ()  # their bank changes in a way that is not followed

    @property
    def cells(self) -> tuple[Cell, ...]:
        return self.selects + self.disturbs


class Device:
    """The windows of a program: their registers, and what lies in which bank.

    `symbols` says where each object that a model names is in view.
    """

    def __init__(self, units: Sequence[Unit], models: Iterable[Model]) -> None:
        self._units = units
        self.cells: list[Cell] = []
        self.symbols: dict[str, Visibility] = {}
        self._aliases: dict[_Address, str] = {}  # the names of the select registers
        self._addresses: dict[Cell, set[_Address]] = defaultdict(set)  # of all its registers
        self._effects: dict[tuple[Symbol | None, Register, int], RegisterEffect | None] = {}
        for model in models:
            self._adopt(model, model.windows)

    def detect(self, ports: Iterable[str]) -> None:
        """Add the shipped models that the program switches on, where no other takes their place."""
        from sdcc_pcsp.target.loading import SHIPPED, shipped_model

        wanted = {"*", *ports}
        for model in map(shipped_model, SHIPPED):
            signs = (all(map(self._declares, names)) for names in model.declares or [()])
            if not wanted.isdisjoint(model.ports) and any(signs):
                self._adopt(model, [w for w in model.windows if not self._is_described(w)])

    def add_registers(self, cell: Cell, registers: Iterable[Register]) -> None:
        """From now on a store to one of them disturbs the cell."""
        cell.stores.update(registers)
        self._effects.clear()

    def registers_of(self, cell: Cell) -> list[Register]:
        """Those that its model lists, and the address of each that the program declares."""
        names = (each for each in cell.window.registers if isinstance(each, str))
        addresses = (found[1].value for found in map(self.declared, names) if found)
        return [*cell.window.registers, *(each for each in addresses if each is not None)]

    def declared(self, name: str) -> tuple[Unit, Symbol] | None:
        for unit in self._units:
            if name in unit.tokens.text and (symbol := unit.lookup(name)):
                return unit, symbol
        return None

    def is_memory_mapped(self, cell: Cell) -> bool:
        """Whether a pointer can reach one of its registers."""
        return any(kind == "memory" for kind, _ in self._addresses[cell])

    def vector_bank(self, handler: Symbol, cell: Cell) -> int | None:
        """The bank that a page stack starts an interrupt handler on."""
        matches = (re.fullmatch(_VECTOR, word) for word in handler.type.attributes)
        number = next((int(m[1], 16 if "x" in m[1].lower() else 10) for m in matches if m), -1)
        page = dict(cell.window.vectors).get(number)
        if not isinstance(page, str):
            return page
        place = self.symbols.get(page)
        bank = place.sole_bank if place and not place.hidden and place.cell == cell.index else None
        return bank if isinstance(bank, int) else None

    def register_effect(self, lvalue: Expr) -> RegisterEffect | None:
        """None for all that is not a bank register or a shadow."""
        root, where = root_of(lvalue), register_of(lvalue)
        if where is None:
            return None
        key = root.symbol, where, size_of(root.type) or 1
        if key not in self._effects:
            self._effects[key] = self._effect(*key)
        effect = self._effects[key]
        return RegisterEffect((), effect.cells) if effect and lvalue.type.bits else effect

    def _effect(self, symbol: Symbol | None, where: Register, size: int) -> RegisterEffect | None:
        name, kind = symbol.name if symbol else "", _kind(symbol)
        # A paged register may share its address with the one that selects on another page.
        paged = name in self.symbols
        address = where if isinstance(where, int) and kind != "bit" and not paged else -1
        names = set() if paged else {name, self._aliases.get((kind, address), name)} - {""}
        covered = bytes_of(symbol, where, size) if isinstance(where, int) and not paged else ()
        selects, disturbs = [], []
        for cell in self.cells:
            window, is_shadow = cell.window, cell.window.shadow in names
            listed = any(e in names if isinstance(e, str) else address in e for e in window.select)
            named = address in window.registers or not names.isdisjoint(window.registers)
            overlaps = not self._addresses[cell].isdisjoint(covered)
            if is_shadow if cell.is_shadow else listed and not is_shadow:
                selects.append(cell)
            elif where in cell.stores or (
                (named or overlaps) and not (is_shadow or cell.is_shadow)
            ):
                disturbs.append(cell)
        return RegisterEffect(tuple(selects), tuple(disturbs)) if selects or disturbs else None

    def _declares(self, written: str) -> bool:
        name, _, address = written.partition("@")
        found = self.declared(name)
        return found is not None and (not address or found[1].value == int(address, 0))

    def _is_described(self, window: Window) -> bool:
        """Whether an earlier model has this window, by its name or its register."""
        for cell in self.cells:
            other = cell.window
            if not (other.select or other.functions or other.holds):
                continue
            if other.name == window.name or set(other.select) & set(window.select):
                return True
            if not window.select and CODE in other.holds:
                return True
        return False

    def _adopt(self, model: Model, windows: Iterable[Window]) -> None:
        for window in windows:
            index = len(self.cells)
            cell = Cell(index, window, model.name, index, window.interrupt == STACK)
            self.cells.append(cell)
            if window.shadow and self.declared(window.shadow):
                self.cells.append(Cell(index + 1, window, model.name, index, False))
            for register in (*window.registers, *window.select):
                if not isinstance(register, str):
                    first = register if isinstance(register, int) else register.start
                    self._addresses[cell].add(("memory", first))
                elif found := self.declared(register):
                    self._adopt_register(cell, *found)
            self._place_symbols(index, window)

    def _adopt_register(self, cell: Cell, unit: Unit, symbol: Symbol) -> None:
        window, selects = cell.window, symbol.name in cell.window.select
        if symbol.value is not None:
            self._addresses[cell].add((_kind(symbol), symbol.value))
            self._aliases |= {(_kind(symbol), symbol.value): symbol.name} if selects else {}
        header = unit.tokens.location(symbol.token).file
        if selects and window.header and os.path.isfile(header):
            from sdcc_pcsp.target.headers import page_map, read_header

            pages = page_map(read_header(header))
            cell.header |= {register.name: register for register in pages.registers}
            self._place_symbols(
                cell.index, window._replace(visible=pages.visible, hidden=pages.hidden)
            )

    def _place_symbols(self, cell: int, window: Window) -> None:
        for hidden, groups in ((True, window.hidden), (False, window.visible)):
            banks: dict[str, frozenset[int | Label]] = {}
            for group in groups:
                for name in group.symbols:
                    banks[name] = banks.get(name, frozenset()).union(group.banks)
            self.symbols |= {name: Visibility(cell, each, hidden) for name, each in banks.items()}


def _kind(symbol: Symbol | None) -> str:
    """Bits, special function registers and memory each have addresses of their own."""
    if symbol is None or symbol.type.memory != "__sfr":
        return "memory"
    return "bit" if symbol.type.name == "__bit" else "sfr"


def bytes_of(symbol: Symbol | None, address: int, size: int) -> list[_Address]:
    """The bytes that an object is, or is a bit of. A wide SFR has an address for each."""
    kind = _kind(symbol)
    if kind == "memory":
        return [(kind, address + n) for n in range(size)]
    if kind == "bit":
        return [("sfr", address & 0xF8)]
    return [(kind, address >> 8 * n & 0xFF) for n in range(size)] + [(kind, address)] * (size == 1)


def load_models(names: Sequence[str]) -> list[Model]:
    """Most compiles name none, and need not import the reader."""
    if not names:
        return []
    from sdcc_pcsp.target.loading import load_model

    return [load_model(name) for name in names]
