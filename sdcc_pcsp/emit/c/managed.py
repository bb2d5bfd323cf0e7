"""Writes a function with our selects in place of its own.

SFRPAGE = 1; A1 = 0; SFRPAGE = 1; B1 = 0;        SFRPAGE = 1; A1 = 0; ; B1 = 0;
{ A1 = 0; }        { unsigned char held = SFRPAGE; { SFRPAGE = 1; A1 = 0; SFRPAGE = held; } }
"""

from __future__ import annotations

from collections.abc import Mapping

from sdcc_pcsp.analysis import dataflow
from sdcc_pcsp.emit.c.declarations import Declarations
from sdcc_pcsp.emit.c.functions import FunctionWriter
from sdcc_pcsp.emit.c.points import Pieces
from sdcc_pcsp.emit.c.text import Patch
from sdcc_pcsp.emit.handoff import BARRIER
from sdcc_pcsp.frontend.temporaries import TEMPORARY, holder
from sdcc_pcsp.frontend.tree import ACCESSES, Expr, Kind, Op, Stmt
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.passes.managed.requirements import ENTERED, HELD, Requirements
from sdcc_pcsp.passes.managed.solving import label
from sdcc_pcsp.passes.managed.window import ManagedWindow
from sdcc_pcsp.passes.selects.placement import FunctionPlacement, Select
from sdcc_pcsp.target.device import Bank


class ManagedWriter(FunctionWriter):
    """`fenced` says whether the selects are to be barriers to SDCC's optimiser."""

    def __init__(
        self,
        task: Requirements,
        placed: FunctionPlacement,
        numbers: Mapping[Bank, int],
        managed: ManagedWindow,
        declarations: Declarations,
    ) -> None:
        self._task, self._numbers, self._managed = task, numbers, managed
        self._unsigned = "unsigned char" if managed.window.mask <= 0xFF else "unsigned int"
        self._locals: dict[str, str] = {}  # each declaration, by its name
        steps = [requirement.step for requirement in task.requirements if requirement]
        accesses = [node for step in steps for node in step.dependent if node.op in ACCESSES]
        self._ordinary = [
            node.operands[0] for node in accesses if not node.operands[0].type.volatile
        ]
        self.fenced = bool(self._ordinary) and managed.holds_memory
        self._reads: set[Expr | None] = self._find_reads(placed)
        statements = task.flow.function.body.walk()
        self._statements = {each.expr for each in statements if each.kind is Kind.EXPRESSION}
        self._dropped = task.flow.hand.parts.intersection(step.expr for step in steps)
        super().__init__(managed.unit.tokens, declarations, placed, self._select)

    def patch(self) -> Patch:
        body = self._task.flow.function.body
        pieces = self._or_copy(body, self.body())
        read = self._managed.read
        on_entry = [self._name(label(ENTERED)), *[self._name(label(HELD))] * (None in self._reads)]
        declared = [
            f"{declaration} = ({read}); " if name in on_entry else f"{declaration}; "
            for name, declaration in self._locals.items()
        ]
        return Patch(
            body.first, body.last, ["{ ", *declared, *pieces, " }"] if declared else pieces
        )

    def _select(self, select: Select) -> str:
        bank, window = self._numbers[select.bank], self._managed.window
        value = label(bank) if bank >= 0 else self._local(label(bank))
        text = self._managed.write.replace("{bank}", value)
        # A select that was written by hand stays where interrupts are as its author had them.
        if window.unlock and (enable := window.interrupt_enable) and self._task.flow.borrows:
            was = self._local("enabled")
            text = f"{was} = {enable}, {enable} = 0, {text}, {enable} = {was}"
        return f"{BARRIER}(), {text}, {BARRIER}()" if self.fenced else text

    def _own(self, statement: Stmt) -> Pieces | None:
        expr = statement.expr if statement.kind is Kind.EXPRESSION else None
        if expr in self._dropped:
            return [";"]
        pieces = super()._own(statement)
        if expr and expr in self._reads:
            return ["{ ", *self._or_copy(statement, pieces), f" {self._read()}; }}"]
        return pieces

    def _computation(self, expr: Expr) -> Pieces | None:
        if expr in self._dropped:
            return ["(void)0"]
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

    def _is_movable(self, lvalue: Expr) -> bool:
        """On hc08, SDCC moves the load of a named scalar past a call."""
        named = lvalue.op is Op.NAME and lvalue.type.is_arithmetic and not lvalue.type.space
        return self._managed.target.family == "hc08" and named and lvalue in self._ordinary

    def _find_reads(self, placed: FunctionPlacement) -> set[Expr | None]:
        """The steps after which HELD is read for some select to use. None is the entry."""
        graph, requirements = self._task.flow.graph, self._task.requirements
        restoring = {select.edge for select in placed.selects if self._numbers[select.bank] == HELD}

        def upward(edge: int, used: int) -> int:
            requirement = requirements[edge]
            return (
                1
                if edge in restoring
                else 0
                if requirement and requirement.leaves == HELD
                else used
            )

        used = dataflow.backward(graph.size, graph.edges, upward, {})
        return {
            requirement.step.expr
            for requirement, (_, after) in zip(requirements, graph.edges, strict=True)
            if requirement and requirement.leaves == HELD and used[after]
        }

    def _read(self) -> str:
        return f"{self._local(label(HELD))} = ({self._managed.read})"

    def _name(self, word: str) -> str:
        return f"__pcsp_{self._managed.cell.index}_{word}"

    def _local(self, word: str) -> str:
        name = self._name(word)
        self._locals[name] = f"{self._unsigned} {name}"
        return name
