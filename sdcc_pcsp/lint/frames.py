"""One run of one function from one entry state, and the record that all the runs add to."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from sdcc_pcsp.frontend.tree import Expr, Stmt
from sdcc_pcsp.lint.program import Routine
from sdcc_pcsp.lint.states import Event, PathState
from sdcc_pcsp.lint.values import BankValue, Value
from sdcc_pcsp.target.windows import Visibility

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
    """One run of a function."""

    routine: Routine
    runs_from: Visibility | None  # an inline function runs from its caller's bank
    reports: bool  # the entry state can really occur, so that what goes wrong is reported
    in_handler: bool
    caller: Frame | None = None
    call: Event | None = None  # the caller's trace
    exits: list[Exit] = field(default_factory=list)
    pointer_faults: dict[int, PointerFault] = field(default_factory=dict)  # by parameter
    restored: set[int] = field(default_factory=set)  # cells that some path puts back to ENTRY


class Miss(NamedTuple):
    """An access or a call, on a path where the bank that it needs is not known to be in force."""

    frame: Frame
    node: Expr
    what: str  # its name in a message; that of a call ends in "()"
    place: Visibility
    bank: BankValue
    trace: Event | None


class Record:
    """What the runs have seen. They report nothing themselves; the rules read this."""

    def __init__(self) -> None:
        self.before: dict[Expr | Stmt, set[Banks]] = defaultdict(set)  # accesses, calls, returns
        self.after: dict[Expr, set[Banks]] = defaultdict(set)  # selects and calls
        self.needs: dict[Expr, set[Visibility]] = defaultdict(set)
        self.idle: dict[Expr, bool] = {}  # a select that has found its bank in force every time
        self.misses: dict[Hashable, Miss] = {}  # the first for each place, bank and kind of run
        self.switched_out: dict[Hashable, Miss] = {}  # code has lost the bank that it runs from
        # The banks that a handler may find, each with where it was selected. The first has them
        # while interrupts may be on, the second at any time.
        self.interruptible: dict[int, dict[BankValue, Event | None]] = defaultdict(dict)
        self.in_force: dict[int, dict[BankValue, Event | None]] = defaultdict(dict)
        self.live = True  # False while running code that a whole program never calls

    def interrupted(self, cell: int) -> dict[BankValue, Event | None]:
        return self.interruptible[cell] or self.in_force[cell]

    def add_miss(self, miss: Miss) -> None:
        self.misses.setdefault((miss.node, miss.place, miss.bank, miss.frame.in_handler), miss)
