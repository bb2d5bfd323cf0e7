"""The dynamic program, one vertex at a time, for tables of any shape.

Vertices go by their rank in the elimination order. A table waits in the bucket of its lowest
vertex and has its axes in rank order, so no table is transposed after it is made. Eliminating a
vertex adds up its bucket, minimises over axis 0 and files the result in a later bucket.

Floating-point addition is not associative, so the order of the sum is fixed, and `batch` and
`plain` keep to it: first the tables of each scope by serial number, then the scopes in sorted
order. Only tables too large for those two are added in another order.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from math import fsum
from operator import add
from typing import Any, TypeAlias

import numpy as np

from sdcc_pcsp.pcsp.solver.arrays import Costs, as_arrays
from sdcc_pcsp.pcsp.solver.instance import Solution
from sdcc_pcsp.pcsp.solver.terms import Terms

# The ranks that index a table's axes after the first.
Scope: TypeAlias = tuple[int, ...]
# Scope, serial number, table. Terms count up to -1; the result for a vertex has its rank.
Bucket: TypeAlias = list[tuple[Scope, int, Costs]]
# Rank, scope, and the summed table, or its addends, or with one axis fewer its best values.
Step: TypeAlias = tuple[int, Scope, np.ndarray[Any, Any] | list[Costs]]

# Up to this many entries, keeping the sum is cheaper than finding every best value in it.
_KEEP_WHOLE = 512
# Up to this many, so is keeping the addends of a series node.
_KEEP_ADDENDS = 1 << 13
# From this many entries, a table is summed one value at a time, so that it stays in the cache.
_SLICE_FROM = 1 << 15

_ALL = slice(None)
_least = np.minimum.reduce


def solve_in_order(terms: Terms, order: Sequence[int], limit: int) -> Solution | None:
    """The optimum, or None if `order` needs a table of more than `limit` entries.

    `order` holds at least every vertex that has more than one value.
    """
    domains, sources, targets, kinds, _, _ = terms
    tables = as_arrays(terms.tables)
    free = [vertex for vertex in order if domains[vertex] > 1]
    ground = len(free)
    ranks = [ground] * (len(domains) + 1)
    for rank, vertex in enumerate(free):
        ranks[vertex] = rank

    buckets: list[Bucket] = [[] for _ in free]
    constants: list[float] = []
    for serial, source, target, kind in zip(
        range(-len(kinds), 0), sources, targets, kinds, strict=True
    ):
        low, high, table = ranks[source], ranks[target], tables[kind]
        if low > high:
            low, high, table = high, low, table.T
        if high < ground:
            buckets[low].append(((high,), serial, table))
        elif low < ground:
            buckets[low].append(((), serial, table[:, 0]))
        else:
            constants.append(table.item())

    steps = eliminate(range(ground), buckets, [domains[v] for v in free], constants, limit)
    if steps is None:
        return None
    values = [0] * (ground + 1)
    choose_values(steps, values)
    return Solution(fsum(constants), tuple([values[rank] for rank in ranks[:-1]]), True)


def eliminate(
    ranks: Iterable[int],
    buckets: Sequence[Bucket] | dict[int, Bucket],
    domains: Sequence[int],
    constants: list[float],
    limit: int,
) -> list[Step] | None:
    """Empty the buckets of `ranks` into `constants`, or stop at a table past `limit`."""
    steps: list[Step] = []
    kept: np.ndarray[Any, Any] | list[Costs]
    for rank in ranks:
        bucket = buckets[rank]
        if not bucket:
            continue
        bucket.sort()
        parts: dict[Scope, Costs] = {}
        for scope, _, table in bucket:
            parts[scope] = parts[scope] + table if scope in parts else table
        bucket.clear()
        scope, spread = _aligned(parts)
        entries = domains[rank]
        for other in scope:
            entries *= domains[other]
        if entries > limit:
            return None
        if scope and entries >= _SLICE_FROM:
            best, kept = _minimise_by_slices(spread)
        else:
            total = reduce(add, spread)
            if not scope:
                constants.append(total.item(total.argmin()))
                steps.append((rank, scope, total))
                continue
            best = _least(total)
            if entries <= _KEEP_WHOLE:
                kept = total
            elif entries <= _KEEP_ADDENDS and len(scope) == 2:
                kept = spread
            else:
                kept = _narrowed(total.argmin(0), len(total))
        steps.append((rank, scope, kept))
        buckets[scope[0]].append((scope[1:], rank, best))
    return steps


def choose_values(steps: list[Step], values: list[int]) -> None:
    """Fill in `values`, by rank, from the last step back. Of equal values the lowest wins."""
    for rank, scope, kept in reversed(steps):
        if isinstance(kept, list):
            near, far = values[scope[0]], values[scope[1]]
            # An addend that lacks an axis has one value on it.
            columns = [table[:, near % table.shape[1], far % table.shape[2]] for table in kept]
            values[rank] = int(reduce(add, columns).argmin())
        elif kept.ndim == len(scope):
            values[rank] = kept.item(*[values[other] for other in scope])
        else:
            kept = kept.T
            for other in reversed(scope):
                kept = kept[values[other]]
            values[rank] = int(kept.argmin())


def _aligned(parts: dict[Scope, Costs]) -> tuple[Scope, list[Costs]]:
    """The union of the sorted scopes, and views of the tables that broadcast over it."""
    # Nearly every bucket is a pendant vertex or a series node, and those need no set.
    if len(parts) == 1:
        [(scope, table)] = parts.items()
        return scope, [table]
    if len(parts) == 2:
        (near, first), (far, second) = parts.items()
        if len(far) == 1 and not near:
            return far, [first[:, None], second]
        if len(far) == 1 == len(near):
            return near + far, [first[:, :, None], second[:, None]]
    scope = tuple(sorted(set().union(*parts)))
    return scope, [
        table if part == scope else table[_ALL, *[_ALL if v in part else None for v in scope]]
        for part, table in parts.items()
    ]


def _narrowed(choices: np.ndarray[Any, Any], domain: int) -> np.ndarray[Any, Any]:
    return choices.astype(np.min_scalar_type(domain - 1))


def _minimise_by_slices(spread: list[Costs]) -> tuple[Costs, np.ndarray[Any, Any]]:
    """The least of the tables' sum over axis 0, and where it is, without the sum's memory."""
    # Small tables and late axes first: the sum then grows slowly, with long contiguous rows.
    first, *rest = sorted(spread, key=lambda table: (table.size, table.shape))
    best = np.array(sum([table[0] for table in rest], first[0]), order="C")
    choices = np.zeros(best.shape, np.min_scalar_type(len(first) - 1))
    for value in range(1, len(first)):
        total = sum([table[value] for table in rest], first[value])
        # Values only grow, so a maximum does what a much slower masked store would.
        np.maximum(choices, (total < best) * choices.dtype.type(value), out=choices)
        np.minimum(best, total, out=best)
    return best, choices
