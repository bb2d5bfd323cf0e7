"""What is known of a program before any path is followed: above all, which variables matter."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from sdcc_pcsp.analysis.hand_selects import find_selects
from sdcc_pcsp.frontend.lvalues import root_of
from sdcc_pcsp.frontend.tree import Expr, Kind, Op
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.lint.areas import Areas
from sdcc_pcsp.lint.program import Program, Routine, TranslationUnit
from sdcc_pcsp.lint.summaries import Summariser
from sdcc_pcsp.lint.values import Var
from sdcc_pcsp.target.device import Cell, Device


class PreAnalysis:
    def __init__(self, program: Program, device: Device) -> None:
        self.program, self.device = program, device
        self.pointed = Var("*", exposed=True)  # all that is reached through an unknown pointer
        for routine in program.routines:
            function, file = routine.function, routine.file
            routine.selects = find_selects(function, file.unit, device)
            routine.parameters = [program.object(file, p).var for p in function.parameters]
        selects = [select for routine in program.routines for select in routine.selects.values()]
        self.areas = Areas(program, device, {cell for select in selects for cell in select.cells})
        self.banked_memory = bool(self.areas.places) or any(
            node.symbol and node.symbol.name in device.symbols and node.type.memory != "__sfr"
            for file in program.files
            for node in file.unit.nodes()
        )
        self.has_banks = bool(self.areas.places or device.symbols or any(s.cells for s in selects))
        enables = filter(None, (cell.window.interrupt_enable for cell in device.cells))
        declared = ((file, file.unit.lookup(name)) for name in enables for file in program.files)
        self.enable = next((program.object(file, bit) for file, bit in declared if bit), None)
        self.written: set[Var] = set()
        self._sources: dict[Var, set[Var]] = defaultdict(set)
        self._register, self._unseen = Var("register"), Var("unseen")
        self._targets: dict[Expr, Routine | None] = {}
        studied = program.routines if self.has_banks else []
        self.summaries = Summariser(program, device, self.areas, studied)
        for routine in studied:
            self._scan(routine)
        self.summaries.close()
        self._choose_variables()

    def is_relevant(self, routine: Routine) -> bool:
        """Whether anything in it can go wrong, or can set a bank."""
        summary = self.summaries.of[routine]
        return (
            summary.path_dependent
            or bool(summary.needs)
            or (summary.sees_window and self.banked_memory)
        )

    def is_informative(self, routine: Routine) -> bool:
        """Whether it is cheap to follow, and gives a value that a branch or a select may use."""
        summary = self.summaries.of[routine]
        return not summary.large and (routine.result.tracked or bool(summary.changes))

    def only_target(self, file: TranslationUnit, pointer: Expr) -> Routine | None:
        """The one function that a whole program ever puts into a pointer, if there is just one."""
        if pointer not in self._targets:
            flowing = _closure(set(self._variables(file, pointer.walk())), self._sources)
            found = [routine for routine in self.summaries.escaped if routine.result in flowing]
            tabled = any(
                each.var in flowing and each.init and each.init.value is None
                for each in self.program.initialised
            )
            sure = (
                self.program.mains
                and len(found) == 1
                and not tabled
                and self._unseen not in flowing
            )
            self._targets[pointer] = found[0] if sure else None
        return self._targets[pointer]

    def changed_by(self, file: TranslationUnit, lvalue: Expr) -> Var:
        """The variable that stands for what a store changes."""
        if lvalue.op is Op.MEMBER:
            return self.program.field(lvalue.text)
        root = root_of(lvalue)
        return self.program.object(file, root.symbol).var if root.symbol else self.pointed

    def _scan(self, routine: Routine) -> None:
        file, nodes = routine.file, routine.function.nodes
        for statement in routine.function.statements:
            if statement.expr and statement.kind is Kind.RETURN:
                self._flows(file, statement.expr, routine.result)
            elif statement.expr and statement.kind is not Kind.EXPRESSION:
                routine.tested.update(self._variables(file, statement.expr.walk()))
            for each in statement.declarators:
                if each.init:
                    self._flows(file, each.init, self.program.object(file, each.symbol).var)
        for node in nodes:
            op = node.op
            if op is Op.ASSIGN or op is Op.INCREMENT:
                self._scan_store(routine, node)
            elif op is Op.CALL:
                self._scan_call(routine, node)
            elif (
                op is Op.LOGICAL or op is Op.CONDITIONAL or (op is Op.DEREF and self.banked_memory)
            ):
                routine.tested.update(self._variables(file, node.operands[0].walk()))
            if node in routine.selects:
                routine.tested.update(self._variables(file, node.walk()))
        summary = self.summaries.of[routine]
        summary.changes = {var for var in routine.assigned if not var.local}
        summary.uses = summary.changes | {v for v in self._variables(file, nodes) if not v.local}

    def _scan_store(self, routine: Routine, node: Expr) -> None:
        file, target = routine.file, node.operands[0]
        changed = self.changed_by(file, target)
        routine.assigned.add(changed)
        self.written |= {changed, self.changed_by(file, root_of(target))}
        self._flows(file, node, changed)
        if self.enable and self.holds_enable(target):
            routine.assigned.add(self.enable.var)

    def holds_enable(self, lvalue: Expr) -> bool:
        """Whether it is the register of which the interrupt enable is one bit."""
        symbol, bit = lvalue.symbol, self.enable.symbol.value if self.enable else None
        is_byte = symbol and symbol.type.memory == "__sfr" and symbol.type.name != "__bit"
        return bool(symbol and is_byte and bit is not None and symbol.value == bit & 0xF8)

    def _scan_call(self, routine: Routine, node: Expr) -> None:
        file, symbol = routine.file, node.callee
        callee = self.program.routine(file, symbol) if symbol else None
        if callee:
            for parameter, argument in zip(callee.parameters, node.operands[1:], strict=False):
                self._flows(file, argument, parameter)
        else:
            routine.assigned.add(self.pointed)
            if self.banked_memory or not symbol:
                routine.tested.update(self._variables(file, node.walk()))

    def _variables(self, file: TranslationUnit, nodes: Iterable[Expr]) -> Iterator[Var]:
        for node in nodes:
            op, symbol = node.op, node.symbol
            if symbol and symbol.type.shape is not Shape.FUNCTION:
                yield self.program.object(file, symbol).var
            elif symbol:
                callee = self.program.routine(file, symbol)
                yield callee.result if callee else self._unseen
            elif op is Op.MEMBER or op is Op.DEREF:
                yield self.changed_by(file, node)
            elif op is Op.LOAD and self.device.register_effect(node.operands[0]):
                yield self._register

    def _flows(self, file: TranslationUnit, expr: Expr, into: Var) -> None:
        self._sources[into].update(self._variables(file, expr.walk()))

    def _choose_variables(self) -> None:
        summaries = self.summaries.of
        seeds = {self.enable.var} if self.enable and any(r.handler for r in summaries) else set()
        for routine, own in summaries.items():
            if self.is_relevant(routine):
                seeds |= routine.tested
            elif not own.large:
                for effect in (routine.result, *own.changes):
                    self._sources[effect] |= routine.tested
            if routine in self.summaries.escaped:
                seeds.add(routine.result)
            for var in own.changes if routine.handler else ():
                var.shared = True
        tracked = _closure(seeds, self._sources)
        if any(var.exposed for var in tracked):
            tracked = _closure({*tracked, self.pointed}, self._sources)
        for var in tracked:
            var.tracked = True
        self.exposed = frozenset(var for var in tracked if var.exposed)
        for own in summaries.values():
            for variables in (own.uses, own.changes):
                variables &= tracked
                variables |= self.exposed if self.pointed in variables else set()
        # A saved bank is the program's own business, even in a variable that it calls volatile.
        copies: dict[Var, set[Var]] = defaultdict(set)
        for var, sources in self._sources.items():
            for source in sources:
                copies[source].add(var)
        for var in _closure({self._register}, copies):
            var.shared = False
        for var in copies[self.enable.var] | {self.enable.var} if self.enable else ():
            var.shared = False

    def taken_over(self, file: TranslationUnit) -> set[Cell]:
        """The windows that the file's `__addressmod` selectors change, for the compile to mind."""
        spaces = file.unit.spaces.values()
        selectors = (file.unit.lookup(space.selector) for space in spaces)
        routines = {r for s in selectors if s and (r := self.program.routine(file, s))}
        reached = self.summaries.graph.reached(*routines)
        selects = (select for routine in reached for select in routine.selects.values())
        cells = {
            cell for select in selects for cell in select.cells + select.disturbs + select.opaque
        }
        return cells | {c for c in self.device.cells for s in spaces if c.window.shows(s.name)}


def _closure(seeds: set[Var], edges: Mapping[Var, set[Var]]) -> set[Var]:
    reached, pending = set(seeds), list(seeds)
    while pending:
        more = edges.get(pending.pop(), set()) - reached
        reached |= more
        pending += more
    return reached
