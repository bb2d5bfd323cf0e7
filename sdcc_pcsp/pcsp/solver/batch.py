"""The dynamic program for many vertices at once, across a graph and across instances.

A numpy call costs more than the arithmetic of a small table. Each round therefore eliminates
together all vertices whose turn has come and that have at most two neighbours, or failing that,
three. `eliminate` does what is left. The order of vertices and of additions is that of
`eliminate`, so the results are identical.
"""

from collections.abc import Sequence
from functools import reduce
from itertools import pairwise
from math import fsum
from operator import add
from typing import Any, NamedTuple

import numpy as np

from sdcc_pcsp.pcsp.solver.arrays import Costs, Indices
from sdcc_pcsp.pcsp.solver.eliminate import Bucket, choose_values, eliminate
from sdcc_pcsp.pcsp.solver.instance import Solution
from sdcc_pcsp.pcsp.solver.packing import Packed
from sdcc_pcsp.pcsp.solver.terms import Job

# A round has the fixed cost of about this many single eliminations.
_SMALLEST_ROUND = 14
# Past this many values, the arithmetic for three neighbours outweighs the calls.
_THREE_NEIGHBOURS_UP_TO = 7
# A round works on stacks of about this many entries, which stay in the cache.
_CACHED_ENTRIES = 1 << 15


class _Round(NamedTuple):
    """n eliminated ranks, and tables of shape (D, ..., n) with the neighbours on their axes."""

    ranks: Indices
    parts: list[tuple[tuple[Indices, ...], Costs]]


def solve_together(jobs: Sequence[Job], width: int) -> list[Solution | None]:
    """As `solve_in_order` on each job. No domain exceeds `width`; no limit is below its cube."""
    batch = Packed(jobs, width)
    wide = width <= _THREE_NEIGHBOURS_UP_TO and all(width**4 <= job[2] for job in jobs)
    rounds: list[_Round] = []
    while done := _contract(batch) or (wide and _contract_wide(batch)):
        rounds += done
    constants = batch.constants()
    values, solved = _finish_singly(batch, jobs, constants)
    for ranks, parts in reversed(rounds):
        each = np.arange(len(ranks))
        where: list[Any] = [(slice(None), *[values[v] for v in scope], each) for scope, _ in parts]
        columns = [table[at] for (_, table), at in zip(parts, where, strict=True)]
        values[ranks] = reduce(add, columns).argmin(0)
    assignments = values[batch.ranks].tolist()
    return [
        Solution(fsum(constants[j]), tuple(assignments[start:end]), True) if solved[j] else None
        for j, (start, end) in enumerate(pairwise(batch.starts.tolist()))
    ]


def _contract(batch: Packed) -> list[_Round]:
    """Eliminate every vertex that is ready and has up to two neighbours, unless too few are."""
    ground, (low, high, _, _) = batch.ground, batch.pairs
    near = _lowest(ground, low, high)
    beyond = np.where(high > near[low], high, ground)
    far = _lowest(ground, low, beyond)
    ready = batch.ready()
    ready[batch.triples[0]] = False
    ready[low[(beyond > far[low]) & (beyond < ground)]] = False
    ranks = ready.nonzero()[0]
    if not _enough(ranks, ground):
        return []
    slots = np.where(high == ground, 0, 1 + (beyond < ground))
    near, far = near[ranks], far[ranks]
    rounds = []
    share = _CACHED_ENTRIES // batch.width**2
    for some, (own, with_near, with_far) in batch.take_pairs(ready, ranks, slots, 3, share):
        with_near, with_far = own[:, :1] + with_near, with_far.copy()
        best = with_near[0, :, None] + with_far[0]
        for value in range(1, batch.width):
            np.minimum(best, with_near[value, :, None] + with_far[value], out=best)
        batch.pool[:, :, ranks[some]] = best
        rounds.append(_Round(ranks[some], [((near[some],), with_near), ((far[some],), with_far)]))
    batch.add_pairs(ranks, near, far)
    return rounds


