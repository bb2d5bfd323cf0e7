"""Which windows the `manage` setting takes over in a file."""

from collections.abc import Iterator

from sdcc_pcsp.analysis.spaces import AddressSpaces
from sdcc_pcsp.errors import Location, PcspError
from sdcc_pcsp.frontend.tree import Expr, Op, Storage, Symbol, Unit
from sdcc_pcsp.settings import EVERY, Settings
from sdcc_pcsp.target.device import Device, load_models
from sdcc_pcsp.target.loading import SHIPPED, shipped_model
from sdcc_pcsp.target.managed_window import ManagedWindow
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.windows import DEFAULT_WINDOW, Model


def windows_in_use(unit: Unit, target: Target, settings: Settings) -> list[ManagedWindow]:
    """Those that are asked for, and that the file selects or names something in."""
    models = load_models(settings.models)
    device = Device([unit], models)
    device.detect([target.port])
    cells = [cell for cell in device.cells if not cell.is_shadow]
    if missing := set(settings.manage) - {EVERY, *(cell.window.name for cell in cells)}:
        # One setting serves a whole project, in which some files declare no device.
        known = {w.name for model in (*models, *map(shipped_model, SHIPPED)) for w in model.windows}
        if unknown := missing - known:
            listed = ", ".join(sorted(known))
            raise PcspError(f"no model has a window {min(unknown)} to manage; there are {listed}")
    found = []
    for cell in cells:
        named = cell.window.name in settings.manage
        managed = ManagedWindow(unit, target, device, cell)
        if not (named or EVERY in settings.manage) or not _is_used(managed):
            continue
        obstacle = "its model has no `write`" if "{bank}" not in managed.write else ""
        spaces = AddressSpaces(unit, target, _with_spaces(device), every_window=False)
        if space := _space_in(managed, spaces):
            obstacle = f"the selector of '{space}' may change it; put the space in another window"
        # A file that names paged objects may be counting on us for their selects.
        if obstacle and (named or any(managed.place_of(node.symbol) for node in unit.nodes())):
            problem = f"cannot manage window '{cell.window.name}': {obstacle}"
            raise PcspError(problem, Location(unit.tokens.source))
        if not obstacle:
            found.append(managed)
    return found


def _with_spaces(device: Device) -> list[Model]:
    return [Model(cell.model, "", (cell.window,)) for cell in device.cells if cell.window.spaces]


def _is_used(managed: ManagedWindow) -> bool:
    for node in managed.unit.nodes():
        called = node.callee.name if node.callee else ""
        selects = managed.may_select(node) and managed.is_register(node.operands[0])
        if selects or called in managed.window.functions or managed.place_of(node.symbol):
            return True
    values = static_values(managed.unit)
    return any(managed.place_of(holder) or managed.place_of(node.symbol) for holder, node in values)


def static_values(unit: Unit) -> Iterator[tuple[Symbol, Expr]]:
    """Each node in the initial value of an object of static duration, with that object."""
    for statement in unit.statics:
        for each in statement.declarators:
            if each.init and each.symbol.storage is not Storage.AUTO:
                yield from ((each.symbol, node) for node in each.init.walk())


def _space_in(managed: ManagedWindow, spaces: AddressSpaces) -> str | None:
    """A named address space whose selects, which are placed later, could change the window."""
    for bank in spaces.banks:
        selector = managed.unit.functions.get(bank.selector)
        nodes = selector.nodes if selector else []
        seen = selector and not any(node.op in (Op.CALL, Op.ASSEMBLY) for node in nodes)
        apart = bank.window not in (managed.window.name, DEFAULT_WINDOW.name)
        if bank.window == managed.window.name or any(map(managed.may_select, nodes)):
            return bank.name
        if not (seen or apart):
            return bank.name
    return None
