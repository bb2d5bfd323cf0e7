"""One run of one function from one entry state, and what is learnt from all the runs."""

from __future__ import annotations

from bisect import bisect
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from sdcc_pcsp.frontend.tree import Expr, Stmt
from sdcc_pcsp.lint.findings import ERROR, SEVERITIES, Finding, TraceStep
from sdcc_pcsp.lint.program import Routine
from sdcc_pcsp.lint.states import Event, PathState
from sdcc_pcsp.lint.values import BankValue, Value, Visibility

Banks = tuple[BankValue, ...]
Outcomes = list[tuple[PathState, Value]]


class Exit(NamedTuple):
    state: PathState
    value: Value
    token: int


class PointerFault(NamedTuple):
    """A pointer argument is used under a bank that does not show what it points at."""

    place: Visibility
    bank: BankValue
    trace: Event | None


@dataclass(eq=False)
class Frame:
    routine: Routine
    runs_from: Visibility | None  # an inline function runs from its caller's bank
    reports: bool  # the entry state can really occur, so that what goes wrong is reported
    in_handler: bool
    caller: Frame | None = None
    call: Event | None = None  # the caller's trail
    exits: list[Exit] = field(default_factory=list)
    pointer_faults: dict[int, PointerFault] = field(default_factory=dict)  # by parameter
    restored: set[int] = field(default_factory=set)  # cells that some path puts back to ENTRY


class Record:
    def __init__(self) -> None:
        self.findings: dict[tuple[str, Routine, int], Finding] = {}
        self.before: dict[Expr | Stmt, set[Banks]] = defaultdict(set)  # accesses, calls, returns
        self.after: dict[Expr, set[Banks]] = defaultdict(set)  # selects and calls
        self.needs: dict[Expr, set[Visibility]] = defaultdict(set)
        self.idle: dict[Expr, bool] = {}  # a select that has found its bank in force every time
        # The banks that a handler may find, each with where it was selected. The first has them
        # while interrupts may be on, the second at any time.
        self.interruptible: dict[int, dict[BankValue, Event | None]] = defaultdict(dict)
        self.in_force: dict[int, dict[BankValue, Event | None]] = defaultdict(dict)
        self.live = True  # False while running code that a whole program never calls

    def interrupted(self, cell: int) -> dict[BankValue, Event | None]:
        return self.interruptible[cell] or self.in_force[cell]

    def has(self, rule: str, routine: Routine, token: int, severity: str = ERROR) -> bool:
        earlier = self.findings.get((rule, routine, token))
        return bool(earlier and SEVERITIES.index(earlier.severity) <= SEVERITIES.index(severity))

    def report(
        self,
        rule: str,
        severity: str,
        routine: Routine,
        token: int,
        message: str,
        path: tuple[TraceStep, ...] = (),
        wasted_bytes: int = 0,
    ) -> None:
        """One finding of a rule at a place: the first of the gravest."""
        if not self.has(rule, routine, token, severity):
            tokens = routine.file.unit.tokens
            subject, start = tokens.values[token], tokens.text.rfind("\n", 0, tokens.starts[token])
            earlier = tokens.values[bisect(tokens.starts, start) : token].count(subject)
            self.findings[rule, routine, token] = Finding(
                rule,
                severity,
                routine.location(token),
                routine.name,
                message,
                subject,
                path,
                wasted_bytes,
                earlier,
            )
