"""The rule `bank-not-restored`."""

from collections.abc import Iterator

from sdcc_pcsp.frontend.tree import Op
from sdcc_pcsp.lint import traces
from sdcc_pcsp.lint.analysis import Analysis
from sdcc_pcsp.lint.findings import ERROR, WARNING, Finding
from sdcc_pcsp.lint.frames import Exit, Frame
from sdcc_pcsp.lint.pre_analysis import PreAnalysis
from sdcc_pcsp.lint.program import Routine
from sdcc_pcsp.lint.states import EventKind, history
from sdcc_pcsp.lint.values import Mark
from sdcc_pcsp.target.device import Cell
from sdcc_pcsp.target.windows import CODE

DESCRIPTION = "A handler, or a function that restores on other paths, leaves the bank changed."


def check(analysis: Analysis) -> Iterator[Finding]:
    for routine, frame in analysis.entered.items():
        for cell in analysis.cells:
            own_bank = routine.place and routine.place.cell == cell.index
            excused = routine in analysis.program.mains or (routine.handler and cell.stacked)
            if not (cell.is_shadow or own_bank or excused):
                yield from _unrestored(frame, cell, analysis)


def _unrestored(frame: Frame, cell: Cell, analysis: Analysis) -> Iterator[Finding]:
    """`frame` is a run from the ENTRY bank."""
    routine = frame.routine
    trampoline = CODE in cell.window.holds and routine.file.is_banked(routine.function.symbol)
    for leaving in frame.exits:
        bank = leaving.state.banks[cell.index]
        if bank in (None, Mark.ENTRY, analysis.banking.entry_number(leaving.state, cell)):
            continue
        path = traces.events(None, leaving.state.trace, cell)
        if not path or path[0].kind is not EventKind.SELECT:
            continue
        severity, fault = WARNING, ""
        if routine.handler:
            if bank != cell.window.reset or cell.window.holds:
                severity, fault = ERROR, "and the code that it interrupted goes on under that"
            elif not analysis.program.mains or set(analysis.record.interrupted(cell.index)) - {
                bank
            }:
                fault = "which is right only if it never interrupts code under another"
        elif not trampoline:
            if cell.index in _saved_in_vain(routine, analysis.pre):
                fault = f"and never uses the {cell.noun} that it saved"
            elif _others_restore(frame, leaving, cell):
                fault = f"but restores the {cell.noun} on other paths"
        if fault:
            message = f"{routine.name}() returns with {cell.describe(bank)} selected, {fault}"
            yield routine.finding(
                leaving.token, severity, message, traces.steps(path[:-1], cell, bank)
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
    nodes = routine.function.nodes
    targets = {node.operands[0] for node in nodes if node.op is Op.ASSIGN and node.text == "="}
    read = {node.symbol for node in nodes if node not in targets}
    return {
        cell.owner
        for symbol, value in routine.function.assignments()
        if symbol.owner and symbol not in read and value.op is Op.LOAD
        if (effect := pre.device.register_effect(value.operands[0]))
        for cell in effect.selects
    }


def _marks(leaving: Exit, cell: Cell) -> list[tuple[EventKind, object, int]]:
    events = history(leaving.state.trace, cell.index)
    return [(e.kind, e.routine, e.token) for e in events if cell.index in e.cells]
