"""The `cross-bank` faults that lie in declarations and pragmas, whatever path is taken."""

from __future__ import annotations

from collections.abc import Iterator

from sdcc_pcsp.frontend.tree import Op
from sdcc_pcsp.lint.areas import is_constant
from sdcc_pcsp.lint.findings import CROSS_BANK, ERROR, WARNING, Finding, TraceStep
from sdcc_pcsp.lint.pre_analysis import PreAnalysis
from sdcc_pcsp.lint.program import Routine, TranslationUnit
from sdcc_pcsp.target.windows import CODE


def check_linkage(pre: PreAnalysis) -> Iterator[Finding]:
    banks = {r.place for r in pre.program.routines if r.place}
    for routine in pre.program.routines:
        yield from _mismatched_calls(routine, pre)
        if routine.handler and routine.place and (len(banks) > 1):
            cell = pre.device.cells[routine.place.cell]
            message = (
                f"the handler {routine.name}() is in {cell.describe(*routine.place.banks)},"
                " but an interrupt does not switch banks; move it to the common area"
            )
            location = routine.location(routine.function.symbol.token)
            yield Finding(CROSS_BANK, ERROR, location, routine.name, message, routine.name)
    for file in pre.program.files:
        yield from _stray_constants(file, pre)


def _mismatched_calls(caller: Routine, pre: PreAnalysis) -> Iterator[Finding]:
    """A banked call leaves the bank on the stack, above the return address or the arguments."""
    file, seen = caller.file, set()
    for node in pre.traits[caller].nodes:
        symbol = node.callee if node.op is Op.CALL else None
        callee = pre.program.routine(file, symbol) if symbol else None
        if (
            symbol is None
            or callee is None
            or callee in seen
            or callee.function.symbol.has("__naked")
        ):
            continue
        defined = callee.file.is_banked(callee.function.symbol)
        harmless = file.target.family != "mcs51" and defined and not callee.function.parameters
        if file.is_banked(symbol) != defined and not harmless:
            seen.add(callee)
            how = ("with", "without") if defined else ("without", "with")
            message = (
                f"{callee.name}() is defined {how[0]} __banked but called {how[1]} it,"
                " so the two disagree about the stack"
            )
            step = TraceStep(
                callee.location(callee.function.symbol.token),
                callee.name,
                f"{callee.name}() is defined here",
            )
            yield Finding(
                CROSS_BANK,
                ERROR,
                caller.location(node.first),
                caller.name,
                message,
                callee.name,
                (step,),
            )


def _stray_constants(file: TranslationUnit, pre: PreAnalysis) -> Iterator[Finding]:
    """On the 8051, `codeseg` moves only the code. CONST then outgrows the common area."""
    own = pre.areas.segments[file]
    if own.constants or not pre.areas.place(file, own.code, CODE):
        return
    named = (o.symbol for o in pre.program.initialised if o.file is file)
    tokens = [*own.strings, *(symbol.token for symbol in named if is_constant(symbol))]
    if tokens:
        token, unit = min(tokens), file.unit
        inside = (f.name for f in unit.functions.values() if f.first <= token <= f.body.last)
        message = (
            f"the code of this file is in {own.code}, but its constants and strings go to CONST,"
            f" outside that bank; add #pragma constseg {own.code}"
        )
        yield Finding(
            CROSS_BANK,
            WARNING,
            unit.tokens.location(token),
            next(inside, ""),
            message,
            unit.tokens.values[token],
        )
