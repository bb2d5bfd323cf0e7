"""The rule `cross-bank`: faults on a path, and faults in declarations and pragmas."""

from collections.abc import Iterator, Sequence

from sdcc_pcsp.lint import traces
from sdcc_pcsp.lint.analysis import Analysis
from sdcc_pcsp.lint.banking import verdict
from sdcc_pcsp.lint.findings import ERROR, WARNING, Finding, TraceStep, finding_at
from sdcc_pcsp.lint.frames import Miss
from sdcc_pcsp.lint.pre_analysis import PreAnalysis
from sdcc_pcsp.lint.program import Program, Routine, TranslationUnit
from sdcc_pcsp.lint.values import Mark
from sdcc_pcsp.target.device import Cell
from sdcc_pcsp.target.segments import is_constant
from sdcc_pcsp.target.windows import CODE

DESCRIPTION = "A call or a constant reaches into another code bank, or code switches itself out."


def check(analysis: Analysis) -> Iterator[Finding]:
    program, cells = analysis.program, analysis.cells
    yield from (_switched_out(miss, cells) for miss in analysis.record.switched_out.values())
    yield from (finding for finding, of_code in analysis.wrong_banks if of_code)
    for miss in analysis.record.misses.values():
        if (
            miss.bank is Mark.RESET
            and cells[miss.place.cell].has_mapper
            and miss.what.endswith("()")
        ):
            message = f"{analysis.needed(miss)}, which nothing has selected; declare it __banked"
            yield miss.frame.routine.finding(miss.node.first, WARNING, message)
    banks = {routine.place for routine in program.routines if routine.place}
    for routine in program.routines:
        yield from _mismatched_calls(routine, program)
        if routine.handler and (place := routine.place) and len(banks) > 1:
            message = (
                f"the handler {routine.name}() is in {cells[place.cell].describe(*place.banks)},"
                " but an interrupt does not switch banks; move it to the common area"
            )
            yield routine.finding(routine.function.symbol.token, ERROR, message)
    for file in program.files:
        yield from _stray_constants(file, analysis.pre)


def _switched_out(miss: Miss, cells: Sequence[Cell]) -> Finding:
    cell, routine = cells[miss.place.cell], miss.frame.routine
    message = (
        f"{miss.what} selects {cell.describe(miss.bank)}, which switches out"
        f" {routine.name}() as it runs from {cell.describe(*miss.place.banks)}"
    )
    events = traces.events(None, miss.trace, cell) if miss.what != "this" else []
    severity = verdict(miss.place, miss.bank) or ERROR
    return routine.finding(
        miss.node.first, severity, message, traces.steps(events, cell, miss.bank)
    )


def _mismatched_calls(caller: Routine, program: Program) -> Iterator[Finding]:
    """A banked call leaves the bank on the stack, above the return address or the arguments."""
    file, seen = caller.file, set()
    for call in caller.function.calls:
        callee = program.routine(file, call.callee) if call.callee else None
        if not (call.callee and callee) or callee in seen or callee.function.symbol.has("__naked"):
            continue
        defined = callee.file.is_banked(callee.function.symbol)
        harmless = file.target.family != "mcs51" and defined and not callee.function.parameters
        if file.is_banked(call.callee) != defined and not harmless:
            seen.add(callee)
            how = ("with", "without") if defined else ("without", "with")
            message = (
                f"{callee.name}() is defined {how[0]} __banked but called {how[1]} it,"
                " so the two disagree about the stack"
            )
            where = callee.location(callee.function.symbol.token)
            step = TraceStep(where, callee.name, f"{callee.name}() is defined here")
            yield caller.finding(call.first, ERROR, message, (step,))


def _stray_constants(file: TranslationUnit, pre: PreAnalysis) -> Iterator[Finding]:
    """On the 8051, `codeseg` moves only the code. CONST then outgrows the common area."""
    own = pre.areas.segments[file]
    if own.constants or not pre.areas.place(file, own.code, CODE):
        return
    named = (o.symbol for o in pre.program.initialised if o.file is file)
    if tokens := [*own.strings, *(symbol.token for symbol in named if is_constant(symbol))]:
        token, unit = min(tokens), file.unit
        inside = (f.name for f in unit.functions.values() if f.first <= token <= f.body.last)
        message = (
            f"the code of this file is in {own.code}, but its constants and strings go to CONST,"
            f" outside that bank; add #pragma constseg {own.code}"
        )
        yield finding_at(unit.tokens, token, next(inside, ""), WARNING, message)
