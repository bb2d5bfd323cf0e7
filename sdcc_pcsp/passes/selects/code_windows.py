"""Decides how each function keeps the code that called it, or its own, in view.

Code that runs from a window may not select in it, so each of its accesses to another bank is
*routed* through a routine in common code. Common code that banked code may call is *guarded*: it
saves the bank on entry and puts it back at each return. Where it could tell the difference
meanwhile, or runs code that we cannot see, its accesses are routed too.
"""

from collections.abc import Iterator
from typing import NamedTuple

from sdcc_pcsp.analysis import library
from sdcc_pcsp.analysis.accesses import Accesses
from sdcc_pcsp.analysis.call_graph import is_banked
from sdcc_pcsp.analysis.pointer_uses import is_plain_access
from sdcc_pcsp.errors import Notice
from sdcc_pcsp.frontend.lvalues import is_device
from sdcc_pcsp.frontend.tree import Expr, Function, Op
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.target.device import Cell
from sdcc_pcsp.target.managed_window import ManagedWindow
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.windows import Bank


class Restore(NamedTuple):
    """C that puts a window back: `write`, with the value of `read` for `{bank}` if there is one."""

    read: str
    write: str


class Routed(NamedTuple):
    function: Function
    restores: tuple[Restore, ...]
    banks: dict[int, Bank]  # of the pointers that it uses: an access has one, a call its arguments


class RestorePlan(NamedTuple):
    routed: dict[Expr, Routed]
    guarded: dict[Function, tuple[Restore, ...]]
    notices: tuple[Notice, ...]


def plan_restores(accesses: Accesses, target: Target) -> RestorePlan:
    """Raises for a function that would switch code out, and cannot bring it back."""
    plan = RestorePlan({}, {}, ())
    notices = [n for w in accesses.code.windows for n in _Planner(accesses, target, w).add_to(plan)]
    return plan._replace(notices=tuple(notices))


