"""The named address spaces of one file, as banks in the windows of its device."""

from collections.abc import Sequence
from functools import cache
from itertools import chain

from sdcc_pcsp.analysis.call_graph import call_graph
from sdcc_pcsp.frontend.lvalues import Register, register_of
from sdcc_pcsp.frontend.tree import STORES, Expr, Function, Kind, Unit
from sdcc_pcsp.frontend.types import Space
from sdcc_pcsp.target.device import Cell, Device
from sdcc_pcsp.target.windows import DEFAULT_WINDOW, Bank, Model, Window


class AddressSpaces:
    """Spaces that no model puts in a window share one, as they do under stock SDCC.

    `windows` are those that the compile has to mind. A file with an interrupt handler minds each
    that can be saved, and a file of a summarised program minds `every_window`.
    """

    def __init__(self, unit: Unit, models: Sequence[Model], *, every_window: bool) -> None:
        self._device = Device([unit], [*models, Model("", "", (DEFAULT_WINDOW,))])
        cells = [cell for cell in self._device.cells if not cell.is_shadow]
        default = next(cell for cell in cells if cell.window.name == DEFAULT_WINDOW.name)
        has_handler = any(f.symbol.has("__interrupt") for f in unit.functions.values())
        minded = [cell for cell in cells if every_window or (has_handler and _is_saved(cell))]
        self.by_selector: dict[str, Bank] = {}
        graph = cache(lambda: call_graph(unit, unit.callee))
        for space in unit.spaces.values():
            body = unit.functions.get(space.selector)
            # An empty selector only names an area: its objects are always in view.
            if space.selector in self.by_selector or (body and _is_empty(body)):
                continue
            names = [s.name for s in unit.spaces.values() if s.selector == space.selector]
            cell = next((c for c in cells if any(map(c.window.shows, names))), default)
            minded.append(cell)
            self.by_selector[space.selector] = Bank(space.name, space.selector, cell.window.name)
            for function in graph().reached(body) if body else ():
                cell.stores.update(_stored_by(function))
        self.windows: dict[str, Window] = {}
        self.registers: dict[Register, set[str]] = {}  # the windows that each is known to change
        for cell in minded:
            self.windows.setdefault(cell.window.name, cell.window)
            cell.stores.update(_named_registers(cell.window, unit))
            for register in cell.stores:
                self.registers.setdefault(register, set()).add(cell.window.name)
        self.banks = list(self.by_selector.values())
        self.everywhere = frozenset(self.windows)
        self.knows_all_registers = all(window.registers for window in self.windows.values())

    def bank_of(self, space: Space | None) -> Bank | None:
        return self.by_selector.get(space.selector) if space else None

    def windows_written(self, lvalue: Expr) -> frozenset[str]:
        effect = self._device.register_effect(lvalue)
        cells = effect.cells if effect else ()
        return self.everywhere.intersection(c.window.name for c in cells if not c.is_shadow)


def uses_banks(unit: Unit) -> bool:
    """Whether the unit defines or handles anything in a named space, rather than only naming it."""
    defined = (d.symbol.type for statement in unit.statics for d in statement.declarators)
    handled = (node.type for node in unit.nodes())
    return any(own.space or own.pointee_space for own in chain(defined, handled))


def _is_empty(function: Function) -> bool:
    inert = (Kind.BLOCK, Kind.EXPRESSION, Kind.RETURN)
    return not function.symbol.has("__naked") and all(
        statement.kind in inert and not statement.expr for statement in function.statements
    )


def _named_registers(window: Window, unit: Unit) -> list[Register]:
    found = list(window.registers)
    for register in window.registers:
        symbol = unit.lookup(register) if isinstance(register, str) else None
        if symbol and symbol.value is not None:
            found.append(symbol.value)
    return found


def _is_saved(cell: Cell) -> bool:
    window = cell.window
    return bool(
        window.read and window.write and (window.spaces or window.name == DEFAULT_WINDOW.name)
    )


def _stored_by(function: Function) -> list[Register]:
    places = (register_of(node.operands[0]) for node in function.nodes if node.op in STORES)
    return [place for place in places if place is not None]
