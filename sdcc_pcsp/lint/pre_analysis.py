"""What is known of a program before any path is followed: above all, which variables matter."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from sdcc_pcsp.frontend.lvalues import root_of
from sdcc_pcsp.frontend.tree import Expr, Kind, Op
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.lint.areas import Areas
from sdcc_pcsp.lint.device import Cell, Device
from sdcc_pcsp.lint.program import Program, Routine, TranslationUnit
from sdcc_pcsp.lint.requirements import Demands
from sdcc_pcsp.lint.selects import HandSelect, find_selects
from sdcc_pcsp.lint.values import Var

T = TypeVar("T")


@dataclass(eq=False)
class Traits:
    """Of one function. `uses` and `changes` hold for its callees too, and leave out locals."""

    nodes: list[Expr]
    selects: dict[Expr, HandSelect]
    parameters: list[Var]
    assigned: set[Var] = field(default_factory=set)
    tested: set[Var] = field(default_factory=set)
    uses: set[Var] = field(default_factory=set)
    changes: set[Var] = field(default_factory=set)


class PreAnalysis:
    def __init__(self, program: Program, device: Device) -> None:
        self.program, self.device = program, device
        self.pointed = Var("*", exposed=True)  # all that is reached through an unknown pointer
        self.traits = {routine: self._traits(routine) for routine in program.routines}
        selects = [select for own in self.traits.values() for select in own.selects.values()]
        self.areas = Areas(program, device, {cell for select in selects for cell in select.cells})
        self.banked_memory = bool(self.areas.places) or any(
            node.symbol and node.symbol.name in device.symbols and node.type.memory != "__sfr"
            for own in self.traits.values()
            for node in own.nodes
        )
        self.has_banks = bool(self.areas.places or device.symbols or any(s.cells for s in selects))
        declared = (
            program.declared(c.window.interrupt_enable)
            for c in device.cells
            if c.window.interrupt_enable
        )
        self.enable = next((program.object(*found) for found in declared if found), None)
        self.written: set[Var] = set()
        self._sources: dict[Var, set[Var]] = defaultdict(set)
        self._register, self._unseen = Var("register"), Var("unseen")
        self._targets: dict[Expr, Routine | None] = {}
        studied = self.traits if self.has_banks else {}
        bodies = {routine: (own.nodes, own.selects) for routine, own in studied.items()}
        self.demands = Demands(program, device, self.areas, bodies)
        for routine, own in studied.items():
            self._scan(routine, own)
        self._spread()
        self._choose_variables()

    def is_relevant(self, routine: Routine) -> bool:
        """Whether anything in it can go wrong, or can set a bank."""
        demand = self.demands.of[routine]
        return (
            demand.path_dependent
            or bool(demand.needs)
            or (demand.dereferences and self.banked_memory)
        )

    def is_informative(self, routine: Routine) -> bool:
        """Whether it is cheap to follow, and gives a value that a branch or a select may use."""
        simple = self.demands.of[routine].simple
        return simple and (routine.result.tracked or bool(self.traits[routine].changes))

    def only_target(self, file: TranslationUnit, pointer: Expr) -> Routine | None:
        """The one function that a whole program ever puts into a pointer, if there is just one."""
        if pointer not in self._targets:
            flowing = _closure(set(self._variables(file, pointer.walk())), self._sources)
            found = [routine for routine in self.demands.escaped if routine.result in flowing]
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

    def _traits(self, routine: Routine) -> Traits:
        nodes, file = list(routine.function.nodes()), routine.file
        parameters = [self.program.object(file, p).var for p in routine.function.parameters]
        return Traits(nodes, find_selects(routine, nodes, self.device), parameters)

    def _scan(self, routine: Routine, own: Traits) -> None:
        file = routine.file
        own.uses.update(self._variables(file, own.nodes))
        for statement in routine.function.body.walk():
            if statement.expr and statement.kind is Kind.RETURN:
                self._flows(file, statement.expr, routine.result)
            elif statement.expr and statement.kind is not Kind.EXPRESSION:
                own.tested.update(self._variables(file, statement.expr.walk()))
            for each in statement.declarators:
                if each.init:
                    self._flows(file, each.init, self.program.object(file, each.symbol).var)
        for node in own.nodes:
            op = node.op
            if op is Op.ASSIGN or op is Op.INCREMENT:
                self._scan_store(file, node, own)
            elif op is Op.CALL:
                self._scan_call(routine, node, own)
            elif (
                op is Op.LOGICAL or op is Op.CONDITIONAL or (op is Op.DEREF and self.banked_memory)
            ):
                own.tested.update(self._variables(file, node.operands[0].walk()))
            if node in own.selects:
                own.tested.update(self._variables(file, node.walk()))

    def _scan_store(self, file: TranslationUnit, node: Expr, own: Traits) -> None:
        target = node.operands[0]
        changed = self.changed_by(file, target)
        own.assigned.add(changed)
        self.written |= {changed, self.changed_by(file, root_of(target))}
        self._flows(file, node, changed)
        if self.enable and self.holds_enable(target):
            own.assigned.add(self.enable.var)

    def holds_enable(self, lvalue: Expr) -> bool:
        """Whether it is the register of which the interrupt enable is one bit."""
        symbol, bit = lvalue.symbol, self.enable.symbol.value if self.enable else None
        is_byte = symbol and symbol.type.memory == "__sfr" and symbol.type.name != "__bit"
        return bool(symbol and is_byte and bit is not None and symbol.value == bit & 0xF8)

    def _scan_call(self, routine: Routine, node: Expr, own: Traits) -> None:
        file, symbol = routine.file, node.callee
        callee = self.program.routine(file, symbol) if symbol else None
        if callee:
            for parameter, argument in zip(
                self.traits[callee].parameters, node.operands[1:], strict=False
            ):
                self._flows(file, argument, parameter)
        else:
            own.assigned.add(self.pointed)
            if self.banked_memory or not symbol:
                own.tested.update(self._variables(file, node.walk()))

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

    def _spread(self) -> None:
        """Give each function the traits of those that it calls."""
        for own in self.traits.values():
            own.uses = {var for var in own.uses | own.assigned if not var.local}
            own.changes = {var for var in own.assigned if not var.local}
        pending = dict.fromkeys(self.traits)
        while pending:
            routine, _ = pending.popitem()
            own = self.traits[routine]
            for caller in self.demands.callers[routine]:
                outer = self.traits[caller]
                before = len(outer.uses), len(outer.changes)
                outer.uses |= own.uses
                outer.changes |= own.changes
                if before != (len(outer.uses), len(outer.changes)):
                    pending[caller] = None

    def _choose_variables(self) -> None:
        seeds = {self.enable.var} if self.enable and any(r.handler for r in self.traits) else set()
        for routine, own in self.traits.items():
            if self.is_relevant(routine):
                seeds |= own.tested
            elif self.demands.of[routine].simple:
                for effect in (routine.result, *own.changes):
                    self._sources[effect] |= own.tested
            if routine in self.demands.escaped:
                seeds.add(routine.result)
            for var in own.changes if routine.handler else ():
                var.shared = True
        tracked = _closure(seeds, self._sources)
        if any(var.exposed for var in tracked):
            tracked = _closure({*tracked, self.pointed}, self._sources)
        for var in tracked:
            var.tracked = True
        self.exposed = frozenset(var for var in tracked if var.exposed)
        for own in self.traits.values():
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
        reached = _closure(routines, self.demands.callees)
        selects = (select for r in reached for select in self.traits[r].selects.values())
        cells = {cell for select in selects for cell in select.cells + select.disturbs}
        return cells | {c for c in self.device.cells for s in spaces if c.window.shows(s.name)}


def _closure(seeds: set[T], edges: Mapping[T, set[T]]) -> set[T]:
    reached, pending = set(seeds), list(seeds)
    while pending:
        more = edges.get(pending.pop(), set()) - reached
        reached |= more
        pending += more
    return reached
