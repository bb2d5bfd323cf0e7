"""Which linker area SDCC gives each function, constant and variable, and which bank that is."""

import re
from bisect import bisect
from collections.abc import Collection
from functools import cached_property

from sdcc_pcsp.frontend.tree import Function, Op, Storage, Symbol
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.lint.program import Object, Program, TranslationUnit
from sdcc_pcsp.target.device import Cell, Device
from sdcc_pcsp.target.windows import CODE, CONSTANTS, DATA, Label, Visibility

_PRAGMA = re.compile(r"(bank|codeseg|constseg|dataseg)[ \t=]+(\w+)")
_FLAG = re.compile(r"(?<!\S)--?(bo|ba|codeseg|constseg|dataseg)[ =]?(\w+)")
_BASE = re.compile(r"-b[ ,]?_?(\w+) *= *(0[xX][0-9a-fA-F]+)")
_BY_NUMBER = {"bank": ("codeseg", "CODE"), "bo": ("codeseg", "CODE"), "ba": ("dataseg", "DATA")}


class Segments:
    """The areas of one file; "" is the port's usual one. The last pragma holds for all of it."""

    def __init__(self, file: TranslationUnit) -> None:
        self._file = file
        self.like_z80 = file.target.family in ("z80", "sm83")
        given = _FLAG.findall(" ".join(file.flags))
        pragmas = (_PRAGMA.match(pragma.text) for pragma in file.unit.tokens.pragmas)
        names: dict[str, str] = {}
        for key, value in (*given, *(match.groups() for match in pragmas if match)):
            if key not in _BY_NUMBER:
                names[key] = value
            elif self.like_z80:
                key, prefix = _BY_NUMBER[key]
                number = re.fullmatch(r"(0[xX][0-9a-fA-F]+)|\d+", value)
                names[key] = f"{prefix}_{int(value, 16 if number[1] else 10)}" if number else value
        self.code, self.data = names.get("codeseg", ""), names.get("dataseg", "")
        self.constants = names.get("constseg", self.code if self.like_z80 else "")

    def of_function(self, function: Function) -> str:
        return "" if self.like_z80 and function.symbol.has("__nonbanked") else self.code

    def of_string(self, function: Function | None) -> str:
        at_home = function and self.code == self.constants and not self.of_function(function)
        return "" if at_home else self.constants

    def of_constant(self, symbol: Symbol) -> str:
        """Where code and constants part ways, SDCC 4.2 leaves some constants with the code.

        Which ones varies with its version, so those that may be get no bank.
        """
        if self.like_z80:
            # Constants are written out with the function that follows them.
            functions = self._file.unit.functions.values()
            following = next((f for f in functions if f.body.last > symbol.token), None)
            if following is None:
                return self.constants
            return self.of_function(following) if self.code == self.constants else ""
        if self.code != self.constants and bisect(self.strings, symbol.token):
            return ""
        return self.constants

    @cached_property
    def strings(self) -> list[int]:
        """The tokens of the string literals that are objects of their own."""
        unit = self._file.unit
        nodes = list(unit.nodes())
        for statement in unit.statics:
            for each in statement.declarators:
                if each.init and (
                    each.init.op is Op.LIST or each.symbol.type.shape is not Shape.ARRAY
                ):
                    nodes += each.init.walk()
        return sorted(node.first for node in nodes if node.op is Op.STRING)


def is_constant(symbol: Symbol) -> bool:
    own = symbol.type
    in_rom = own.memory == "__code" or (own.const and not own.memory)
    return in_rom and symbol.storage is not Storage.AUTO and not (symbol.absolute or own.space)


class Areas:
    """The bank of each function and object, by its linker area.

    `selected` are the cells that the program selects by hand.
    """

    def __init__(self, program: Program, device: Device, selected: Collection[Cell]) -> None:
        self._device, self._selected = device, selected
        self.segments = {file: Segments(file) for file in program.files}
        self._code = {self.segments[r.file].of_function(r.function) for r in program.routines}
        self._has_trampoline = any(r.file.is_banked(r.function.symbol) for r in program.routines)
        self._with_data = [file for file, own in self.segments.items() if own.data]
        self._places: dict[tuple[TranslationUnit, str, str], Visibility | None] = {}
        self._variables: dict[Symbol, Visibility | None] = {}
        flags = " ".join(flag for file in program.files for flag in file.flags)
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
