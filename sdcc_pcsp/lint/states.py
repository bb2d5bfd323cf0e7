"""One path's banks and facts, the trace that led there, and how paths are kept few."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from sdcc_pcsp.lint import facts
from sdcc_pcsp.lint.facts import Facts
from sdcc_pcsp.lint.program import Routine
from sdcc_pcsp.lint.values import BankValue, Value

MOST_OUTCOMES = 64  # of one expression


class EventKind(Enum):
    START = auto()  # main begins after a reset
    INTERRUPT = auto()
    ENTER = auto()  # a function begins that lies in a bank
    SELECT = auto()
    DISCARD = auto()  # a select that the hardware ignores
    ACCESS = auto()
    BRANCH = auto()
    CASE = auto()
    REPEAT = auto()
    CALL = auto()
    RETURN = auto()
    INSIDE = auto()  # what a callee did is in `inner`


class Event(NamedTuple):
    """A link of a trace, which is read from the latest event back."""

    kind: EventKind
    routine: Routine
    token: int
    previous: Event | None
    cells: tuple[int, ...] = ()  # that it sets, or needs
    detail: object = None
    inner: Event | None = None


class PathState(NamedTuple):
    banks: tuple[BankValue, ...]
    facts: Facts
    trace: Event | None = None

    def knowing(self, known: Facts) -> PathState:
        return self if known is self.facts else PathState(self.banks, known, self.trace)

    def with_bank(self, cell: int, bank: BankValue) -> PathState:
        return PathState(
            (*self.banks[:cell], bank, *self.banks[cell + 1 :]), self.facts, self.trace
        )

    def after(
        self,
        kind: EventKind,
        routine: Routine,
        token: int,
        cells: tuple[int, ...] = (),
        detail: object = None,
    ) -> PathState:
        return PathState(
            self.banks, self.facts, Event(kind, routine, token, self.trace, cells, detail)
        )


def history(trace: Event | None, cell: int) -> Iterator[Event]:
    """Latest first, and into each call that changed the cell."""
    while trace:
        if trace.kind is not EventKind.INSIDE:
            yield trace
        elif cell in trace.cells:
            yield from history(trace.inner, cell)
        trace = trace.previous


class JoinPoint:
    """The states that have passed one point.

    Paths with different banks are never merged, so what led to each select stays known. Paths
    with the same banks stay apart until there are more than `limit`, and are then widened to one.
    """

    def __init__(self, limit: int, stops: Mapping[Value, Sequence[int]]) -> None:
        self._limit, self._stops = limit, stops
        self._seen: dict[tuple[BankValue, ...], list[Facts]] = {}
        self._widened: set[tuple[BankValue, ...]] = set()

    def admit(self, states: Sequence[PathState]) -> list[PathState]:
        """The states that bring something new."""
        groups: dict[tuple[BankValue, ...], list[PathState]] = {}
        for state in states:
            if not any(facts.covers(seen, state.facts) for seen in self._seen.get(state.banks, ())):
                _absorb(groups.setdefault(state.banks, []), state)
        admitted = []
        for banks, group in groups.items():
            seen = self._seen.setdefault(banks, [])
            if banks in self._widened or len(seen) + len(group) > self._limit:
                merged, *others = seen + [state.facts for state in group]
                for other in others:
                    merged = facts.join(
                        merged, other, self._stops if banks in self._widened else None
                    )
                self._widened.add(banks)
                seen.clear()
                group = [group[0].knowing(merged)]
            seen += [state.facts for state in group]
            admitted += group
        return admitted


def _absorb(group: list[PathState], state: PathState) -> None:
    for index, other in enumerate(group):
        if facts.covers(other.facts, state.facts):
            return
        covering = facts.covers(state.facts, other.facts)
        joined = state.facts if covering else facts.join_exactly(other.facts, state.facts)
        if joined is not None:
            del group[index]
            _absorb(group, (state if covering else other).knowing(joined))
            return
    group.append(state)


def fewer(states: list[PathState]) -> list[PathState]:
    """A long expression with many tests in it gives up its facts rather than doubling its paths."""
    if len(states) <= MOST_OUTCOMES:
        return states
    merged: dict[object, PathState] = {}
    for state in states:
        first = merged.setdefault(state.banks, state)
        merged[state.banks] = first.knowing(facts.join(first.facts, state.facts))
    return list(merged.values())
