"""Writes a function with our selects in place of its own.

SFRPAGE = 1; A1 = 0; SFRPAGE = 1; B1 = 0;        SFRPAGE = 1; A1 = 0; ; B1 = 0;
{ A1 = 0; }        { unsigned char held = SFRPAGE; { SFRPAGE = 1; A1 = 0; SFRPAGE = held; } }
"""

from collections.abc import Mapping, Sequence
from functools import cached_property

from sdcc_pcsp.analysis import dataflow
from sdcc_pcsp.analysis.second_returns import returns_twice
from sdcc_pcsp.emit.c.declarations import Declarations
from sdcc_pcsp.emit.c.functions import FunctionWriter
from sdcc_pcsp.emit.c.guards import split_return
from sdcc_pcsp.emit.c.late_arguments import passed_after_branches
from sdcc_pcsp.emit.c.points import Pieces
from sdcc_pcsp.emit.c.text import Patch
from sdcc_pcsp.emit.handoff import BARRIER
from sdcc_pcsp.frontend.temporaries import TEMPORARY, holder
from sdcc_pcsp.frontend.tree import ACCESSES, Expr, Kind, Op, Stmt, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.passes.managed.requirements import ManagedFunction
from sdcc_pcsp.passes.managed.semantics import ENTERED, HELD, label
from sdcc_pcsp.passes.selects.placement import FunctionPlacement, Select
from sdcc_pcsp.target.managed_window import ManagedWindow
from sdcc_pcsp.target.windows import Bank
from sdcc_pcsp.verify.managed import READ, SELECT, WRITTEN


def void_returns(unit: Unit, windows: Sequence[ManagedWindow]) -> list[Patch]:
    """No temporary can hold a void result while the bank is given back. A call gives it back."""
    return [
        split_return(s, unit)
        for function in unit.functions.values()
        for s in function.statements
        if s.kind is Kind.RETURN and s.expr and s.expr.type.shape is Shape.VOID
        if s.expr.op is not Op.CALL
        if any(window.place(node) for node in s.expr.walk() for window in windows)
    ]


