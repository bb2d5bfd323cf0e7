"""Has the verifier confirm a managed window, on C in which every demand is a banked access.

    SFRPAGE = 1;  A1 = 0;  ext();        ; page_1(); (in_1, step); (in_1, lose(), step);

The text comes from the same writer as the code that is compiled, with the selects at the same
sites. A second window stands for "the bank is the one that the program as written has": a select
that we add or drop leaves it, and only a confirmed need or the program's own doing returns to it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from sdcc_pcsp import frontend, verify
from sdcc_pcsp.emit.c.declarations import Declarations
from sdcc_pcsp.emit.c.erasure import erase_unparsed
from sdcc_pcsp.emit.c.functions import FunctionWriter
from sdcc_pcsp.emit.c.points import Pieces
from sdcc_pcsp.emit.c.text import Patch, write
from sdcc_pcsp.frontend.declarators import Language
from sdcc_pcsp.frontend.tokens import Tokens
from sdcc_pcsp.frontend.tree import Expr, Kind, Op, Stmt
from sdcc_pcsp.ir.points import InsertionPoint, Position
from sdcc_pcsp.passes.managed.requirements import AS_WRITTEN, Requirement, Requirements
from sdcc_pcsp.passes.managed.solving import label
from sdcc_pcsp.passes.managed.steps import StepKind, never_returns
from sdcc_pcsp.passes.selects.placement import FunctionPlacement, Placement, Select
from sdcc_pcsp.target.device import Bank

_FAITHFUL, _ALTERED = "__pcsp_page_as_written", "__pcsp_page_altered"

Key = (
    Expr | StepKind | tuple[InsertionPoint, bool]
)  # a fence goes by its site, and whether that is open


def confirm(
    tasks: Sequence[Requirements],
    placement: Placement,
    numbers: Mapping[Bank, int],
    language: Language,
) -> verify.Verdict:
    tokens = placement.unit.tokens
    declarations = Declarations(tokens, placement.unit.functions.values())
    patches = []
    for task, placed in zip(tasks, placement.functions, strict=True):
        writer = _ProofWriter(
            task, tokens, declarations, placed, lambda s: f"{s.bank.selector}(), {_ALTERED}()"
        )
        patches.append(writer.patch())
    windows = {bank.selector: "bank" for bank in numbers} | {_FAITHFUL: "own", _ALTERED: "own"}
    opening = "int __pcsp_step; void __pcsp_lose(void); _Noreturn void __pcsp_stop(void);\n"
    for selector in windows:
        space = selector.removeprefix("__pcsp_")
        opening += f"void {selector}(void); __addressmod {selector} __{space};"
        opening += f" extern __{space} char {selector}_needed;\n"
    text = erase_unparsed(write(tokens, declarations.patches() + patches), tokens.source)
    text = f'{opening}# 1 "{tokens.position(0)[0]}"\n{text}'
    marked = frontend.parse(text, tokens.source, language)
    return verify.check(marked, verify.Assumptions(windows))


class _ProofWriter(FunctionWriter):
    def __init__(
        self,
        task: Requirements,
        tokens: Tokens,
        declarations: Declarations,
        placed: FunctionPlacement,
        call: Callable[[Select], str],
    ) -> None:
        super().__init__(tokens, declarations, placed, call)
        self._flow = task.flow
        self._marks: dict[Key, list[str]] = defaultdict(list)
        for requirement in filter(None, task.requirements):
            step = requirement.step
            if step.role in (StepKind.ENTRY, StepKind.EXIT):
                self._marks[step.role] += self._marks_of(requirement)
            elif step.role is StepKind.FENCE:
                self._marks[step.site, step.open] += self._marks_of(requirement)
            elif step.role is not StepKind.POINT and step.expr:
                self._marks[step.expr] += self._marks_of(requirement)

    def patch(self) -> Patch:
        body = self._flow.function.body
        inner = self._or_copy(body, self.body())
        return Patch(body.first, body.last, self._between(StepKind.ENTRY, inner, StepKind.EXIT))

    def _marks_of(self, requirement: Requirement) -> list[str]:
        step, marks = requirement.step, []
        if step.role is StepKind.RUN and step.expr in self._flow.hand.selects:
            marks.append(f"{_ALTERED}()")
        if requirement.need is not None:
            marks += [f"{_selector(requirement.need)}_needed", f"{_FAITHFUL}()"]
        if requirement.leaves is not None:
            marks += ["__pcsp_lose()", f"{_selector(requirement.leaves)}()", f"{_FAITHFUL}()"]
        return marks

    def _between(self, before: Key, pieces: Pieces, after: Key | None = None) -> Pieces:
        opening = [f"{mark}; " for mark in self._marks.get(before, ())]
        closing = [f" {mark};" for mark in self._marks.get(after, ())] if after else []
        return ["{ ", *opening, *pieces, *closing, " }"]

    def _statement(self, statement: Stmt, *, in_block: bool) -> Pieces | None:
        pieces = super()._statement(statement, in_block=in_block)
        if statement not in self._flow.waits:
            return pieces
        fence = InsertionPoint(Position.BEFORE, statement), False
        return self._between(fence, self._or_copy(statement, pieces))

    def _own(self, statement: Stmt) -> Pieces | None:
        pieces, expr = super()._own(statement), statement.expr
        if statement.kind is Kind.CRITICAL:
            ends = (
                (InsertionPoint(Position.BEFORE, statement), True),
                (InsertionPoint(Position.AFTER, statement), False),
            )
            return self._between(ends[0], self._or_copy(statement, pieces), ends[1])
        if statement.kind is Kind.RETURN:
            result = [*self._or_copy(expr, self._expression(expr)), "; "] if expr else []
            return ["{ ", *result, *self._between(StepKind.EXIT, ["return;"]), " }"]
        if never_returns(statement):
            return ["{ ", *self._or_copy(statement, pieces), " __pcsp_stop(); }"]
        if statement.kind is Kind.EXPRESSION and expr and expr.op is Op.ASSEMBLY:
            return self._between(expr, [])
        return pieces

    def _computation(self, expr: Expr) -> Pieces | None:
        marks = self._marks.get(expr)
        if marks is None or not (marks or any(node.op is Op.CALL for node in expr.walk())):
            return super()._computation(expr)
        return [f"({', '.join([*marks, '__pcsp_step'])})"]


def _selector(bank: int) -> str:
    return _FAITHFUL if bank == AS_WRITTEN else f"__pcsp_page_{label(bank)}"
