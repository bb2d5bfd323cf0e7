"""Tells a trace as the steps from the select of a bank to its use."""

from collections.abc import Iterator

from sdcc_pcsp.frontend.tree import Expr
from sdcc_pcsp.lint.findings import TraceStep
from sdcc_pcsp.lint.frames import Frame
from sdcc_pcsp.lint.program import Routine
from sdcc_pcsp.lint.states import Event, EventKind, history
from sdcc_pcsp.lint.values import BankValue
from sdcc_pcsp.target.device import Cell

ORIGINS = (EventKind.START, EventKind.INTERRUPT, EventKind.ENTER, EventKind.SELECT)
_DECISIONS = (EventKind.BRANCH, EventKind.CASE)
MOST_DECISIONS = 4


def events(frame: Frame | None, trace: Event | None, cell: Cell) -> list[Event]:
    """From the event that set the cell's bank, through the callers, to the end of `trace`."""
    found = []
    for event in _backwards(frame, trace, cell.index):
        if event.kind in (*ORIGINS, EventKind.DISCARD) and cell.index not in event.cells:
            continue
        found.append(event)
        if event.kind in ORIGINS:
            break
    return found[::-1]


def _backwards(frame: Frame | None, trace: Event | None, cell: int) -> Iterator[Event]:
    yield from history(trace, cell)
    while frame:
        yield from history(frame.call, cell)
        frame = frame.caller


def steps(path: list[Event], cell: Cell, bank: BankValue) -> tuple[TraceStep, ...]:
    """A long path keeps the decisions that are nearest to its ends."""
    decisions = [index for index, event in enumerate(path) if event.kind in _DECISIONS]
    dropped = set(decisions[MOST_DECISIONS // 2 : -MOST_DECISIONS // 2])
    told = (
        TraceStep(event.routine.location(event.token), event.routine.name, words)
        for index, event in enumerate(path)
        if index not in dropped and (words := _words(event, cell, cell.describe(bank)))
    )
    return tuple(dict.fromkeys(told))


def _words(event: Event, cell: Cell, bank: str) -> str:
    name, detail = event.routine.name, event.detail
    match event.kind, detail:
        case EventKind.START, _:
            return f"{name}() begins with {bank}, the reset state"
        case EventKind.INTERRUPT, _:
            return f"the hardware selects {bank} for this interrupt"
        case EventKind.ENTER, _:
            return f"{name}() runs in {bank}"
        case EventKind.SELECT, _:
            return f"{bank} is selected here"
        case EventKind.DISCARD, _:
            return f"this select is discarded without {', '.join(map(str, cell.window.unlock))}"
        case EventKind.BRANCH, (Expr() as test, truth):
            return f"`{event.routine.file.unit.quote(test)}` is {str(truth).lower()}"
        case EventKind.CASE, _:
            return "the switch goes here"
        case EventKind.REPEAT, _:
            return "the loop goes round again"
        case EventKind.CALL, Routine() as callee:
            return f"{name}() calls {callee.name}()"
        case EventKind.RETURN, _:
            return f"{name}() returns here"
        case EventKind.ACCESS, True:
            return "the pointer is used here"
    return ""
