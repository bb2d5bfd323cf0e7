"""Decides how each function keeps the code that called it, or its own, in view.

Code that runs from a window may not select in it, so each of its accesses to another bank is
*routed* through a routine in common code. Common code that banked code may call is *guarded*: it
saves the bank on entry and puts it back at each return. Where it could tell the difference
meanwhile, or runs code that we cannot see, its accesses are routed too. So are those of a function
that selects a bank by hand in order to call code in it.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from sdcc_pcsp.analysis import library
from sdcc_pcsp.analysis.accesses import Accesses
from sdcc_pcsp.analysis.hand_selects import select_in_assembly
from sdcc_pcsp.analysis.observers import is_special_register
from sdcc_pcsp.analysis.pointer_uses import is_plain_access
from sdcc_pcsp.analysis.reentrancy import obstacle_to_reentrancy
from sdcc_pcsp.errors import Notice
from sdcc_pcsp.frontend.lvalues import register_of, root_of
from sdcc_pcsp.frontend.tree import Expr, Function, Op, Storage
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.passes.selects.code_hazards import CodeHazards
from sdcc_pcsp.passes.selects.hazards import handlers_of
from sdcc_pcsp.passes.selects.restoring import Restorer, Restores, all_of
from sdcc_pcsp.target.device import Cell
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.spelling import Spelling
from sdcc_pcsp.target.windows import Bank

_END_OF_GAME_BOY_ROM = 0x8000


class Routed(NamedTuple):
    """An access or a call that is to run in a routine in common code."""

    function: Function
    restores: Restores
    banks: dict[int, Bank]  # of the pointers that it uses: an access has one, a call its arguments


class RestorePlan(NamedTuple):
    routed: dict[Expr, Routed]
    guarded: dict[Function, Restores]
    unguarded: set[tuple[str, str]]  # each window with the functions that make no select in it
    guarded_in: set[tuple[str, str]]  # and with those that are guarded in it
    notices: list[Notice]


def plan_restores(accesses: Accesses, target: Target) -> RestorePlan:
    """Raises for a function that would switch code out, and cannot bring it back."""
    plan = RestorePlan({}, {}, set(), set(), [])
    for window in accesses.code.windows:
        _Planner(accesses, target, window).add_to(plan)
    return plan


class _Planner:
    def __init__(self, accesses: Accesses, target: Target, window: str) -> None:
        self._accesses, self._target, self._window = accesses, target, window
        self._unit, self._code, self._events = accesses.unit, accesses.code, accesses.events[window]
        self._restorer = Restorer(accesses.unit, target, accesses.spaces)
        self._hazards = CodeHazards(accesses, target, window)
        self._uses = {f: dict(self._foreign(f)) for f in self._unit.functions.values()}

    def add_to(self, plan: RestorePlan) -> None:
        graph, hazards, code = self._events.graph, self._hazards, self._code
        hazards.check_file()
        handlers = () if self._window in code.resident else handlers_of(self._accesses)
        # They have a save of their own, unless the program may call them too.
        saved = [f for f in handlers if f.symbol.storage is Storage.STATIC and not graph.callers[f]]
        pending = [
            f
            for f in self._uses
            if (code.may_return_into(self._window, f) and f not in saved)
            or self._calls_into_banks(f)
        ]
        for function in pending:
            reached = graph.reached(function)
            first = next((use for f in reached for use in self._uses[f].items()), None)
            restores = self._restores(function) if first else ()
            if first and restores is None:
                hazards.cannot_restore(function, *first)
                continue
            if restores:
                hazards.check_result(function)
                hazards.check_shadow_is_kept(function, restores)
                restores = self._restorer.with_shadows(restores, self._window, function)
            if restores and self._can_guard(function) and not any(map(self._looks_out, reached)):
                plan.guarded[function] = (*plan.guarded.get(function, ()), *restores)
                plan.guarded_in.add((self._window, function.name))
                continue
            for node, bank in self._uses[function].items():
                hazards.check_routed(node, bank)
                before = plan.routed.get(node, Routed(function, (), {}))
                used = before.banks | self._banks(node, bank)
                plan.routed[node] = Routed(function, before.restores + (restores or ()), used)
            plan.unguarded.add((self._window, function.name))
            pending += [f for f in graph.callees[function] if f not in pending]
        plan.notices.extend((*hazards.notices, *self._restorer.notices))

    def _calls_into_banks(self, function: Function) -> bool:
        """Whether it may select a bank by hand, and then call code there without a trampoline."""
        events = self._events
        if self._code.is_selecting(function) or not self._selecting_by_hand:
            return False
        reached = [f for f in events.graph.reached(function) if not self._code.is_selecting(f)]
        calls = (c for f in reached for c in f.calls if not events.selects_by_hand(c))
        return (
            not self._selecting_by_hand.isdisjoint(reached)
            and not all(map(self._hazards.is_in_common, calls))
            and self._restores(function) is not None
        )

    @cached_property
    def _selecting_by_hand(self) -> set[Function]:
        """Assembly may, if it stores or calls."""
        device = self._accesses.spaces.device

        def may_select(node: Expr) -> bool:
            if node.op is not Op.ASSEMBLY:
                return self._events.selects_by_hand(node)
            select = select_in_assembly(node, self._unit, device)
            return bool(select.disturbs or select.opaque)

        return {f for f in self._unit.functions.values() if any(map(may_select, f.nodes))}

    def _foreign(self, function: Function) -> Iterator[tuple[Expr, Bank]]:
        """The nodes whose select would switch out what the function or its caller runs from."""
        is_there = self._code.is_in(self._window, function)
        own = self._code.resident[self._window] if is_there else None
        for node in () if self._code.is_selecting(function) else function.nodes:
            for bank in self._accesses.needs(node):
                if bank in self._code.banks and bank.window == self._window and bank != own:
                    yield node, bank

    def _can_guard(self, function: Function) -> bool:
        """An inline function may end up in the bank of its caller.

        A handler may share the function, so the saved bank goes on the stack, unless the function
        has static parameters already.
        """
        symbol, target = function.symbol, self._target
        is_shared = target.has_static_locals(symbol) and len(function.parameters) < 2
        if is_shared and obstacle_to_reentrancy(function, self._unit, target):
            return False
        if symbol.has("__naked") or symbol.type.inner.shape is Shape.RECORD:
            return False
        return not (symbol.inline and self._window in self._code.resident)

    def _looks_out(self, function: Function) -> bool:
        """Whether it may need its caller's bank on the way, or mean to leave another."""
        return self._events.runs_in_window(function) or any(map(self._may_look, function.nodes))

    def _may_look(self, node: Expr) -> bool:
        accesses, points_to = self._accesses, self._accesses.points_to
        if node.op is Op.ASSEMBLY or self._events.selects_by_hand(node):
            return True
        if node.op is Op.CALL and not self._events.body_of(node):
            if not (node.callee and node.callee.name in library.PURE - library.TAKE_VA_LIST):
                return True
            return any(accesses.reads_code_bank(node, n) for n in range(len(node.operands) - 1))
        if node.op is not Op.LOAD or node.operands[0].type.space:
            return False
        lvalue = node.operands[0]
        if self._window in accesses.spaces.windows_written(lvalue):
            return True  # it asks which bank that is
        if isinstance(address := register_of(lvalue), int):
            return self._may_be_rom(lvalue, address)
        if is_plain_access(node):
            return accesses.may_be_in_code_bank(points_to.places[lvalue])
        root = root_of(lvalue)
        return accesses.code.may_hold(root.symbol or root)

    def _may_be_rom(self, lvalue: Expr, address: int) -> bool:
        """A bank may have a header at a fixed address."""
        family = self._target.family
        if family == "mcs51":
            return lvalue.type.memory == "__code" or (lvalue.type.const and not lvalue.type.memory)
        is_beyond = family == "sm83" and address >= _END_OF_GAME_BOY_ROM
        return not (is_beyond or is_special_register(lvalue, self._target))

    def _banks(self, node: Expr, bank: Bank) -> dict[int, Bank]:
        if node.op is not Op.CALL:
            return {0: bank}
        origins = self._accesses.origins
        return {
            position: bank
            for position, value in enumerate(self._accesses.points_to.arguments[node])
            if node.operands[position + 1].type.shape is Shape.POINTER
            if bank in origins.by_bank(value, self._window)
        }

    def _restores(self, function: Function) -> Restores | None:
        cells = self._code.windows[self._window]
        if restores := all_of(self._restore(cell, function) for cell in cells):
            return restores
        if not self._events.runs_in_window(function):
            return None
        selector = self._code.resident[self._window].selector
        return (Spelling(f"{selector}()", ""),) if selector else None

    def _restore(self, cell: Cell, function: Function) -> Spelling | None:
        """The bank of the running code beats a shadow, which is only as good as the program."""
        area = self._code.areas.get(cell, "") if self._events.runs_in_window(function) else ""
        known = self._restorer.by_number(cell, function, area)
        read = self._restorer.by_reading(cell, function)
        is_running = area == self._code.segments.code
        return (known or read) if cell.window.shadow and is_running else (read or known)
