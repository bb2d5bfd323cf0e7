"""The C that saves a window's bank and puts it back, as one function of a file can spell it."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from sdcc_pcsp.analysis.call_graph import CallGraph, call_graph
from sdcc_pcsp.analysis.selector_state import Remembered
from sdcc_pcsp.analysis.selector_windows import Evidence
from sdcc_pcsp.analysis.spaces import AddressSpaces
from sdcc_pcsp.errors import Notice
from sdcc_pcsp.frontend.lvalues import register_of, root_of
from sdcc_pcsp.frontend.tree import STORES, Function, Kind, Op, Unit
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.target.device import Cell
from sdcc_pcsp.target.loading import SHIPPED
from sdcc_pcsp.target.managed_window import ManagedWindow
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.spelling import Spelling, addresses_in
from sdcc_pcsp.target.windows import Bank, names_in

# Each `write` takes the value of its `read` for `{bank}`. One without a `read` knows its bank.
Restores = tuple[Spelling, ...]


class Restorer:
    def __init__(self, unit: Unit, target: Target, spaces: AddressSpaces) -> None:
        self._unit, self._target, self._spaces = unit, target, spaces
        self._windows: dict[Cell, ManagedWindow] = {}
        self.notices: list[Notice] = []

    def with_shadows(self, restores: Restores, window: str, function: Function) -> Restores:
        """Also the shadows that the window's selectors keep, and the model does not know.

        Whatever else they remember gets a warning: it may hold more than the bank.
        """
        writes = " ".join(each.write for each in restores)
        is_own_code = any(name in self._unit.functions for name in names_in(writes))
        stores = defaultdict[str, list[Remembered]](list)
        for bank in (each for each in self._spaces.banks if each.window == window):
            for each in self._spaces.evidence[bank.selector].state:
                stores[each.name].append(each)
        for own in stores.values():
            first, copies = own[0], dict.fromkeys(each.copy for each in own)
            if not self._is_restored(first, writes):
                symbol = root_of(first.lvalue).symbol if first.lvalue else None
                if "" in copies or not symbol or symbol.owner or not function.can_name(symbol):
                    self._warn(first, "is left as it is when we put the bank back")
                    continue
                restores += tuple(Spelling(f"{copy} = {{bank}}", copy) for copy in copies)
            is_trusted = any(each.is_tested for each in own) and not self._is_the_register(first)
            if is_trusted and not is_own_code and self._may_be_interrupted(function):
                self._warn(first, "may be found stale by a handler while we put the bank back")
        return restores

    def _is_restored(self, store: Remembered, writes: str) -> bool:
        """By the model's C, or by the functions that it calls. Another file's are trusted."""
        unit, names = self._unit, names_in(writes)
        called = [s for s in map(unit.lookup, names) if s and s.type.shape is Shape.FUNCTION]
        if store.name in names or any(each.name not in unit.functions for each in called):
            return True
        reached = self._graph.reached(*(unit.functions[s.name] for s in called))
        nodes = (node for function in reached for node in function.nodes)
        if store.lvalue is None:
            return any(node.op is Op.ASSEMBLY for node in nodes)
        where, effect = register_of(store.lvalue), self._spaces.device.register_effect(store.lvalue)
        if (effect and effect.selects) or where in addresses_in(writes):
            return True
        return any(node.op in STORES and register_of(node.operands[0]) == where for node in nodes)

    @cached_property
    def _graph(self) -> CallGraph[Function]:
        return call_graph(self._unit, self._unit.callee)

    def _is_the_register(self, store: Remembered) -> bool:
        effect = self._spaces.device.register_effect(store.lvalue) if store.lvalue else None
        return bool(effect and any(not cell.is_shadow for cell in effect.selects))

    def _may_be_interrupted(self, function: Function) -> bool:
        handlers = [f for f in self._unit.functions.values() if f.symbol.has("__interrupt")]
        return bool(handlers) and function not in handlers

    def _warn(self, store: Remembered, problem: str) -> None:
        message = (
            f"a selector sets '{store.name}', which {problem}; if it tells the bank, give the"
            " window a `write` that sets both, such as a call of your own (--pcsp-model)"
        )
        self.notices.append(Notice("warning", message, self._unit.tokens.location(store.token)))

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

    def for_handler(self, handler: Function, window: str, bank: Bank | None) -> Restores | None:
        """What undoes a select of one bank, or as many as can be undone of any in the window."""
        spaces, own = self._spaces, self._spaces.windows[window]
        if handler.symbol.has("__naked") or handler.symbol.type.inner.shape is not Shape.VOID:
            return None
        if own.lists_spaces and own.read and own.write:
            # Only a `return` puts the restore within the scope of the handler's own names.
            returns = any(each.kind is Kind.RETURN for each in handler.statements)
            named = {each.symbol.name for each in handler.declarators}
            is_hidden = returns and not named.isdisjoint(names_in(own.write))
            return None if is_hidden else (Spelling(own.write, own.read),)
        if bank is None and all(each.window != window for each in spaces.banks):
            cells = (cell for cell in spaces.device.cells if cell.window is own)
            return all_of(self.by_reading(cell, handler) for cell in cells if not cell.is_shadow)
        if bank is None:
            each = (
                self.for_handler(handler, window, b) for b in spaces.banks if b.window == window
            )
            return all_of(restore for restores in each for restore in restores or ())
        evidence = spaces.evidence[bank.selector]
        return all_of(
            self.by_reading(cell, handler) if self._keeps_shadow(evidence, cell) else None
            for cell in (evidence.changed if evidence.is_sure else ())
        )

    def hidden_from(self, function: Function, window: str) -> str | None:
        """A name in the model's `read` or `write` that the function cannot use."""
        own = self._spaces.windows[window]
        for name in names_in(f"{own.read} {own.write}"):
            if not ((symbol := self._unit.lookup(name)) and function.can_name(symbol)):
                return name
        return None

    def _keeps_shadow(self, evidence: Evidence, cell: Cell) -> bool:
        """A handler may break in after any select. Another file's selector is taken on trust."""
        shadow = self._unit.lookup(cell.window.shadow)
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
