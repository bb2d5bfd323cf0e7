"""The windows that show code as well as named address spaces, and whether a file runs in one."""

from functools import cached_property

from sdcc_pcsp.analysis.call_graph import is_banked
from sdcc_pcsp.analysis.spaces import AddressSpaces
from sdcc_pcsp.frontend.tree import Function, Symbol, Unit
from sdcc_pcsp.target.device import Cell
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.segments import Segments
from sdcc_pcsp.target.windows import CODE, CONSTANTS, Bank

COMMON = "__pcsp_common"  # and a number: a routine of ours that runs from common code


class CodeBanks:
    """`windows` has, for each of ours that may hold code, the model's windows that it stands for.

    `resident` is the bank that the file's own code needs, if it needs one, and `constants` is the
    same if its constants lie there. Where no space is in that bank, it has no selector.
    `restoring` names the functions that we have made to put the bank back.
    """

    def __init__(
        self, unit: Unit, target: Target, spaces: AddressSpaces, restoring: frozenset[str]
    ) -> None:
        self._target, self._spaces, self._restoring = target, spaces, restoring
        self.windows: dict[str, list[Cell]] = {}
        self.banks: set[Bank] = set()  # whose selectors may switch code out
        self.sure: set[Bank] = set()
        self.resident: Bank | None = None
        self.constants: Bank | None = None
        self.areas: dict[Cell, str] = {}  # of the file, in each window that it lies in
        cells = [c for c in spaces.device.cells if {CODE, CONSTANTS} & {*c.window.holds}]
        cells = [cell for cell in cells if not cell.is_shadow]
        self._segments = segments = Segments(unit, target)
        for selector, evidence in spaces.evidence.items():
            bank = spaces.by_selector[selector]
            # A selector may write all of a register that two windows share.
            registers = {register for cell in evidence.cells for register in cell.window.select}
            changed = [c for c in cells if c in evidence.cells or registers & {*c.window.select}]
            areas = {cell: area for cell in changed if (area := _area_in(cell, cells, segments))}
            if areas or any(CODE in cell.window.holds for cell in changed):
                self.banks.add(bank)
                self.sure |= {bank} if evidence.is_sure else set()
                known = self.windows.setdefault(bank.window, [])
                known += [cell for cell in changed if cell not in known]
                self.areas |= areas
            for area in reversed(areas.values()):
                self.resident = spaces.bank_of(unit.spaces.get(area)) or Bank(area, "", bank.window)
                self.constants = self.resident if area == segments.constants else self.constants

    def is_banked(self, function: Function) -> bool:
        """Whether it needs the resident bank in force, for its code or for its constants."""
        if self.resident is None or function.name.startswith(COMMON) or function in self._selecting:
            return False
        in_code = any(CODE in cell.window.holds for cell in self.areas)
        return not in_code or bool(self._segments.of_function(function))

    def is_selecting(self, function: Function) -> bool:
        """Whether it is a selector, or is called by one."""
        return function in self._selecting

    def to_move(self) -> tuple[str, ...]:
        """The functions that switch banks, if SDCC will put them in the file's own."""
        ours = sorted(name for name in self._restoring if name.startswith(COMMON))
        is_in_bank = self.resident and self._segments.code
        return (*ours, *(f.name for f in self._selecting)) if is_in_bank else ()

    @cached_property
    def _selecting(self) -> dict[Function, None]:
        evidence = (self._spaces.evidence[bank.selector] for bank in sorted(self.banks))
        return dict.fromkeys(function for each in evidence for function in each.functions)

    def restores(self, function: Symbol) -> bool:
        """Whether a call of it returns with the code bank that it found."""
        return function.name in self._restoring or is_banked(function, self._target)


def _area_in(cell: Cell, cells: list[Cell], segments: Segments) -> str:
    """The file's area in a window. Code is in the first that fits, or that has a mapper."""
    for_code = [each for each in cells if CODE in each.window.holds]
    is_common = segments.code.strip("_") in ("", "CODE", "CSEG", "HOME", "BASE") or any(
        each.window.bank_of_area(segments.code) is not None for each in for_code
    )
    known = [each for each in for_code if each.window.has_area(segments.code)]
    home = next(iter(known or [c for c in for_code if c.has_mapper and not is_common]), None)
    if cell is home:
        return segments.code
    is_with_code = home and segments.constants == segments.code and CONSTANTS in home.window.holds
    is_here = CONSTANTS in cell.window.holds and cell.window.has_area(segments.constants)
    return segments.constants if is_here and not is_with_code else ""
