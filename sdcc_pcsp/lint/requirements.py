"""What each function, with all that it calls, asks of the banks, whatever path it takes.

Most functions select nothing. Under a bank that meets their needs they can be passed over, and
that is what keeps the analysis fast.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from sdcc_pcsp.analysis import library
from sdcc_pcsp.frontend.lvalues import is_device
from sdcc_pcsp.frontend.tree import LOOPS, Expr, Kind, Op, Stmt
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.lint.areas import Areas
from sdcc_pcsp.lint.device import Device
from sdcc_pcsp.lint.program import Program, Routine, TranslationUnit
from sdcc_pcsp.lint.selects import HandSelect, stored_name
from sdcc_pcsp.lint.values import Visibility

SMALL = 150  # nodes of a function that may be followed for its result or its stores alone


@dataclass(eq=False)
class Demand:
    needs: set[Visibility] = field(default_factory=set)  # of the banks that it is entered with
    loses: set[int] = field(default_factory=set)  # cells that unseen code may change
    selecting: bool = False
    path_dependent: bool = False  # only its paths can tell what it does
    simple: bool = False  # small, and without loops
    dereferences: bool = False

    def size(self) -> tuple[int, ...]:
        flags = (self.selecting, self.path_dependent, self.simple, self.dereferences)
        return (len(self.needs), len(self.loses), *flags)


class Demands:
    def __init__(
        self,
        program: Program,
        device: Device,
        areas: Areas,
        bodies: Mapping[Routine, tuple[Sequence[Expr], Mapping[Expr, HandSelect]]],
    ) -> None:
        self._program, self._device, self._areas = program, device, areas
        self.of: dict[Routine, Demand] = defaultdict(Demand)
        self.callers: dict[Routine, set[Routine]] = defaultdict(set)
        self.callees: dict[Routine, set[Routine]] = defaultdict(set)
        self.escaped: set[Routine] = set()  # their address is taken
        self._unmapped = {c.index for c in device.cells if c.window.holds and not c.has_mapper}
        self._pointed_at: dict[Expr, set[Visibility]] = {}  # by an initialiser
        for each in program.initialised if bodies else ():
            if each.init:
                self._pointed_at[each.init] = self._places(each.file, None, each.init.walk())
        for routine, (nodes, selects) in bodies.items():
            self._scan(routine, nodes, selects)
        pending = dict.fromkeys(bodies)
        while pending:
            callee, _ = pending.popitem()
            for caller in self.callers[callee]:
                before = self.of[caller].size()
                self._inherit(caller, self.of[callee])
                if before != self.of[caller].size():
                    pending[caller] = None

    def _places(
        self, file: TranslationUnit, inside: Routine | None, nodes: Iterable[Expr]
    ) -> set[Visibility]:
        found: set[Visibility | None] = set()
        for node in nodes:
            if node.op is Op.STRING:
                found.add(self._areas.of_string(file, inside.function if inside else None))
            elif node.op is Op.ADDRESS and (routine := self._addressed(file, node)):
                self.escaped.add(routine)
            elif node.symbol and node.type.shape is not Shape.FUNCTION:
                named = self._program.object(file, node.symbol)
                found.add(self._areas.of_object(named))
                found.update(self._pointed_at.get(named.init, ()) if named.init else ())
        return {place for place in found if place}

    def _addressed(self, file: TranslationUnit, address: Expr) -> Routine | None:
        symbol = address.operands[0].symbol
        is_function = symbol and symbol.type.shape is Shape.FUNCTION
        return self._program.routine(file, symbol) if symbol and is_function else None

    def _scan(
        self, routine: Routine, nodes: Sequence[Expr], selects: Mapping[Expr, HandSelect]
    ) -> None:
        file, device = routine.file, self._device
        loops = [each for each in routine.function.body.walk() if each.kind in LOOPS]
        own = Demand(self._places(file, routine, nodes))
        own.selecting = any(select.cells for select in selects.values())
        own.loses = {cell.index for select in selects.values() for cell in select.disturbs}
        own.path_dependent = own.selecting or bool(file.unit.spaces) or any(map(_never_ends, loops))
        own.simple = self.of[routine].simple = len(nodes) < SMALL and not loops
        for node in nodes:
            if node.op is Op.CALL:
                self._scan_call(routine, node, own)
            elif node.op is Op.DEREF:
                own.dereferences = True
            elif node.op is Op.LOAD and node.operands[0].type.volatile:
                own.path_dependent |= bool(device.register_effect(node.operands[0]))
            elif node.op is Op.ASSIGN and is_device(node.operands[0]):
                own.loses |= self._unmapped
                name, value = stored_name(node), node.operands[1].value
                for cell in device.cells:
                    if (
                        name in cell.window.stack_control
                        and node.text in ("=", "&=")
                        and value is not None
                    ):
                        cell.stacked &= bool(value & 1)
        self._inherit(routine, own)

    def _scan_call(self, routine: Routine, node: Expr, own: Demand) -> None:
        file, symbol, cells = routine.file, node.callee, self._device.cells
        if symbol is None or symbol.noreturn or symbol.name in library.NEVER_RETURN:
            own.path_dependent = True
        if symbol is None:
            return
        callee = self._program.routine(file, symbol)
        if callee and file.is_banked(symbol):
            pointers = (
                each for each in (node, *node.operands[1:]) if each.type.shape is Shape.POINTER
            )
            own.path_dependent |= any(each.type.inner.memory in ("", "__code") for each in pointers)
        elif callee and callee.place and callee.place != routine.place:
            own.path_dependent = True
        elif not callee:
            own.dereferences = True
            callee = self._program.routine_named(file, library.HOOKS.get(symbol.name, ""))
            if not callee and symbol.name not in library.PURE:
                own.loses |= {c.index for c in cells if library.may_switch(symbol.name, c.window)}
        if callee:
            self.callers[callee].add(routine)
            self.callees[routine].add(callee)
        if any(symbol.name in cell.window.installers for cell in cells):
            for part in node.walk():
                if part.op is Op.ADDRESS and (installed := self._addressed(file, part)):
                    installed.handler = True

    def _inherit(self, routine: Routine, inner: Demand) -> None:
        """Code in a bank has that bank throughout, which settles what is needed of its window."""
        own, home = self.of[routine], routine.place
        settled = {need for need in inner.needs if home and need.cell == home.cell}
        own.path_dependent |= inner.path_dependent or any(need != home for need in settled)
        own.needs |= inner.needs - settled
        own.loses |= inner.loses
        own.selecting |= inner.selecting
        own.simple &= inner.simple
        own.dereferences |= inner.dereferences


def _never_ends(loop: Stmt) -> bool:
    """Whether it may be a trap, after which nothing runs."""
    ways_out = (Kind.BREAK, Kind.RETURN, Kind.GOTO)
    endless = loop.expr is None or bool(loop.expr.value)
    return endless and not any(each.kind in ways_out for each in loop.walk())
