"""What a file's flags and pragmas put in a window, beside the objects that the model names."""

import re
from collections.abc import Iterable

from sdcc_pcsp.frontend.tree import Function, Symbol, Unit
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.segments import Segments
from sdcc_pcsp.target.windows import CODE, DATA, Window

_BLOCK = 0x4000  # a model gives no bounds, so a window may fill the block that its objects are in
_LOCATION = re.compile(r"--(data|xram|code)-loc[ =]*(\w+)|-b[ ,]?_?(\w+) *= *(\w+)")
_NUMBER = re.compile(r"(0[xX][0-9a-fA-F]+)|\d+")
_USUAL_DATA = ("DATA", "INITIALIZED", "DSEG", "OSEG", "XSEG", "XISEG", "PSEG")
_USUAL_CODE = ("CODE", "CSEG")


class Layout:
    """An area may be in the window unless the model or the command line rules that out.

    `placed` are the objects of the window that the file declares. `holds_locals` is about the
    static memory that mcs51 and hc08 give to locals. `may_hold_variables` allows for flags that
    only the link sees.
    """

    def __init__(
        self, unit: Unit, target: Target, window: Window, placed: Iterable[Symbol]
    ) -> None:
        self._window, self._segments = window, Segments(unit, target)
        symbols = list(placed)
        self._blocks = {_block(each.value) for each in symbols if each.value is not None}
        is_8051 = target.family == "mcs51"
        self._bases = _bases(target)
        memories = {each.type.memory or target.default_memory for each in symbols}
        if is_8051 and memories and memories.isdisjoint(("__data", "__idata")):
            self._bases = {a: base for a, base in self._bases.items() if a not in ("DSEG", "OSEG")}

        self.may_hold_variables = not window.holds or DATA in window.holds
        own = self._segments.data
        self.holds_variables = (
            DATA in window.holds
            or any(self._is_listed(area) for area in (own, *_USUAL_DATA) if area)
            or (self.may_hold_variables and (bool(own) or any(map(self._is_near, _USUAL_DATA))))
        )
        in_xram = is_8051 and target.default_memory != "__data"
        areas = ("XSEG", "PSEG") if in_xram else ("DSEG", "OSEG", *["XSEG"] * (not is_8051))
        near = any(map(self._is_near, areas)) or (bool(own) and not is_8051)
        listed = any(map(self._is_listed, areas)) or (not is_8051 and self._is_listed(own))
        self.holds_locals = not target.reentrant and (listed or (self.may_hold_variables and near))

        # On mcs51, code has addresses of its own.
        may_hold_code = not window.holds and not (is_8051 and symbols and "__code" not in memories)
        self._may_be_with_code = may_hold_code and any(each.type.const for each in symbols)
        own = self._segments.code
        self.holds_code = (
            CODE in window.holds
            or any(self._is_listed(area) for area in (own, *_USUAL_CODE) if area)
            or (may_hold_code and (bool(own) or any(map(self._is_near, _USUAL_CODE))))
        )

    def banks_of(self, function: Function) -> set[int]:
        """The banks that show a function's own code, if the model has it in some only."""
        holds = self._window.holds
        in_view = not holds or CODE in holds
        return self._banks(self._segments.of_function(function)) if in_view else set()

    def may_hold(self, function: Function) -> bool:
        """Whether its code has an area of its own that the model says nothing of, beside ROM."""
        return self._may_be_with_code and bool(self._segments.of_function(function))

    def _banks(self, area: str) -> set[int]:
        window, bank = self._window, self._window.bank_of_area(area)
        named = {each for group in window.visible if area in group.areas for each in group.banks}
        return named or ({bank} if bank is not None and bank not in window.common else set())

    def _is_listed(self, area: str) -> bool:
        return bool(self._banks(area))

    def _is_near(self, area: str) -> bool:
        if area not in self._bases:
            return False
        return not self._blocks or _block(self._bases[area]) in self._blocks


def _block(address: int) -> int:
    return (address & 0xFFFF) // _BLOCK


def _bases(target: Target) -> dict[str, int]:
    """The addresses that the command line gives to areas."""
    like_z80 = target.family in ("z80", "sm83")
    by_option = {
        "data": ("DATA",) if like_z80 else ("DSEG", *["XSEG"] * (target.family == "hc08")),
        "xram": ("XSEG",),
        "code": ("CODE",),
    }
    bases: dict[str, int] = {}
    for option, first, area, second in _LOCATION.findall(" ".join(target.flags)):
        if number := _NUMBER.fullmatch(first or second):
            address = int(number[0], 16 if number[1] else 10)
            bases |= dict.fromkeys(by_option.get(option, (area,)), address)
    return bases