class _Planner:
    def __init__(self, accesses: Accesses, target: Target, window: str) -> None:
        self._accesses, self._target, self._window = accesses, target, window
        self._unit, self._code, self._events = accesses.unit, accesses.code, accesses.events[window]
        self._cells = self._code.windows[window]
        self._uses = {f: dict(self._foreign(f)) for f in self._unit.functions.values()}

    def add_to(self, plan: RestorePlan) -> Iterator[Notice]:
        yield from self._far_calls()
        graph, told = self._events.graph, False
        pending = [function for function in self._uses if self._must_keep(function)]
        for function in pending:
            reached = graph.reached(function)
            first = next((use for f in reached for use in self._uses[f].items()), None)
            if first is None:
                continue
            restores = self._restores(function)
            if restores is None:
                notice = self._cannot_restore(function, *first)
                yield from [notice] if notice and not told else ()
                told |= notice is not None
            elif self._can_guard(function) and not any(map(self._looks_out, reached)):
                plan.guarded[function] = (*plan.guarded.get(function, ()), *restores)
            else:
                for node, bank in self._uses[function].items():
                    before = plan.routed[node].restores if node in plan.routed else ()
                    plan.routed[node] = Routed(function, before + restores, self._banks(node, bank))
                pending += [f for f in graph.callees[function] if f not in pending]

    def _foreign(self, function: Function) -> Iterator[tuple[Expr, Bank]]:
        """The nodes whose select would switch out what the function or its caller runs from."""
        own = self._code.resident if self._events.runs_in_window(function) else None
        for node in () if self._code.is_selecting(function) else function.nodes:
            for bank in self._accesses.needs(node):
                if bank in self._code.banks and bank.window == self._window and bank != own:
                    yield node, bank

    def _must_keep(self, function: Function) -> bool:
        """Nothing in a bank calls `main`, and a handler or a trampoline has a save of its own."""
        symbol = function.symbol
        if self._events.runs_in_window(function):
            return True
        is_kept = symbol.has("__interrupt") or is_banked(symbol, self._target)
        return not (symbol.is_private or function.name == "main" or is_kept)

    def _can_guard(self, function: Function) -> bool:
        symbol = function.symbol
        is_plain = not symbol.has("__naked") and symbol.type.inner.shape is not Shape.RECORD
        return is_plain and self._code.resident is None

    def _looks_out(self, function: Function) -> bool:
        """Whether it may need its caller's bank on the way, or mean to leave another."""
        accesses = self._accesses
        for node in function.nodes:
            if node.op is Op.ASSEMBLY or self._events.selects_by_hand(node):
                return True
            if node.op is Op.CALL and not self._events.body_of(node):
                is_pure = node.callee and node.callee.name in library.PURE
                if not is_pure or accesses.passes_lost_pointer(node):
                    return True
            elif (
                is_plain_access(node) and not is_device(node.operands[0]) and accesses.is_lost(node)
            ):
                return True
        return False

    def _banks(self, node: Expr, bank: Bank) -> dict[int, Bank]:
        if node.op is not Op.CALL:
            return {0: bank}
        values = enumerate(self._accesses.points_to.arguments[node])
        return {
            position: bank
            for position, value in values
            if node.operands[position + 1].type.shape is Shape.POINTER
            if bank in self._accesses.origins.by_bank(value, self._window)
        }

    def _restores(self, function: Function) -> tuple[Restore, ...] | None:
        in_bank = self._events.runs_in_window(function)
        found = [self._restore(cell, function, in_bank=in_bank) for cell in self._cells]
        if all(found):
            return tuple(filter(None, found))
        own = self._code.resident
        return (Restore("", f"{own.selector}()"),) if in_bank and own and own.selector else None

    def _restore(self, cell: Cell, function: Function, *, in_bank: bool) -> Restore | None:
        """A bank that is known beats a shadow, which is only as good as the program's care."""
        window = ManagedWindow(self._unit, self._target, self._accesses.spaces.device, cell)
        if "{bank}" not in window.write or window.out_of_reach(function):
            return None
        number = cell.window.bank_of_area(self._code.areas.get(cell, "")) if in_bank else None
        if number not in (None, cell.window.automatic) and (window.shadowed or not window.read):
            return Restore("", window.write.replace("{bank}", str(number)))
        return Restore(window.read, window.write) if window.read else None

    def _cannot_restore(self, function: Function, node: Expr, bank: Bank) -> Notice | None:
        """An error where banked code is known to be there, and a remark where it only may be."""
        code, tokens, cell = self._code, self._unit.tokens, self._cells[0]
        shadow = cell.window.shadow
        remedy = f"give window '{cell.window.name}' a `read` and a `write` in a bank model"
        if shadow and not self._unit.lookup(shadow):
            remedy = f"declare {shadow}, which tells the bank in force, or {remedy}"
        whose = "its own" if self._events.runs_in_window(function) else "a banked caller's"
        message = (
            f"'{self._unit.quote(node)}' selects {bank.name}, and {function.name}() cannot bring"
            f" {whose} code bank back; {remedy}"
        )
        is_modelled = cell.model not in self._accesses.spaces.detected
        is_known = code.resident or is_modelled or {"__banked", "__nonbanked"} & {*tokens.values}
        if bank not in code.sure:
            message = f"if its selector changes the code bank: {message}"
            return (
                Notice("warning", message, tokens.location(node.first)) if code.resident else None
            )
        if is_known:
            raise tokens.error(node.first, message)
        return Notice("note", message, tokens.location(node.first))

    def _far_calls(self) -> Iterator[Notice]:
        """A `__banked` function of another file runs with its own bank in the window."""
        for call, values in self._accesses.points_to.arguments.items():
            if self._events.switches_in(call) and not self._unit.callee(call):
                given = zip(call.operands[1:], values, strict=True)
                pointers = [value for each, value in given if each.type.shape is Shape.POINTER]
                banks = self._accesses.origins.sure(frozenset().union(*pointers), self._window)
                if banks := {b: own for b, own in banks.items() if b in self._code.sure}:
                    message = (
                        f"{self._unit.quote(call.operands[0])}() runs from a code bank, so it"
                        f" cannot read {self._accesses.origins.describe(banks, 'or')} through a"
                        " plain pointer unless that is its own bank"
                    )
                    yield Notice("warning", message, self._unit.tokens.location(call.first))
