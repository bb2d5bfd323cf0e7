"""The rule `redundant-select`."""

from collections.abc import Iterator
from itertools import pairwise

from sdcc_pcsp.analysis.hand_selects import EFFECTS, HandSelect, stored_name
from sdcc_pcsp.frontend.tree import Expr, Kind, Op
from sdcc_pcsp.lint.analysis import Analysis
from sdcc_pcsp.lint.findings import NOTE, Finding
from sdcc_pcsp.lint.pre_analysis import PreAnalysis
from sdcc_pcsp.lint.program import Routine
from sdcc_pcsp.target.windows import Label

DESCRIPTION = "A select changes nothing that is used."


def selects_of(routine: Routine, pre: PreAnalysis) -> list[HandSelect]:
    """Its own selects, and its calls to functions that do nothing but select."""
    found = []
    for node in routine.function.nodes:
        callee = pre.program.routine(routine.file, node.callee) if node.callee else None
        if node in routine.selects:
            found.append(routine.selects[node])
        elif callee and (inner := _only_select(callee, pre)):
            found.append(HandSelect(node, inner.cells))
    return [select for select in found if select.cells]


def _only_select(routine: Routine, pre: PreAnalysis) -> HandSelect | None:

    selects = [s for s in routine.selects.values() if not all(cell.is_shadow for cell in s.cells)]
    if len(selects) != 1 or selects[0].discarded or routine.file.is_banked(routine.function.symbol):
        return None
    enable = selects[0].cells[0].window.interrupt_enable
    for node in routine.function.nodes:
        if node.op in EFFECTS and node not in routine.selects and node not in selects[0].unlock:
            names = {part.symbol.name for part in node.walk() if part.symbol}
            if not (stored_name(node) and enable in names):
                return None
    returns = any(s.kind is Kind.RETURN and s.expr for s in routine.function.statements)
    return None if returns else selects[0]


def check(analysis: Analysis) -> Iterator[Finding]:
    record = analysis.record
    for routine in analysis.entered:
        overwritten = _overwritten(routine)
        for select in selects_of(routine, analysis.pre):
            node, cell = select.node, select.cells[0]
            # A register that is written by merging bits has other uses than to select.
            if (
                select.discarded
                or cell.is_shadow
                or "|" in cell.window.write
                or node not in record.idle
            ):
                continue
            if record.idle[node] or node in overwritten:
                banks = {each[cell.index] for each in record.after[node]}
                number = next(iter(banks)) if len(banks) == 1 else None
                bank = (
                    cell.describe(number)
                    if isinstance(number, int | Label)
                    else f"this {cell.noun}"
                )
                fault = (
                    "already selected" if record.idle[node] else "replaced before anything uses it"
                )
                size = _bytes(routine, select)
                message = f"{bank} is {fault}; this select wastes {size} bytes"
                yield routine.finding(node.first, NOTE, message)._replace(wasted_bytes=size)


def _overwritten(routine: Routine) -> set[Expr]:
    """Selects whose very next statement is another, to a constant."""
    found = set()
    for block in (each for each in routine.function.statements if each.kind is Kind.BLOCK):
        exprs = (each.expr if each.kind is Kind.EXPRESSION else None for each in block.body)
        for first, second in pairwise(routine.selects.get(e) if e else None for e in exprs):
            if (
                first
                and second
                and first.cells == second.cells
                and not second.discarded
                and second.node.text == "="
                and second.node.operands[1].value is not None
            ):
                found.add(first.node)
    return found


def _bytes(routine: Routine, select: HandSelect) -> int:
    costs, node = routine.file.target.costs, select.node
    if node.op is Op.CALL:
        return round(costs.call.bytes + costs.direct_store.bytes * (len(node.operands) > 1))
    direct = (each.operands[0].type.memory == "__sfr" for each in (node, *select.unlock))
    return round(sum((costs.direct_store if each else costs.store).bytes for each in direct))
