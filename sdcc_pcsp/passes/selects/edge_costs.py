"""The cheapest selects along one edge, for each bank at its start and each at its end.

This is the paper's c(e, b0, b1), with None for its unknown bank. An edge may hold several
operations and have several schedules of them; the cost is that of the best.
"""

from collections.abc import Callable, Container, Sequence
from math import inf
from typing import NamedTuple

from sdcc_pcsp.ir.operations import Schedule
from sdcc_pcsp.target.windows import Bank

KnownBank = Bank | None
Domain = tuple[KnownBank, ...]
Rows = tuple[tuple[float, ...], ...]


class Insertion(NamedTuple):
    """A select before the operation at `position`."""

    cost: float
    position: int
    bank: Bank


class ScheduleCost:
    """One schedule as one window sees it. `cost_at(position, bank)` prices a select.

    No select that merely prepares for later edges may choose a bank in `barred`.
    """

    def __init__(
        self,
        schedule: Schedule,
        window: str,
        cost_at: Callable[[int, Bank], float],
        barred: Container[Bank],
        overhead: float,
    ) -> None:
        self.schedule = schedule
        self.overhead = overhead
        self._cost_at = cost_at
        self._barred = barred
        self._insertions: list[Insertion] = []  # one for each change of bank, the first included
        self._tail = 0  # the first position after the last need
        for position, operation in enumerate(schedule):
            bank = operation.need(window)
            if bank is None:
                continue
            if not self._insertions or self._insertions[-1].bank != bank:
                self._insertions.append(self._cheapest(self._tail, position + 1, bank))
            self._tail = position + 1

    def insertions(self, before: KnownBank, after: KnownBank) -> list[Insertion]:
        insertions = (
            self._insertions[1:]
            if self._insertions and self._insertions[0].bank == before
            else self._insertions
        )
        if after is None or after == (self._insertions[-1].bank if self._insertions else before):
            return insertions
        if after in self._barred:
            return [Insertion(inf, 0, after)]
        return [*insertions, self._cheapest(self._tail, len(self.schedule), after)]

    def cost(self, before: KnownBank, after: KnownBank) -> float:
        return sum([insertion.cost for insertion in self.insertions(before, after)])

    def _cheapest(self, start: int, end: int, bank: Bank) -> Insertion:
        best = Insertion(inf, start, bank)
        for position in range(start, end):
            if (
                self.schedule[position].open
                and (cost := self._cost_at(position, bank)) <= best.cost
            ):
                best = Insertion(cost, position, bank)
        return best


def cheapest_schedule(
    options: Sequence[ScheduleCost], before: KnownBank, after: KnownBank
) -> ScheduleCost:
    return min(options, key=lambda option: option.cost(before, after) + option.overhead)


def schedule_rows(options: Sequence[ScheduleCost], before: Domain, after: Domain) -> Rows:
    return tuple(
        [
            tuple([min([r.cost(b0, b1) + r.overhead for r in options]) for b1 in after])
            for b0 in before
        ]
    )


def carry_rows(before: Domain, after: Domain) -> Rows:
    """An edge with no room for a select: the bank stays, or we stop keeping track of it."""
    return tuple([tuple([0.0 if b1 in (None, b0) else inf for b1 in after]) for b0 in before])


def call_rows(before: Domain, after: Domain, expects: KnownBank, leaves: KnownBank) -> Rows:
    allowed = tuple([0.0 if b1 in (None, leaves) else inf for b1 in after])
    return tuple([allowed if expects in (None, b0) else (inf,) * len(after) for b0 in before])