class ManagedWriter(FunctionWriter):
    """Writes one function with the selects of a managed window.

    `fenced` says whether the selects are to be barriers to SDCC's optimiser.
    """

    def __init__(
        self,
        function: ManagedFunction,
        placed: FunctionPlacement,
        numbers: Mapping[Bank, int],
        managed: ManagedWindow,
        declarations: Declarations,
    ) -> None:
        self._function, self._numbers, self._managed = function, numbers, managed
        self._write, self._read_bank = managed.spelling(function.flow.function)
        self._unsigned = "unsigned char" if managed.window.mask <= 0xFF else "unsigned int"
        if returns_twice(function.flow.function):  # `longjmp` does not bring registers back
            self._unsigned = f"volatile {self._unsigned}"
        self._locals: dict[str, str] = {}  # each declaration, by its name
        runs = [requirement.run for requirement in function.requirements if requirement]
        accesses = [node for run in runs for node in run.dependent if node.op in ACCESSES]
        self._ordinary = [
            node.operands[0] for node in accesses if not node.operands[0].type.volatile
        ]
        self.fenced = (bool(self._ordinary) and managed.holds_memory) or managed.has_ordinary_shadow
        self._reads: set[Expr | None] = self._find_reads(placed)
        statements = function.flow.function.statements
        self._statements = {each.expr for each in statements if each.kind is Kind.EXPRESSION}
        self._dropped = function.flow.hand.parts.intersection(run.expr for run in runs)
        super().__init__(managed.unit.tokens, declarations, placed, self._select)

    def patch(self) -> Patch:
        body = self._function.flow.function.body
        pieces = self._or_copy(body, self.body())
        read = self._read_bank
        on_entry = [self._name(label(ENTERED)), *[self._name(label(HELD))] * (None in self._reads)]
        declared = [
            f"{declaration} = ({read}); " if name in on_entry else f"{declaration}; "
            for name, declaration in self._locals.items()
        ]
        return Patch(
            body.first, body.last, ["{ ", *declared, *pieces, " }"] if declared else pieces
        )

    @property
    def adds_locals(self) -> bool:
        """Whether the patch, once it is made, declares anything."""
        return bool(self._locals or self._temporaries)

    def _select(self, select: Select) -> str:
        window = self._managed.window
        text = self._write.replace("{bank}", self._value(select))
        # A select that was written by hand stays where interrupts are as its author had them.
        if window.unlock and (enable := window.interrupt_enable) and self._function.flow.borrows:
            was = self._local("enabled")
            text = f"{was} = {enable}, {enable} = 0, {text}, {enable} = {was}"
        return f"{BARRIER}(), {text}, {BARRIER}()" if self.fenced else text

    def _value(self, select: Select) -> str:
        number = self._numbers[select.bank]
        return label(number) if number >= 0 else self._local(label(number))

    def _own(self, statement: Stmt) -> Pieces | None:
        expr = statement.expr if statement.kind is Kind.EXPRESSION else None
        if expr and expr in self._dropped:
            return [f"{self._in_place_of(expr)};"]
        pieces = super()._own(statement)
        if expr and expr in self._reads:
            return ["{ ", *self._or_copy(statement, pieces), f" {self._read()}; }}"]
        return pieces

    def _computation(self, expr: Expr) -> Pieces | None:
        if expr in self._dropped:
            return [self._in_place_of(expr) or "(void)0"]
        pieces = super()._computation(expr)
        if self._is_movable(expr):
            pointer = f"volatile {self._declarations.declare(expr.type, '*', expr.first)}"
            pieces = [f"(*({pointer})&", *self._or_copy(expr, pieces), ")"]
        if expr not in self._reads or expr in self._statements:
            return pieces
        if expr.type.shape is Shape.VOID:
            return ["(", *self._or_copy(expr, pieces), f", {self._read()})"]
        value = f"{TEMPORARY}{self._managed.cell.index}_{expr.first}_{expr.last}_value"
        self._locals[value] = self._declarations.declare(holder(expr), value, expr.first)
        return [f"({value} = (", *self._or_copy(expr, pieces), f"), {self._read()}, {value})"]

    def _in_place_of(self, dropped: Expr) -> str:
        return ""

    def _is_movable(self, lvalue: Expr) -> bool:
        """On hc08, SDCC moves the load of a named scalar past a call. On mcs51 it moves some."""
        named = lvalue.op is Op.NAME and lvalue.type.is_arithmetic and not lvalue.type.space
        family = self._managed.target.family
        is_moved = family == "hc08" or (family == "mcs51" and lvalue.symbol in self._passed_late)
        return named and is_moved and lvalue in self._ordinary

    @cached_property
    def _passed_late(self) -> set[Symbol | None]:
        values = passed_after_branches(self._function.flow.function, self._managed.unit)
        return {value.operands[0].symbol for value in values if value.op is Op.LOAD}

    def _find_reads(self, placed: FunctionPlacement) -> set[Expr | None]:
        """The expressions after which HELD is read for some select to use. None is the entry."""
        graph, requirements = placed.lowered.graph, self._function.requirements
        restoring = {select.edge for select in placed.selects if self._numbers[select.bank] == HELD}

        def upward(edge: int, used: int) -> int:
            requirement = requirements[edge]
            is_read = requirement is not None and requirement.leaves == HELD
            return int(edge in restoring or (bool(used) and not is_read))

        used = dataflow.backward(graph.size, graph.edges, upward, {})
        return {
            requirement.run.expr
            for requirement, (_, after) in zip(requirements, graph.edges, strict=True)
            if requirement and requirement.leaves == HELD and used[after]
        }

    def _read(self) -> str:
        return f"{self._local(label(HELD))} = ({self._read_bank})"

    def _name(self, word: str) -> str:
        return f"__pcsp_{self._managed.cell.index}_{word}"

    def _local(self, word: str) -> str:
        name = self._name(word)
        self._locals[name] = f"{self._unsigned} {name}"
        return name


class MarkedWriter(ManagedWriter):
    """The same text for the verifier, with a call that it knows in place of each select."""

    def patch(self) -> Patch:
        self._read_bank = f"{READ}()"
        return super().patch()

    def _select(self, select: Select) -> str:
        return f"{SELECT}({self._value(select)})"

    def _in_place_of(self, dropped: Expr) -> str:
        number = self._function.flow.hand.selects.get(dropped)
        return "" if number is None else f"{WRITTEN}({number})"

    def _is_movable(self, lvalue: Expr) -> bool:
        return False
