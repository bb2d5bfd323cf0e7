"""The windows of one program: the models that apply to it, tied to its own declarations."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sdcc_pcsp.frontend.lvalues import register_of, root_of
from sdcc_pcsp.frontend.tree import Expr, Symbol
from sdcc_pcsp.lint.program import Program
from sdcc_pcsp.lint.values import BankValue, Label, Visibility
from sdcc_pcsp.target.headers import page_map, read_header
from sdcc_pcsp.target.loading import SHIPPED, shipped_model
from sdcc_pcsp.target.windows import CODE, STACK, Model, Window


@dataclass(eq=False)
class Cell:
    """One bank that is followed through the program: a window's, or its shadow's copy of that."""

    index: int
    window: Window
    model: str
    owner: int  # the cell of the window itself
    stacked: bool  # the hardware restores the bank after an interrupt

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

    def describe(self, *banks: BankValue) -> str:
        if any(isinstance(bank, Label) for bank in banks):
            return "a bank that the linker chooses"
        numbers = sorted(bank for bank in banks if isinstance(bank, int))
        words = [str(n) if self.noun == "bank" else f"0x{n:02X}" for n in numbers]
        return f"{self.noun} {' or '.join(words)}" if words else f"a {self.noun} chosen at run time"


class RegisterEffect(NamedTuple):
    """What a store to one register does."""

    selects: tuple[Cell, ...] = ()  # the value holds their bank
    disturbs: tuple[Cell, ...] = ()  # their bank changes in a way that is not followed


class Device:
    def __init__(self, program: Program, named: Sequence[Model]) -> None:
        self._program = program
        self.cells: list[Cell] = []
        self.symbols: dict[str, Visibility] = {}
        self._aliases: dict[tuple[str, int], str] = {}
        self._effects: dict[tuple[str, object, str], RegisterEffect | None] = {}
        for model in named:
            self._adopt(model, model.windows)
        for model in map(shipped_model, SHIPPED):
            if self._detects(model):
                self._adopt(model, [w for w in model.windows if not self._is_described(w)])

    def register_effect(self, lvalue: Expr) -> RegisterEffect | None:
        """None for all that is not a bank register or a shadow."""
        symbol, where = root_of(lvalue).symbol, register_of(lvalue)
        if where is None:
            return None
        key = (symbol.name if symbol else "", where, _kind(symbol))
        if key not in self._effects:
            self._effects[key] = self._effect(*key)
        effect = self._effects[key]
        return (
            RegisterEffect((), effect.selects + effect.disturbs)
            if effect and lvalue.type.bits
            else effect
        )

    def _effect(self, name: str, where: object, kind: str) -> RegisterEffect | None:
        if name in self.symbols:
            return None
        address = where if isinstance(where, int) and kind != "bit" else -1
        names = {name, self._aliases.get((kind, address), name)} - {""}
        selects, disturbs = [], []
        for cell in self.cells:
            window = cell.window
            if cell.is_shadow or window.shadow in names:
                selects += [cell] * (cell.is_shadow and window.shadow in names)
            elif any(e in names if isinstance(e, str) else address in e for e in window.select):
                selects.append(cell)
            elif address in window.registers or names.intersection(window.registers):
                disturbs.append(cell)
        return RegisterEffect(tuple(selects), tuple(disturbs)) if selects or disturbs else None

    def _detects(self, model: Model) -> bool:
        ports = {"*", *(file.target.port for file in self._program.files)}
        if ports.isdisjoint(model.ports):
            return False
        return not model.declares or any(
            all(map(self._declares, names)) for names in model.declares
        )

    def _declares(self, written: str) -> bool:
        name, _, address = written.partition("@")
        found = self._program.declared(name)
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
            self.cells.append(Cell(index, window, model.name, index, window.interrupt == STACK))
            if window.shadow and self._program.declared(window.shadow):
                self.cells.append(Cell(index + 1, window, model.name, index, False))
            for name in window.select:
                if isinstance(name, str) and (found := self._program.declared(name)):
                    file, symbol = found
                    if symbol.value is not None:
                        self._aliases[_kind(symbol), symbol.value] = name
                    header = file.unit.tokens.location(symbol.token).file
                    if window.header and os.path.isfile(header):
                        pages = page_map(read_header(header))
                        self._place_symbols(
                            index, window._replace(visible=pages.visible, hidden=pages.hidden)
                        )
            self._place_symbols(index, window)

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
