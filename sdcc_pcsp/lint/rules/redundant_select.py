"""The rule `redundant-select`, and the selects that the hardware discards."""

from __future__ import annotations

from itertools import pairwise

from sdcc_pcsp.frontend.tree import Expr, Kind, Op
from sdcc_pcsp.lint.findings import NOTE, REDUNDANT, WARNING, WRONG_BANK
from sdcc_pcsp.lint.frames import Record
from sdcc_pcsp.lint.pre_analysis import PreAnalysis
from sdcc_pcsp.lint.program import Routine
from sdcc_pcsp.lint.selects import EFFECTS, HandSelect, stored_name
from sdcc_pcsp.lint.values import Label


def selects_of(routine: Routine, pre: PreAnalysis) -> list[HandSelect]:
    """Its own selects, and its calls to functions that do nothing but select."""
    own, found = pre.traits[routine], []
    for node in own.nodes:
        callee = (
            pre.program.routine(routine.file, node.callee)
            if node.op is Op.CALL and node.callee
            else None
        )
        if node in own.selects:
            found.append(own.selects[node])
        elif callee and (inner := _only_select(callee, pre)):
            found.append(HandSelect(node, inner.cells))
    return [select for select in found if select.cells]


def _only_select(routine: Routine, pre: PreAnalysis) -> HandSelect | None:
    own = pre.traits[routine]
    selects = [s for s in own.selects.values() if not all(cell.is_shadow for cell in s.cells)]
    if len(selects) != 1 or selects[0].discarded or routine.file.is_banked(routine.function.symbol):
        return None
    enable = selects[0].cells[0].window.interrupt_enable
    for node in own.nodes:
        if node.op in EFFECTS and node not in own.selects and node not in selects[0].unlock:
            names = {part.symbol.name for part in node.walk() if part.symbol}
            if not (stored_name(node) and enable in names):
                return None
    returns = any(s.kind is Kind.RETURN and s.expr for s in routine.function.body.walk())
    return None if returns else selects[0]


def check_selects(routine: Routine, pre: PreAnalysis, record: Record) -> None:
    overwritten = _overwritten(routine, pre)
    for select in selects_of(routine, pre):
        node, cell = select.node, select.cells[0]
        if select.discarded:
            sequence = ", ".join(map(str, cell.window.unlock))
            message = f"this select has no effect, because {sequence} does not come just before it"
            record.report(WRONG_BANK, WARNING, routine, node.first, message)
        # A register that is written by merging bits has other uses than to select.
        if (
            select.discarded
            or cell.is_shadow
            or "|" in cell.window.write
            or node not in record.idle
        ):
            continue
        banks = {each[cell.index] for each in record.after[node]}
        number = next(iter(banks)) if len(banks) == 1 else None
        bank = cell.describe(number) if isinstance(number, int | Label) else f"this {cell.noun}"
        size = _bytes(routine, select)
        if record.idle[node]:
            message = f"{bank} is already selected; this select wastes {size} bytes"
        elif node in overwritten:
            message = f"{bank} is replaced before anything uses it; this select wastes {size} bytes"
        else:
            continue
        record.report(REDUNDANT, NOTE, routine, node.first, message, wasted_bytes=size)


def _overwritten(routine: Routine, pre: PreAnalysis) -> set[Expr]:
    """Selects whose very next statement is another, to a constant."""
    selects, found = pre.traits[routine].selects, set()
    for block in routine.function.body.walk():
        for first, second in pairwise(block.body if block.kind is Kind.BLOCK else ()):
            if first.kind is second.kind is Kind.EXPRESSION and first.expr and second.expr:
                a, b = selects.get(first.expr), selects.get(second.expr)
                if (
                    a
                    and b
                    and a.cells == b.cells
                    and not b.discarded
                    and b.node.text == "="
                    and b.node.operands[1].value is not None
                ):
                    found.add(a.node)
    return found


def _bytes(routine: Routine, select: HandSelect) -> int:
    costs, node = routine.file.target.costs, select.node
    if node.op is Op.CALL:
        return round(costs.call.bytes + costs.direct_store.bytes * (len(node.operands) > 1))
    direct = (each.operands[0].type.memory == "__sfr" for each in (node, *select.unlock))
    return round(sum((costs.direct_store if each else costs.store).bytes for each in direct))