def _contract_wide(batch: Packed) -> list[_Round]:
    """The same for up to three neighbours, a < b < c, and so with tables over three vertices."""
    ground, pairs, triples = batch.ground, batch.pairs, batch.triples
    low = np.concatenate([pairs[0], triples[0], triples[0]])
    high = np.concatenate([pairs[1], triples[1], triples[2]])
    around = [_lowest(ground, low, high)]
    for _ in range(3):
        around.append(_lowest(ground, low, np.where(high > around[-1][low], high, ground)))
    a, b, c, fourth = around
    ready = batch.ready() & (fourth == ground)
    ranks = ready.nonzero()[0]
    if not _enough(ranks, ground):
        return []
    slots = np.where(pairs[1] == ground, 0, 1 + (pairs[1] > a[pairs[0]]) + (pairs[1] > b[pairs[0]]))
    [(_, (own, with_a, with_b, with_c))] = batch.take_pairs(ready, ranks, slots, 4, len(ranks))
    slots = 0 + (triples[1] > a[triples[0]]) + (triples[2] > b[triples[0]])
    with_ab, with_ac, with_bc = batch.take_triples(ready, ranks, slots)
    a, b, c = a[ranks], b[ranks], c[ranks]
    with_ab = (own[:, :1] + with_a)[:, :, None] + with_ab

    def total(value: int) -> Costs:
        result: Costs = with_ab[value, :, :, None] + with_ac[value, :, None]
        result += with_b[value, :, None]
        result += with_bc[value]
        result += with_c[value]
        return result

    best = reduce(np.minimum, map(total, range(batch.width)))
    three = c < ground
    batch.pool[:, :, ranks[~three]] = best[:, :, 0, ~three]
    batch.add_pairs(ranks[~three], a[~three], b[~three])
    batch.add_triples(ranks[three], a[three], b[three], c[three], best[..., three])
    parts = [((a, b), with_ab), ((a, c), with_ac), ((b,), with_b), ((b, c), with_bc)]
    return [_Round(ranks, [*parts, ((c,), with_c)])]


def _lowest(ground: int, low: Indices, high: Indices) -> Indices:
    """For each rank, the least `high` where `low` is that rank; `ground` if there is none."""
    least = np.full(ground + 1, ground)
    np.minimum.at(least, low, high)
    return least


def _enough(ranks: Indices, ground: int) -> bool:
    # A round also scans the whole batch; asking for a share of it keeps the total linear.
    return len(ranks) >= _SMALLEST_ROUND + ground // 2000


def _finish_singly(
    batch: Packed, jobs: Sequence[Job], constants: list[list[float]]
) -> tuple[Indices, list[bool]]:
    """The values by rank of the vertices that are left, and which jobs kept to their limit."""
    ground, domains = batch.ground, batch.domains.tolist()
    pairs, triples = batch.pairs, batch.triples
    # np.unique would import numpy.ma, which takes longer than most solves.
    counts = np.bincount(np.concatenate([pairs[:2], triples[:3]], axis=None))
    left = counts[:ground].nonzero()[0]
    buckets: dict[int, Bucket] = {rank: [] for rank in left.tolist()}
    tables = batch.pool.take(pairs[3], axis=2).transpose(2, 0, 1).copy()
    for low, high, serial, table in zip(*pairs[:3].tolist(), tables, strict=True):
        if high == ground:
            buckets[low].append(((), serial, table[: domains[low], 0]))
        else:
            buckets[low].append(((high,), serial, table[: domains[low], : domains[high]]))
    tables = batch.cubes.transpose(3, 0, 1, 2).copy()
    for a, b, c, serial, table in zip(*triples.tolist(), tables, strict=True):
        buckets[a].append(((b, c), serial, table[: domains[a], : domains[b], : domains[c]]))

    values = [0] * (ground + 1)
    solved = [True] * len(jobs)
    ranks = list(buckets)
    for j, (start, end) in enumerate(pairwise(left.searchsorted(batch.starts).tolist())):
        if start < end:
            steps = eliminate(ranks[start:end], buckets, domains, constants[j], jobs[j][2])
            choose_values(steps or [], values)
            solved[j] = steps is not None
    chosen = np.zeros(ground + 1, np.intp)
    chosen[left] = [values[rank] for rank in ranks]
    return chosen, solved
