"""The lint's function summaries: what each function needs of the banks, whichever path it takes.

Most functions select nothing. Under a bank that meets their needs they can be passed over, and
that is what keeps the analysis fast.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from sdcc_pcsp.analysis import library
from sdcc_pcsp.analysis.call_graph import CallGraph
from sdcc_pcsp.analysis.hand_selects import stored_name
from sdcc_pcsp.analysis.summaries import FunctionSummary
from sdcc_pcsp.frontend.lvalues import is_device
from sdcc_pcsp.frontend.tree import LOOPS, Expr, Kind, Op, Stmt
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.lint.areas import Areas
from sdcc_pcsp.lint.program import Program, Routine, TranslationUnit
from sdcc_pcsp.lint.values import Var
from sdcc_pcsp.target.device import Device
from sdcc_pcsp.target.windows import Visibility

SMALL = 150  # nodes of a function that may be followed for its result or its stores alone


@dataclass(eq=False)
class LintSummary(FunctionSummary[Visibility, int]):
    """A function summary with what the lint needs to decide whether to follow a call.

    `needs` are of the banks that the function is entered with. Windows go by their cells.
    """

    selecting: bool = False
    sees_window: bool = False  # through a pointer, it may depend on the bank that it finds
    path_dependent: bool = False  # only its paths can tell what it does
    large: bool = False  # or it has a loop
    uses: set[Var] = field(default_factory=set)  # other than locals
    changes: set[Var] = field(default_factory=set)


class Summariser:
    """Scans each function. `close` then gives it what its callees do."""

    def __init__(
        self, program: Program, device: Device, areas: Areas, routines: Sequence[Routine]
    ) -> None:
        self._program, self._device, self._areas = program, device, areas
        self.of = {routine: LintSummary() for routine in program.routines}
        self.escaped: set[Routine] = set()  # their address is taken
        self._callees: dict[Routine, list[Routine]] = {routine: [] for routine in self.of}
        self._unmapped = {c.index for c in device.cells if c.window.holds and not c.has_mapper}
        self._pointed_at: dict[Expr, set[Visibility]] = {}  # by an initialiser
        for each in program.initialised if routines else ():
            if each.init:
                self._pointed_at[each.init] = self._places(each.file, None, each.init.walk())
        for routine in routines:
            self._scan(routine)
        self.graph = CallGraph(self._callees)

    def close(self) -> None:
        self.graph.propagate(lambda caller, callee: self._absorb(caller, self.of[callee]))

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

    def _scan(self, routine: Routine) -> None:
        file, device, nodes = routine.file, self._device, routine.function.nodes
        loops = [each for each in routine.function.statements if each.kind in LOOPS]
        selects = routine.selects.values()
        own = LintSummary(self._places(file, routine, nodes))
        own.selecting = any(select.cells for select in selects)
        own.disturbs = {cell.index for s in selects for cell in s.disturbs + s.opaque}
        own.path_dependent = own.selecting or bool(file.unit.spaces) or any(map(_never_ends, loops))
        own.large = len(nodes) >= SMALL or bool(loops)
        for node in nodes:
            if node.op is Op.CALL:
                self._scan_call(routine, node, own)
            elif node.op is Op.DEREF:
                own.sees_window = True
            elif node.op is Op.LOAD and node.operands[0].type.volatile:
                own.path_dependent |= bool(device.register_effect(node.operands[0]))
            elif node.op is Op.ASSIGN and is_device(node.operands[0]):
                own.disturbs |= self._unmapped
                name, value = stored_name(node), node.operands[1].value
                for cell in device.cells:
                    if (
                        name in cell.window.stack_control
                        and node.text in ("=", "&=")
                        and value is not None
                    ):
                        cell.stacked &= bool(value & 1)
        self._absorb(routine, own)

    def _scan_call(self, routine: Routine, node: Expr, own: LintSummary) -> None:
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
            own.sees_window = True
            callee = self._program.routine_named(file, library.chief_hook(symbol.name))
            if not callee and symbol.name not in library.PURE:
                own.disturbs |= {
                    c.index for c in cells if library.may_switch(symbol.name, c.window)
                }
        if callee:
            self._callees[routine].append(callee)
        if any(symbol.name in cell.window.installers for cell in cells):
            for part in node.walk():
                if part.op is Op.ADDRESS and (installed := self._addressed(file, part)):
                    installed.handler = True

    def _absorb(self, routine: Routine, inner: LintSummary) -> bool:
        """Code in a bank has that bank throughout, which settles what is needed of its window."""
        home = routine.place
        if settled := {need for need in inner.needs if home and need.cell == home.cell}:
            elsewhere = inner.path_dependent or settled != {home}
            inner = replace(inner, needs=inner.needs - settled, path_dependent=elsewhere)
        return self.of[routine].absorb(inner)


def _never_ends(loop: Stmt) -> bool:
    """Whether it may be a trap, after which nothing runs."""
    ways_out = (Kind.BREAK, Kind.RETURN, Kind.GOTO)
    endless = loop.expr is None or bool(loop.expr.value)
    return endless and not any(each.kind in ways_out for each in loop.walk())
