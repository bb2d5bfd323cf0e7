"""The rule `bank-not-restored`."""

from __future__ import annotations

from sdcc_pcsp.frontend.tree import Op
from sdcc_pcsp.lint import traces
from sdcc_pcsp.lint.banking import Banking
from sdcc_pcsp.lint.device import Cell
from sdcc_pcsp.lint.findings import ERROR, NOT_RESTORED, WARNING
from sdcc_pcsp.lint.frames import Exit, Frame, Record
from sdcc_pcsp.lint.pre_analysis import PreAnalysis
from sdcc_pcsp.lint.program import Routine
from sdcc_pcsp.lint.states import EventKind, history
from sdcc_pcsp.lint.values import Mark
from sdcc_pcsp.target.windows import CODE


def check_restoring(frame: Frame, pre: PreAnalysis, banking: Banking, record: Record) -> None:
    """`frame` is a run from the ENTRY bank."""
    routine, saved_in_vain = frame.routine, _saved_in_vain(frame.routine, pre)
    for cell in banking.cells:
        own_bank = routine.place and routine.place.cell == cell.index
        if cell.is_shadow or own_bank or (routine.handler and cell.stacked):
            continue
        trampoline = CODE in cell.window.holds and routine.file.is_banked(routine.function.symbol)
        for leaving in frame.exits:
            bank = leaving.state.banks[cell.index]
            if bank in (None, Mark.ENTRY) or bank == banking.entry_number(leaving.state, cell):
                continue
            path = traces.events(None, leaving.state.trace, cell)
            if not path or path[0].kind is not EventKind.SELECT:
                continue
            left = f"{routine.name}() returns with {cell.describe(bank)} selected"
            severity = WARNING
            if not routine.handler:
                message = f"{left}, but restores the {cell.noun} on other paths"
                if cell.index in saved_in_vain:
                    message = f"{left}, and never uses the {cell.noun} that it saved"
                if trampoline or not (
                    cell.index in saved_in_vain or _others_restore(frame, leaving, cell)
                ):
                    continue
            elif bank != cell.window.reset or cell.window.holds:
                severity, message = (
                    ERROR,
                    f"{left}, and the code that it interrupted goes on under that",
                )
            elif pre.program.mains and set(record.interrupted(cell.index)) <= {bank}:
                continue
            else:
                message = f"{left}, which is right only if it never interrupts code under another"
            record.report(
                NOT_RESTORED,
                severity,
                routine,
                leaving.token,
                message,
                traces.steps(path[:-1], cell, bank),
            )


def _others_restore(frame: Frame, leaving: Exit, cell: Cell) -> bool:
    """To the bank that was saved; or, after the same select, to the reset bank for nobody's use."""
    banks = [other.state.banks[cell.index] for other in frame.exits]
    if cell.index in frame.restored and Mark.ENTRY in banks:
        return True
    last = _marks(leaving, cell)
    select = next((mark for mark in last if mark[0] is EventKind.SELECT), None)
    for other, bank in zip(frame.exits, banks, strict=True):
        marks = _marks(other, cell)
        at_rest = bank == cell.window.reset != leaving.state.banks[cell.index] and bank is not None
        if (
            at_rest
            and select in marks[1:]
            and marks[0][0] is EventKind.SELECT
            and marks[1][0] is EventKind.ACCESS
        ):
            return True
    return False


def _saved_in_vain(routine: Routine, pre: PreAnalysis) -> set[int]:
    """The cells whose register is copied to a local that nothing reads."""
    nodes = pre.traits[routine].nodes
    stores = [node.operands for node in nodes if node.op is Op.ASSIGN and node.text == "="]
    targets = {target for target, _ in stores}
    read = {node.symbol for node in nodes if node not in targets}
    declared = (
        each for statement in routine.function.body.walk() for each in statement.declarators
    )
    copies = [
        *((target.symbol, value) for target, value in stores),
        *((d.symbol, d.init) for d in declared),
    ]
    return {
        cell.owner
        for symbol, value in copies
        if symbol and symbol.owner and symbol not in read and value and value.op is Op.LOAD
        if (effect := pre.device.register_effect(value.operands[0]))
        for cell in effect.selects
    }


def _marks(leaving: Exit, cell: Cell) -> list[tuple[EventKind, object, int]]:
    events = history(leaving.state.trace, cell.index)
    return [(e.kind, e.routine, e.token) for e in events if cell.index in e.cells]
