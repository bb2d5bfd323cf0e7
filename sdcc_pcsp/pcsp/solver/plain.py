"""The dynamic program in plain Python, for tables so small that a numpy call costs more.

Vertices go by their rank in the elimination order, and a table waits at its lowest vertex.
Sums are made in the order of `eliminate`, so the results are identical.
"""

from collections.abc import Sequence
from math import fsum, prod
from operator import add
from typing import Any

from sdcc_pcsp.pcsp.solver.columns import SERIES, Scope, Table, added, series, spread_sum
from sdcc_pcsp.pcsp.solver.instance import Solution
from sdcc_pcsp.pcsp.solver.terms import Terms


def solve_plainly(terms: Terms, order: Sequence[int], limit: int) -> Solution | None:
    """The optimum, or None if `order` needs a table of more than `limit` entries.

    No vertex with two neighbours is measured, so `limit` is at least the largest domain cubed.
    """
    domains, sources, targets, kinds, _, _ = terms
    # A vertex with one value has the rank `ground`, as has the target of a vertex cost.
    ground = len(domains)
    ranks = [ground] * (ground + 1)
    sizes: list[int] = []
    for vertex in order:
        if domains[vertex] > 1:
            ranks[vertex] = len(sizes)
            sizes.append(domains[vertex])

    # For each rank, its tables with at most one other vertex, by the rank of that.
    buckets: list[dict[int, Table]] = [{} for _ in sizes]
    constants: list[float] = []
    rows = terms.rows()
    transposed: list[Table | None] = [None] * len(rows)
    for number, kind in enumerate(kinds):
        low, high = ranks[sources[number]], ranks[targets[number]]
        if low > high:
            low, high, table = high, low, rows[kind]
        elif low < high:
            table = transposed[kind] = transposed[kind] or [*zip(*rows[kind])]  # noqa: B905
        else:
            constants.append(rows[kind][0][0])
            continue
        bucket = buckets[low]
        bucket[high] = added(bucket[high], table) if high in bucket else table

    steps = _eliminate(buckets, sizes, ground, constants, limit)
    if steps is None:
        return None
    values = _choose_values(steps, sizes, ground)
    return Solution(fsum(constants), tuple([values[rank] for rank in ranks[:-1]]), True)


def _eliminate(
    buckets: list[dict[int, Table]],
    sizes: list[int],
    ground: int,
    constants: list[float],
    limit: int,
) -> list[Any] | None:
    """For each rank: (near, table, far, table), (scope, table), or None if its value is free."""
    steps: list[Any] = []
    wide: dict[int, dict[Scope, Table]] = {}
    for rank, bucket in enumerate(buckets):
        count = len(bucket)
        if count == 3 and ground in bucket and rank not in wide:
            own, near, count = bucket.pop(ground)[0], min(bucket), 2
            bucket[near] = [[*map(add, own, column)] for column in bucket[near]]
        if count > 2 or rank in wide:
            parts = wide.get(rank, {}) | {(v,) * (v < ground): t for v, t in bucket.items()}
            scope = tuple(sorted(set().union(*parts)))
            shape = tuple([sizes[other] for other in scope])
            if sizes[rank] * prod(shape) > limit:
                return None
            total = spread_sum(parts, scope, shape)
            steps.append((scope, total))
            least = [*map(min, total)]
            best: Table = [least[at : at + shape[0]] for at in range(0, len(least), shape[0])]
            near, far = scope[:2]
            if len(scope) > 2:
                waiting, rest = wide.setdefault(near, {}), scope[1:]
                waiting[rest] = added(waiting[rest], best) if rest in waiting else best
                continue
        elif count == 2:
            near, far = bucket
            if near > far:
                near, far = far, near
            first, second = bucket[near], bucket[far]
            steps.append((near, first, far, second))
            best = SERIES.get(sizes[rank], series)(first, second)
        elif count == 1:
            (near,) = bucket
            first, far = bucket[near], ground
            steps.append((near, first, far, None))
            if near == ground:
                constants.append(min(first[0]))
                continue
            best = [[*map(min, first)]]
        else:
            steps.append(None)
            continue
        later = buckets[near]
        later[far] = added(later[far], best) if far in later else best
    return steps


def _choose_values(steps: list[Any], sizes: list[int], ground: int) -> list[int]:
    """The values by rank, from the last step back. Of equal values the lowest wins."""
    values = [0] * (ground + 1)
    rank = len(steps)
    for step in reversed(steps):
        rank -= 1
        if step is None:
            continue
        if len(step) == 2:
            position = 0
            for other in reversed(step[0]):
                position = position * sizes[other] + values[other]
            column = step[1][position]
        else:
            near, first, far, second = step
            column = first[values[near]]
            if second:
                other = second[values[far]]
                if len(column) == 2:
                    if column[1] + other[1] < column[0] + other[0]:
                        values[rank] = 1
                    continue
                column = [*map(add, column, other)]
        values[rank] = column.index(min(column))
    return values
