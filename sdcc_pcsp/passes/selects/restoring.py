"""The C that saves a window's bank and puts it back, as one function of a file can spell it."""

from collections.abc import Iterable

from sdcc_pcsp.analysis.spaces import AddressSpaces
from sdcc_pcsp.frontend.tree import Function, Unit
from sdcc_pcsp.target.device import Cell
from sdcc_pcsp.target.loading import SHIPPED
from sdcc_pcsp.target.managed_window import ManagedWindow
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.spelling import Spelling

# Each `write` takes the value of its `read` for `{bank}`. One without a `read` knows its bank.
Restores = tuple[Spelling, ...]


class Restorer:
    def __init__(self, unit: Unit, target: Target, spaces: AddressSpaces) -> None:
        self._unit, self._target, self._spaces = unit, target, spaces
        self._windows: dict[Cell, ManagedWindow] = {}

    def by_reading(self, cell: Cell, function: Function) -> Spelling | None:
        """A shipped model's register holds nothing but banks, so it is saved whole."""
        spelling = self._spelling(cell, function)
        if not (spelling and spelling.read):
            return None
        register = spelling.register(cell.window)
        is_field = register and register in spelling.read and not cell.window.unlock
        if register and is_field and cell.model in SHIPPED:
            return Spelling(f"{register} = {{bank}}", register)
        return spelling

    def by_number(self, cell: Cell, function: Function, area: str) -> Spelling | None:
        """Selects the bank of an area, if its name tells which."""
        spelling, number = self._spelling(cell, function), cell.window.bank_of_area(area)
        if spelling is None or number in (None, cell.window.automatic):
            return None
        return Spelling(spelling.write.replace("{bank}", str(number)), "")

    def for_handler(self, window: str, handler: Function) -> Restores | None:
        """A handler may break in after any selector, so a shadow serves only if all keep it."""
        spaces, own = self._spaces, self._spaces.windows[window]
        if handler.symbol.has("__naked"):
            return None
        if own.lists_spaces:
            return (Spelling(own.write, own.read),) if own.read and own.write else None
        selectors = [bank.selector for bank in spaces.banks if bank.window == window]
        return all_of(
            self.by_reading(cell, handler) if self.keeps_shadow(selector, cell) else None
            for selector in selectors
            for cell in spaces.evidence[selector].changed
        )

    def keeps_shadow(self, selector: str, cell: Cell) -> bool:
        """Whether it stores to the shadow, if there is one. Another file's is trusted to."""
        evidence, shadow = self._spaces.evidence[selector], self._unit.lookup(cell.window.shadow)
        if shadow is None or not evidence.is_whole:
            return True
        return shadow.name in evidence.stores or shadow.value in evidence.stores

    def _spelling(self, cell: Cell, function: Function) -> Spelling | None:
        if cell not in self._windows:
            self._windows[cell] = ManagedWindow(self._unit, self._target, self._spaces.device, cell)
        window = self._windows[cell]
        is_usable = "{bank}" in window.write and not window.out_of_reach(function)
        return window.spelling(function) if is_usable else None


def all_of(restores: Iterable[Spelling | None]) -> Restores | None:
    """None if one is missing, or there are none."""
    found = dict.fromkeys(restores)
    return tuple(filter(None, found)) if found and None not in found else None
