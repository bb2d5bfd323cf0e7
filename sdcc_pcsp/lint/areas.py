"""Which bank each function, constant and variable lies in, by its linker area."""

import re
from collections.abc import Collection

from sdcc_pcsp.frontend.tree import Function, Storage, Symbol
from sdcc_pcsp.lint.program import Object, Program, TranslationUnit
from sdcc_pcsp.target.device import Cell, Device
from sdcc_pcsp.target.segments import Segments, is_constant
from sdcc_pcsp.target.windows import CODE, CONSTANTS, DATA, Label, Visibility

_BASE = re.compile(r"-b[ ,]?_?(\w+) *= *(0[xX][0-9a-fA-F]+)")


class Areas:
    """The bank of each function and object, by its linker area.

    `selected` are the cells that the program selects by hand.
    """

    def __init__(self, program: Program, device: Device, selected: Collection[Cell]) -> None:
        self._device, self._selected = device, selected
        self.segments = {file: Segments(file.unit, file.target) for file in program.files}
        self._code = {self.segments[r.file].of_function(r.function) for r in program.routines}
        self._has_trampoline = any(r.file.is_banked(r.function.symbol) for r in program.routines)
        self._with_data = [file for file, own in self.segments.items() if own.data]
        self._places: dict[tuple[TranslationUnit, str, str], Visibility | None] = {}
        self._variables: dict[Symbol, Visibility | None] = {}
        flags = " ".join(flag for file in program.files for flag in file.target.flags)
        self._bases = {area: int(base, 16) for area, base in _BASE.findall(flags)}
        for routine in program.routines:
            if not routine.function.symbol.inline:
                area = self.segments[routine.file].of_function(routine.function)
                routine.place = self.place(routine.file, area, CODE)
        for each in program.initialised:
            own = self.segments[each.file]
            if own.constants and is_constant(each.symbol):
                each.place = self.place(each.file, own.of_constant(each.symbol), CONSTANTS)
        apart = (
            self.place(m, own.constants, CONSTANTS)
            for m, own in self.segments.items()
            if own.constants not in self._code
        )
        self.constant_banks = {bank for place in apart if place for bank in place.banks}
        self.places = {
            place
            for file, own in self.segments.items()
            for area, kind in ((own.code, CODE), (own.constants, CONSTANTS), (own.data, DATA))
            if (place := self.place(file, area, kind))
        }

    def of_object(self, found: Object) -> Visibility | None:
        symbol = found.symbol
        if found.place or symbol.storage is Storage.AUTO:
            return found.place
        if not symbol.owner and symbol.name in self._device.symbols:
            return self._device.symbols[symbol.name]
        if self._with_data and not found.init and symbol not in self._variables:
            self._variables[symbol] = self._of_variable(found)
        return self._variables.get(symbol)

    def _of_variable(self, found: Object) -> Visibility | None:
        for file in [found.file] if found.symbol.defined else self._with_data:
            symbol = found.symbol if file is found.file else file.unit.lookup(found.symbol.name)
            visible = symbol and (file is found.file or symbol.storage is Storage.EXTERN)
            if symbol and visible and symbol.defined:
                plain = not (symbol.absolute or symbol.type.space or is_constant(symbol))
                return self.place(file, self.segments[file].data, DATA) if plain else None
        return None

    def of_string(self, file: TranslationUnit, function: Function | None) -> Visibility | None:
        return self.place(file, self.segments[file].of_string(function), CONSTANTS)

    def place(self, file: TranslationUnit, area: str, kind: str) -> Visibility | None:
        if area and (file, area, kind) not in self._places:
            self._places[file, area, kind] = self._place(file, area, kind)
        return self._places.get((file, area, kind))

    def _place(self, file: TranslationUnit, area: str, kind: str) -> Visibility | None:
        found: list[tuple[Cell, frozenset[int | Label]]] = []
        for cell in self._device.cells:
            window = cell.window
            if cell.is_shadow or kind not in window.holds:
                continue
            listed = [b for group in window.visible if area in group.areas for b in group.banks]
            number = window.bank_of_area(area)
            if kind != DATA and self._bases.get(area, 0) >> 16:
                number = self._bases[area] >> 16
            if listed:
                found.append((cell, frozenset(listed)))
            elif number is not None and number == window.automatic:
                found.append((cell, frozenset({Label(file.path)})))
            elif number is not None and number not in window.common:
                found.append((cell, frozenset({number & window.mask >> window.shift})))
        # Of two windows that an area fits, the trampoline uses the first. Otherwise the area is in
        # the one that the program selects; or else code is in the first, the rest in the last.
        if area in self._code and self._has_trampoline:
            found = found[:1]
        ordered = found if area in self._code else found[::-1]
        best = min(ordered, key=lambda each: each[0] not in self._selected, default=None)
        return best and Visibility(best[0].index, best[1])
