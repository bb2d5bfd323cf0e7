"""Arithmetic on small tables without numpy.

A table is a list of columns. A column has the costs of the values of the table's lowest vertex,
and there is one for each assignment to the other vertices, of which the lowest varies fastest.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import chain
from operator import add

Table = Sequence[Sequence[float]]
# The ranks of a table's vertices after the lowest.
Scope = tuple[int, ...]


def added(first: Table, second: Table) -> Table:
    return [[*map(add, column, second[at])] for at, column in enumerate(first)]


def series(near: Table, far: Table) -> Table:
    """The table between the two neighbours of a vertex, given its table with each."""
    return [[min(map(add, a, b)) for a in near] for b in far]


# The usual domains are written out, which is three to four times as fast as `series`.
def _series_of_two(near: Table, far: Table) -> Table:
    table = []
    for b0, b1 in far:
        column = []
        for a0, a1 in near:
            column.append(a0 + b0 if a0 + b0 < a1 + b1 else a1 + b1)
        table.append(column)
    return table


def _series_of_three(near: Table, far: Table) -> Table:
    table = []
    for b0, b1, b2 in far:
        column = []
        for a0, a1, a2 in near:
            least = a0 + b0
            if a1 + b1 < least:
                least = a1 + b1
            if a2 + b2 < least:
                least = a2 + b2
            column.append(least)
        table.append(column)
    return table


def _series_of_four(near: Table, far: Table) -> Table:
    table = []
    for b0, b1, b2, b3 in far:
        column = []
        for a0, a1, a2, a3 in near:
            least = a0 + b0
            if a1 + b1 < least:
                least = a1 + b1
            if a2 + b2 < least:
                least = a2 + b2
            if a3 + b3 < least:
                least = a3 + b3
            column.append(least)
        table.append(column)
    return table


SERIES: dict[int, Callable[[Table, Table], Table]]
SERIES = {2: _series_of_two, 3: _series_of_three, 4: _series_of_four}


def spread_sum(parts: dict[Scope, Table], scope: Scope, shape: tuple[int, ...]) -> Table:
    """The sum, by sorted scope, of tables over parts of `scope`, whose domains are `shape`."""
    total: Iterator[float] | None = None
    for part in sorted(parts):
        table = parts[part]
        positions = _positions(shape, tuple([vertex in part for vertex in scope]))
        costs = chain.from_iterable([table[at] for at in positions])
        total = costs if total is None else map(add, total, costs)
    assert total is not None
    return [*zip(*[total] * len(table[0]), strict=True)]


@lru_cache(maxsize=1024)
def _positions(shape: tuple[int, ...], present: tuple[bool, ...]) -> list[int]:
    """For each column of a table of `shape`, the column of one that has only some of its axes."""
    positions, stride = [0], 1
    for size, has in zip(shape, present, strict=True):
        positions = [at + value * stride * has for value in range(size) for at in positions]
        stride *= size if has else 1
    return positions
