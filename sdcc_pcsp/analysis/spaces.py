"""The named address spaces of one file, as banks in the windows of its device."""

from collections.abc import Sequence
from itertools import chain

from sdcc_pcsp.analysis.selector_windows import Evidence, evidence_for
from sdcc_pcsp.frontend.lvalues import Register
from sdcc_pcsp.frontend.tree import Expr, Function, Kind, Unit
from sdcc_pcsp.frontend.types import Space
from sdcc_pcsp.target.device import Cell, Device
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.windows import DEFAULT_WINDOW, Bank, Model, Window


class AddressSpaces:
    """A model may list the spaces of a window. The others are told apart by their selectors and
    their names if all of them can be, and otherwise share one window, as under stock SDCC.

    `windows` are those that the compile has to mind. A file with an interrupt handler minds each
    that can be saved, and a file of a summarised program minds `every_window`.
    """

    def __init__(
        self, unit: Unit, target: Target, models: Sequence[Model], *, every_window: bool
    ) -> None:
        self.device = device = Device([unit], [*models, Model("", "", (DEFAULT_WINDOW,))])
        named = [cell for cell in device.cells if not cell.is_shadow]
        # An empty selector only names an area: its objects are always in view.
        spaces = [s for s in unit.spaces.values() if not _is_empty(unit.functions.get(s.selector))]
        if spaces:
            device.detect([target.port])
        self.detected = {cell.model for cell in device.cells} - {cell.model for cell in named}
        self.evidence = evidence_for(spaces, unit, target, device)  # by selector
        self.cells = cells = _cells_of(spaces, self.evidence, named)  # by selector
        self.by_selector: dict[str, Bank] = {}
        for space in spaces:
            window = cells[space.selector].window.name
            self.by_selector.setdefault(space.selector, Bank(space.name, space.selector, window))
        self.banks = list(self.by_selector.values())

        has_handler = any(f.symbol.has("__interrupt") for f in unit.functions.values())
        minded = [cell for cell in named if every_window or (has_handler and _is_saved(cell))]
        self.windows: dict[str, Window] = {}
        self._changes: dict[Cell, set[str]] = {}  # the windows that a cell's registers stand for
        for cell in (*minded, *cells.values()):
            self.windows.setdefault(cell.window.name, cell.window)
            self._changes[cell] = {cell.window.name}
        for selector, found in self.evidence.items():
            cell = cells[selector]
            device.add_registers(cell, found.stores)
            for other in found.cells if found.is_sure else ():
                self._changes.setdefault(other, set()).add(cell.window.name)
        self.registers: dict[Register, set[str]] = {}  # the windows that each is known to change
        for cell, windows in self._changes.items():
            device.add_registers(cell, device.registers_of(cell))
            for register in cell.stores:
                self.registers.setdefault(register, set()).update(windows)
        self.everywhere = frozenset(self.windows)
        # A shipped model does not know every register of a mapper that it was not named for.
        self.knows_all_registers = all(c.window.registers and c in named for c in self._changes)

    def bank_of(self, space: Space | None) -> Bank | None:
        return self.by_selector.get(space.selector) if space else None

    def selecting_functions(self, window: str) -> list[str]:
        """Those that a model says select their first argument."""
        cells = (cell for cell, windows in self._changes.items() if window in windows)
        return [name for cell in cells for name in cell.window.functions]

    def windows_written(self, lvalue: Expr) -> frozenset[str]:
        effect = self.device.register_effect(lvalue)
        cells = effect.cells if effect else ()
        return frozenset(window for cell in cells for window in self._changes.get(cell, ()))


def uses_banks(unit: Unit) -> bool:
    """Whether the unit defines or handles anything in a named space, rather than only naming it."""
    defined = [d for statement in unit.statics for d in statement.declarators]
    initial = (node for d in defined if d.init for node in d.init.walk()) if unit.spaces else ()
    types = chain((d.symbol.type for d in defined), (n.type for n in chain(unit.nodes(), initial)))
    return any(own.space or own.pointee_space for own in types)


def _cells_of(
    spaces: Sequence[Space], evidence: dict[str, Evidence], named: Sequence[Cell]
) -> dict[str, Cell]:
    """The window of each selector. Windows that one selector may change are taken as one."""
    default = next(cell for cell in named if cell.window.name == DEFAULT_WINDOW.name)
    found: dict[str, Cell] = {}
    for cell in named:
        found |= {
            s.selector: cell
            for s in spaces
            if s.selector not in found and cell.window.shows(s.name)
        }
    others = {s: each for s, each in evidence.items() if s not in found}
    mappers = (each.is_sure and all(c.has_mapper for c in each.cells) for each in others.values())
    if default.window is not DEFAULT_WINDOW or not all(mappers):
        return found | dict.fromkeys(others, default)
    groups: list[set[str]] = []
    for each in others.values():
        names = {name for c in each.cells for name in (c.window.name, c.window.overlaps) if name}
        merged = names.union(*(group for group in groups if group & names))
        groups = [*(group for group in groups if not group & names), merged]
    cells = sorted({cell for each in others.values() for cell in each.cells}, key=lambda c: c.index)
    for selector, each in others.items():
        group = next(group for group in groups if each.cells[0].window.name in group)
        found[selector] = next(cell for cell in cells if cell.window.name in group)
    return found


def _is_empty(function: Function | None) -> bool:
    inert = (Kind.BLOCK, Kind.EXPRESSION, Kind.RETURN)
    if function is None or function.symbol.has("__naked"):
        return False
    return all(statement.kind in inert and not statement.expr for statement in function.statements)


def _is_saved(cell: Cell) -> bool:
    window = cell.window
    return bool(window.read and window.write and (window.lists_spaces or window.holds))
