"""Elimination orders fitted to an instance's domains and costs.

They serve graphs without a decomposition, and those whose jumps or large domains make the
decomposition's own order expensive. Only vertices with a choice and edges with a cost count.
"""

from collections import deque
from collections.abc import Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from sdcc_pcsp.pcsp.solver.remainder import Remainder
from sdcc_pcsp.pcsp.solver.terms import Terms

# Another search pays only if the order in hand needs more table entries than this per vertex.
_WORTH_A_SEARCH = 4096
# Each entry of a result leaves a byte behind until the end, so narrow is not enough: all results
# together may have the entries of this many tables at the limit, or else the fixed number.
_MOST_TABLES, _MOST_RESULTS = 256, 1 << 29


class EliminationOrder(NamedTuple):
    """An order of the vertices, with what it costs.

    `order` keeps within the limit once the vertices in `cut` are fixed.
    `work` counts the entries of its tables, and `results` those that are left after minimising.
    """

    order: list[int]
    cut: list[int]
    work: int
    results: int


def exact_order(terms: Terms, suggested: Sequence[int] | None, limit: int) -> list[int] | None:
    """The cheapest order found that keeps within `limit`, if any."""
    best = _greedy(terms, limit, by_fill=False)
    if best is None or best.work > _WORTH_A_SEARCH * len(best.order):
        plans = [best, _greedy(terms, limit, by_fill=True)]
        if suggested is not None:
            plans.append(_follow(terms, suggested, limit))
        best = min(filter(None, plans), key=lambda plan: plan.work, default=None)
    if best is None or best.results > max(_MOST_TABLES * limit, _MOST_RESULTS):
        return None
    return best.order


def order_with_cut(terms: Terms, limit: int, times_cut: Sequence[int]) -> EliminationOrder:
    """An order with a small cut set, drawn from the vertices that were cut least often."""
    plan = _greedy(terms, limit, by_fill=False, times_cut=times_cut)
    assert plan is not None
    return plan


def _follow(terms: Terms, order: Sequence[int], limit: int) -> EliminationOrder | None:
    remainder = Remainder(terms, limit)
    for vertex in order:
        if vertex in remainder.neighbours:
            if remainder.entries(vertex) > limit:
                return None
            remainder.eliminate(vertex)
    return EliminationOrder(remainder.order, [], remainder.work, remainder.results)


def _greedy(
    terms: Terms, limit: int, *, by_fill: bool, times_cut: Sequence[int] | None = None
) -> EliminationOrder | None:
    """Take the vertex with the smallest table, or the fewest new edges, again and again.

    When none fits the limit, give up, or with `times_cut` cut the one with most neighbours.
    """
    remainder = Remainder(terms, limit)
    neighbours = remainder.neighbours
    remainder.peel()
    fitting = _Queue()
    too_wide: list[tuple[int, int, int]] = []

    def rate(vertex: int) -> None:
        entries = remainder.entries(vertex)
        if entries <= limit:
            fitting.put(vertex, remainder.fill(vertex) * limit + entries if by_fill else entries)
            return
        fitting.drop(vertex)
        if times_cut is not None:
            heappush(too_wide, (times_cut[vertex], -len(neighbours[vertex]), vertex))

    for vertex in neighbours:
        rate(vertex)
    cut: list[int] = []
    while neighbours:
        if (chosen := fitting.take()) is not None:
            around = remainder.eliminate(chosen)
        elif times_cut is None:
            return None
        else:
            _, negated_degree, vertex = heappop(too_wide)
            if vertex not in neighbours or len(neighbours[vertex]) != -negated_degree:
                continue
            cut.append(vertex)
            around = remainder.cut(vertex)
        for other in around:
            rate(other)
    return EliminationOrder(remainder.order, cut, remainder.work, remainder.results)


class _Queue:
    """Vertices by key, in constant time each as long as the distinct keys are few.

    Among equals the one that has waited longest goes first. That halves a chain where it would
    be worn down from one end, which suits batching.
    """

    def __init__(self) -> None:
        self._keys: list[int] = []
        self._waiting: dict[int, deque[tuple[int, int]]] = {}
        # Only a vertex's latest ticket counts.
        self._tickets: dict[int, int] = {}
        self._issued = 0

    def put(self, vertex: int, key: int) -> None:
        if key not in self._waiting:
            self._waiting[key] = deque()
            heappush(self._keys, key)
        self._tickets[vertex] = self._issued = self._issued + 1
        self._waiting[key].append((vertex, self._issued))

    def drop(self, vertex: int) -> None:
        self._tickets.pop(vertex, None)

    def take(self) -> int | None:
        while self._keys:
            line = self._waiting[self._keys[0]]
            while line:
                vertex, ticket = line.popleft()
                if self._tickets.get(vertex) == ticket:
                    return vertex
            del self._waiting[heappop(self._keys)]
        return None
