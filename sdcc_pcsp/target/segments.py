"""Which linker area SDCC gives the functions, constants and variables of one file."""

import re
from bisect import bisect
from functools import cached_property

from sdcc_pcsp.frontend.tree import Function, Op, Storage, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.target.ports import Target

_PRAGMA = re.compile(r"(bank|codeseg|constseg|dataseg)[ \t=]+(\w+)")
_FLAG = re.compile(r"(?<!\S)--?(bo|ba|codeseg|constseg|dataseg)[ =]?(\w+)")
_BY_NUMBER = {"bank": ("codeseg", "CODE"), "bo": ("codeseg", "CODE"), "ba": ("dataseg", "DATA")}


class Segments:
    """The areas of one file; "" is the port's usual one. The last pragma holds for all of it."""

    def __init__(self, unit: Unit, target: Target) -> None:
        self._unit = unit
        self.like_z80 = target.family in ("z80", "sm83")
        given = _FLAG.findall(" ".join(target.flags))
        pragmas = (_PRAGMA.match(pragma.text) for pragma in unit.tokens.pragmas)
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
            functions = self._unit.functions.values()
            following = next((f for f in functions if f.body.last > symbol.token), None)
            if following is None:
                return self.constants
            return self.of_function(following) if self.code == self.constants else ""
        if self.code != self.constants and bisect(self.strings, symbol.token):
            return ""
        return self.constants

    @cached_property
    def constant_areas(self) -> set[str]:
        """Those that may have some of the file's constants."""
        symbols = (
            each.symbol for statement in self._unit.statics for each in statement.declarators
        )
        strays = (self.like_z80 or bisect(self.strings, s.token) for s in symbols if is_constant(s))
        return {self.constants, *[self.code] * any(strays)}

    @cached_property
    def strings(self) -> list[int]:
        """The tokens of the string literals that are objects of their own."""
        unit = self._unit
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
