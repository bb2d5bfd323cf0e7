"""Where the analysis starts: at main, at handlers, and at whatever unseen code may call."""

from sdcc_pcsp.frontend.tree import Storage
from sdcc_pcsp.lint import facts
from sdcc_pcsp.lint.calls import CallInterpreter
from sdcc_pcsp.lint.constants import initial_value
from sdcc_pcsp.lint.facts import Facts
from sdcc_pcsp.lint.frames import Frame, Record
from sdcc_pcsp.lint.pre_analysis import PreAnalysis
from sdcc_pcsp.lint.program import Routine
from sdcc_pcsp.lint.states import EventKind, PathState
from sdcc_pcsp.lint.values import ZERO, Mark


def run_all(pre: PreAnalysis, calls: CallInterpreter, record: Record) -> dict[Routine, Frame]:
    """Also gives, for handlers and for functions that select, a run from the ENTRY bank.

    A function that is only ever called with certain arguments is reported for those alone.
    Handlers come after the rest, which tells what they can interrupt.
    """
    program, summaries, entered = pre.program, pre.summaries, dict[Routine, Frame]()
    for main in program.mains:
        calls.run(
            Frame(main, main.place, True, False),
            calls.trampoline.arrive(_after_reset(pre, main), main, ()),
        )
    relevant = [r for r in program.routines if pre.is_relevant(r) and r not in program.mains]
    plain = [r for r in relevant if not r.handler and not r.function.symbol.inline]
    for routine in sorted(plain, key=lambda each: each not in summaries.escaped):
        record.live = routine in summaries.escaped or not program.mains
        public = routine.function.symbol.storage is Storage.EXTERN and not program.mains
        if public or routine in summaries.escaped or not summaries.graph.callers[routine]:
            entered[routine] = _run(pre, calls, routine, reports=True)
    record.live = not program.mains
    for routine in relevant:
        if routine.handler:
            entered[routine] = _run(pre, calls, routine, reports=True)
    for routine in reversed(plain):
        if routine not in calls.reached:
            entered[routine] = _run(pre, calls, routine, reports=True)
    for routine in program.routines:
        used = routine in calls.reached
        if used and routine not in entered and summaries.of[routine].selecting:
            entered[routine] = _run(pre, calls, routine, reports=False)
    return entered


def _run(pre: PreAnalysis, calls: CallInterpreter, routine: Routine, *, reports: bool) -> Frame:
    state = PathState((Mark.ENTRY,) * len(pre.device.cells), {})
    for cell in pre.device.cells:
        if routine.handler and cell.stacked:
            state = state.with_bank(
                cell.index, pre.device.vector_bank(routine.function.symbol, cell)
            )
            state = state.after(
                EventKind.INTERRUPT, routine, routine.function.symbol.token, (cell.index,)
            )
    switched = calls.trampoline.cells(routine.place) if routine.place else ()
    frame = Frame(routine, routine.place, reports, routine.handler)
    state = calls.trampoline.arrive(state, routine, switched)
    return calls.run(frame, state) if calls.must_follow(routine, state, routine.handler) else frame


def _after_reset(pre: PreAnalysis, main: Routine) -> PathState:
    cells = pre.device.cells
    banks = tuple(Mark.RESET if cell.window.reset is None else cell.window.reset for cell in cells)
    state = PathState(banks, _initial_facts(pre))
    return state.after(EventKind.START, main, main.function.symbol.token, tuple(range(len(cells))))


def _initial_facts(pre: PreAnalysis) -> Facts:
    """Only of variables that are set along with a bank. Any other may be set out of sight."""
    known: Facts = {pre.enable.var: ZERO} if pre.enable and pre.enable.var.tracked else {}
    for routine, summary in pre.summaries.of.items():
        for node in routine.function.nodes if summary.selecting else ():
            symbol = node.symbol
            if (
                not symbol
                or symbol.storage is Storage.AUTO
                or symbol.absolute
                or not symbol.type.is_scalar
            ):
                continue
            found = pre.program.object(routine.file, symbol)
            var = found.var
            if var in routine.assigned and var.tracked and not var.shared and found.symbol.defined:
                value = initial_value(pre, found.file, found.init) if found.init else 0
                known = facts.store(var, facts.convert(value, symbol.type), (), known)
    return known
