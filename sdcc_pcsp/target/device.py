"""The banks of one file, the windows that show them, and the stores that can change a window."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from sdcc_pcsp.frontend.lvalues import Register, register_of
from sdcc_pcsp.frontend.tree import Expr, Function, Kind, Op, Unit
from sdcc_pcsp.frontend.types import Space
from sdcc_pcsp.target.windows import Window

DEFAULT_WINDOW = Window("default")


class Bank(NamedTuple):
    """What one selector shows. Spaces that share a selector are one bank, named by the first."""

    name: str
    selector: str
    window: str


class Layout:
    """Spaces that no model puts in a window share one, as they do under stock SDCC.

    A file that makes promises to others must mind `every_window`, not just those that it uses.
    One with an interrupt handler must mind every window that can be saved.
    """

    def __init__(self, unit: Unit, declared: Sequence[Window], *, every_window: bool) -> None:
        self.windows = {w.name: w for w in (*declared, _default(declared)) if every_window}
        if any(function.symbol.has("__interrupt") for function in unit.functions.values()):
            showing = (w for w in declared if w.spaces or w.name == DEFAULT_WINDOW.name)
            self.windows |= {w.name: w for w in showing if w.read and w.write}
        self.by_selector: dict[str, Bank] = {}
        self.registers: dict[Register, set[str]] = {}  # the windows that a store may change
        for space in unit.spaces.values():
            body = unit.functions.get(space.selector)
            # An empty selector only names an area: its objects are always in view.
            if space.selector in self.by_selector or (body and _is_empty(body)):
                continue
            window = _window_of(space, unit.spaces.values(), declared)
            self.windows[window.name] = window
            self.by_selector[space.selector] = Bank(space.name, space.selector, window.name)
            for register in _stores(body, unit) if body else ():
                self.registers.setdefault(register, set()).add(window.name)
        for window in self.windows.values():
            for register in _named_registers(window, unit):
                self.registers.setdefault(register, set()).add(window.name)
        self.banks = list(self.by_selector.values())
        self.everywhere = frozenset(self.windows)
        self.knows_all_registers = all(window.registers for window in self.windows.values())

    def bank_of(self, space: Space | None) -> Bank | None:
        return self.by_selector.get(space.selector) if space else None

    def windows_written(self, lvalue: Expr) -> frozenset[str]:
        register = register_of(lvalue) if self.registers else None
        return frozenset(self.registers.get(register, ()) if register is not None else ())


def uses_banks(unit: Unit) -> bool:
    """Whether the unit defines or handles anything in a named space, rather than only naming it."""
    defined = (d.symbol.type for statement in unit.statics for d in statement.declarators)
    handled = (node.type for function in unit.functions.values() for node in function.nodes())
    return any(own.space or own.pointee_space for own in chain(defined, handled))


def _window_of(space: Space, spaces: Iterable[Space], declared: Sequence[Window]) -> Window:
    names = [other.name for other in spaces if other.selector == space.selector]
    return next((w for w in declared if any(map(w.shows, names))), _default(declared))


def _default(declared: Sequence[Window]) -> Window:
    return next((w for w in declared if w.name == DEFAULT_WINDOW.name), DEFAULT_WINDOW)


def _is_empty(function: Function) -> bool:
    inert = (Kind.BLOCK, Kind.EXPRESSION, Kind.RETURN)
    statements = function.body.walk()
    return not function.symbol.has("__naked") and all(
        statement.kind in inert and not statement.expr for statement in statements
    )


def _named_registers(window: Window, unit: Unit) -> list[Register]:
    found = list(window.registers)
    for register in window.registers:
        symbol = unit.lookup(register) if isinstance(register, str) else None
        if symbol and symbol.value is not None:
            found.append(symbol.value)
    return found


def _stores(selector: Function, unit: Unit) -> list[Register]:
    """What a selector writes, itself or through the functions that it calls."""
    found: list[Register] = []
    pending, seen = [selector], {selector.name}
    while pending:
        for node in pending.pop().nodes():
            if node.op in (Op.ASSIGN, Op.INCREMENT):
                register = register_of(node.operands[0])
                found += [] if register is None else [register]
            elif node.op is Op.CALL and node.callee and node.callee.name not in seen:
                seen.add(node.callee.name)
                callee = unit.functions.get(node.callee.name)
                pending += [callee] if callee else []
    return found
