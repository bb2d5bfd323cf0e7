"""Many jobs as one graph, with all their tables in two arrays.

Tables are padded with inf to D values an axis, and stacked along the last axis, where numpy's
inner loop is.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import inf, prod
from struct import Struct
from typing import TypeAlias

import numpy as np

from sdcc_pcsp.pcsp.solver.arrays import Costs, Indices, as_arrays
from sdcc_pcsp.pcsp.solver.tables import pack
from sdcc_pcsp.pcsp.solver.terms import GROUND, Job

Mask: TypeAlias = np.ndarray[tuple[int, ...], np.dtype[np.bool_]]


class Packed:
    """Job j has the ranks from starts[j] to starts[j + 1]; a vertex with one value has `ground`.

    `pairs` is (4, tables): the lower rank, higher rank, serial number and column in `pool` of each
    table that is still to be added. The terms have negative serial numbers, and the result for a
    rank has that rank as serial and as column. `triples` is (4, tables) too: three ranks and the
    serial number of each table in `cubes`.
    """

    def __init__(self, jobs: Sequence[Job], width: int) -> None:
        self.width = width
        terms = [job[0] for job in jobs]
        sizes = np.array([len(t.domains) for t in terms])
        counts = np.array([len(t.kinds) for t in terms])
        self.starts = _starts(sizes)
        self.ground = ground = int(self.starts[-1])
        order = _joined([job[1] for job in jobs]) + self.starts[:-1].repeat(sizes)
        self.domains = _joined([t.domains for t in terms])[order]
        self.ranks = np.empty(ground, np.intp)
        self.ranks[order] = np.where(self.domains > 1, np.arange(ground), ground)

        offsets = self.starts[:-1].repeat(counts)
        sources = self.ranks[_joined([t.sources for t in terms]) + offsets]
        targets = _joined([t.targets for t in terms])
        targets = np.where(targets == GROUND, ground, self.ranks[targets + offsets])
        kinds = _joined([t.kinds for t in terms])
        kinds += _starts(np.array([len(t.tables) for t in terms]))[:-1].repeat(counts)
        shapes = np.empty((2, int(kinds.max(initial=-1)) + 1), np.intp)
        shapes[:, kinds] = np.append(self.domains, 1)[[sources, targets]]
        entries = b"".join([t.packed or pack(as_arrays(t.tables)) or b"" for t in terms])
        self.pool = _pool(np.frombuffer(entries), shapes, width, ground)
        self.pairs = np.empty((4, 0), np.intp)
        self.triples, self.cubes = np.empty((4, 0), np.intp), np.empty((width, width, width, 0))
        self._constants: list[Indices] = []
        low, high = np.minimum(sources, targets), np.maximum(sources, targets)
        columns = ground + kinds + shapes.shape[1] * (sources > targets)
        self._file(np.array([low, high, np.arange(-len(kinds), 0), columns]))
        # The job of each serial number; negative ones index from the end.
        numbers = np.arange(len(jobs))
        self._owners = np.concatenate([numbers.repeat(sizes), numbers.repeat(counts)])
        self._jobs = len(jobs)

    def ready(self) -> Mask:
        """By rank: whether it has tables, and is the lowest vertex of them all."""
        ready = np.zeros(self.ground + 1, np.bool_)
        ready[self.pairs[0]] = ready[self.triples[0]] = True
        ready[self.pairs[1]] = ready[self.triples[1:3]] = False
        return ready

    def take_pairs(
        self, ready: Mask, ranks: Indices, slots: Indices, count: int, share: int
    ) -> Iterator[tuple[slice, list[Costs]]]:
        """Remove the pairs of `ranks`, and add them up into `count` slots of shape (D, D, n).

        They come for `share` of the ranks at a time.
        """
        pairs, used = self.pairs, ready[self.pairs[0]]
        self.pairs = pairs.compress(~used, axis=1)
        taken = _by_serial(used, pairs[2])
        positions = _positions(ready, ranks)[pairs[0, taken]]
        starts = range(0, len(ranks), share)
        bounds = [0, len(taken)]
        if len(starts) > 1:
            by_share = (positions // share).argsort(kind="stable")
            taken, positions = taken[by_share], positions[by_share]
            bounds = _starts(np.bincount(positions // share)).tolist()
        for start, (first, end) in zip(starts, pairwise(bounds), strict=True):
            some, size = taken[first:end], min(share, len(ranks) - start)
            addends = self.pool.take(pairs[3, some], axis=2)
            sums = _sums(addends, slots[some], positions[first:end] - start, count, size)
            yield slice(start, start + size), sums

    def take_triples(self, ready: Mask, ranks: Indices, slots: Indices) -> list[Costs]:
        """The same for the triples, in three slots of shape (D, D, D, n)."""
        used = ready[self.triples[0]]
        taken = _by_serial(used, self.triples[3])
        positions = _positions(ready, ranks)[self.triples[0, taken]]
        sums = _sums(self.cubes.take(taken, axis=3), slots[taken], positions, 3, len(ranks))
        self.triples = self.triples.compress(~used, axis=1)
        self.cubes = self.cubes.compress(~used, axis=3)
        return sums

    def add_pairs(self, ranks: Indices, low: Indices, high: Indices) -> None:
        """File the results for `ranks`, which are in `pool` already."""
        self._file(np.array([low, high, ranks, ranks]))

    def add_triples(self, ranks: Indices, a: Indices, b: Indices, c: Indices, cubes: Costs) -> None:
        self.triples = np.concatenate([self.triples, [a, b, c, ranks]], axis=1)
        self.cubes = np.concatenate([self.cubes, cubes], axis=3)

    def constants(self) -> list[list[float]]:
        """For each job, the tables that depend on no vertex."""
        _, _, serials, columns = np.concatenate(self._constants, axis=1)
        constants: list[list[float]] = [[] for _ in range(self._jobs)]
        costs = self.pool[0, 0, columns].tolist()
        for owner, cost in zip(self._owners[serials].tolist(), costs, strict=True):
            constants[owner].append(cost)
        return constants

    def _file(self, pairs: Indices) -> None:
        constant = pairs[0] == self.ground
        self._constants.append(pairs.compress(constant, axis=1))
        self.pairs = np.concatenate([self.pairs, pairs.compress(~constant, axis=1)], axis=1)


def _joined(lists: Iterable[Iterable[int]]) -> Indices:
    numbers: list[int] = []
    for some in lists:
        numbers += some
    # struct converts three times as fast as numpy does.
    return np.frombuffer(bytearray(Struct(f"{len(numbers)}n").pack(*numbers)), np.intp)


def _starts(lengths: Indices) -> Indices:
    return np.concatenate([[0], lengths.cumsum()])


def _by_serial(used: Mask, serials: Indices) -> Indices:
    taken = used.nonzero()[0]
    return taken[serials[taken].argsort(kind="stable")]


def _positions(ready: Mask, ranks: Indices) -> Indices:
    positions = np.empty(len(ready), np.intp)
    positions[ranks] = np.arange(len(ranks))
    return positions


def _sums(addends: Costs, slots: Indices, positions: Indices, count: int, size: int) -> list[Costs]:
    """`count` arrays of `size` tables, into which each addend goes by its slot and position."""
    shape = addends.shape[:-1]
    entries = prod(shape)
    cells = (slots * (entries * size) + positions) + np.arange(entries)[:, None] * size
    # Unlike the reductions, bincount adds strictly from left to right.
    sums = np.bincount(cells.ravel(), addends.ravel(), count * entries * size)
    return list(np.asarray(sums, np.float64).reshape(count, *shape, size))


def _pool(entries: Costs, shapes: Indices, width: int, spare: int) -> Costs:
    """Shape (D, D, columns): `spare` unset columns, the tables, then their transposes."""
    values, count = np.arange(width), shapes.shape[1]
    below = values < np.arange(width + 1)[:, None]
    masks = (below[:, None, :, None] & below[:, None]).reshape(-1, width, width)
    inside = masks.take(shapes[0] * (width + 1) + shapes[1], axis=0)
    padded = np.full(inside.shape, inf)
    padded[inside] = entries
    pool = np.empty((width, width, spare + 2 * count))
    pool[:, :, spare : spare + count] = padded.transpose(1, 2, 0)
    pool[:, :, spare + count :] = padded.transpose(2, 1, 0)
    return pool
