"""The PCSP of one expression: at each vertex, its temporary is alive (1) or not (0).

The paper gives a vertex eight values, but its use and invalidating sets are known beforehand. They
shape the tables instead. The pair (computations, lifetime) is one whole number, in which a unit of
computation outweighs any lifetime.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from math import inf
from typing import NamedTuple

import numpy as np

from sdcc_pcsp.passes.lospre.candidates import Candidate
from sdcc_pcsp.passes.lospre.steps import LospreGraph
from sdcc_pcsp.pcsp import solver

_ALIVE = np.array([0.0, 1.0])


class UseCost(NamedTuple):
    """The uses on one edge: what they cost as they are written, and whether one is certain."""

    cost: int
    certain: bool


class Choice(NamedTuple):
    edge: int
    computes: bool  # the temporary is set at the edge's point; otherwise it arrives alive


class Lifetime:
    """The life-set problem of one expression.

    `weights` has the cost of one computation on each edge.
    """

    def __init__(
        self,
        steps: LospreGraph,
        value: Candidate,
        use_costs: Mapping[int, UseCost],
        weights: Sequence[int],
    ) -> None:
        self._steps = steps
        self._value = value
        self._weights = weights
        self._meanings = steps.names.meanings(value.expr)
        self.use_costs = use_costs
        # Whatever is computed before a gate that precedes all uses is better computed at it. Not
        # looking further keeps a long function with many expressions from taking quadratic time.
        gates = steps.gates[: bisect_right(steps.gates, min(use_costs))]
        self._top = steps.graph.edges[gates[-1]][0] if gates else steps.graph.start
        self._anticipated = self._find_anticipated()
        if gates and self.price(gates[-1]) == inf:
            self._top = steps.graph.start
            self._anticipated = self._find_anticipated()
        self.wanted = self._find_wanted()

    def invalidates(self, edge: int) -> bool:
        return bool(self._steps.by_edge[edge].changes & self._value.reads)

    def is_anticipated(self, edge: int) -> bool:
        """Whether the program goes on from an edge's point to compute this value, on every path."""
        return self._is_certain(edge) or (
            self._is_transparent(edge) and self._steps.graph.edges[edge][1] in self._anticipated
        )

    def price(self, edge: int) -> float:
        """Of setting the temporary at an edge's point: inf if there is none, or it is unsafe."""
        steps, value = self._steps, self._value
        effect = steps.by_edge[edge]
        if effect.point is None or effect.scope is None:
            return inf
        names = effect.scope.names
        if any(names.get(word) is not meant for word, meant in self._meanings.items()):
            return inf
        unset = steps.uninitialised[steps.graph.edges[edge][0]] & value.reads
        safe = (value.harmless and not unset) or self.is_anticipated(edge)
        return self._weights[edge] if safe else inf

    def could_gain(self) -> bool:
        """A lone use is redundant only if control comes round to it again."""
        if not self._meanings.keys().isdisjoint(self._steps.names.untracked):
            return False
        (edge, use_cost), *others = self.use_costs.items()
        repeats = self._steps.graph.edges[edge][1] in self.wanted and not self.invalidates(edge)
        return bool(others) or repeats or use_cost.cost > self._weights[edge]

    def instance(self) -> solver.Instance:
        graph, unit = self._steps.graph, len(self.wanted) + 1
        domains = [1] * graph.size
        for vertex in self.wanted:
            domains[vertex] = 2
        tables: list[solver.Costs | None] = [None] * len(graph.edges)
        for edge in self._edges():
            source, target = graph.edges[edge]
            written = self.use_costs[edge].cost if edge in self.use_costs else 0
            shape = domains[source], domains[target]
            tables[edge] = _table(
                written * unit, self.price(edge) * unit, self.invalidates(edge), shape
            )
        alive = dict.fromkeys(sorted(self.wanted), _ALIVE)
        return solver.Instance(graph, domains, tables, alive, fallback=[0] * graph.size)

    def choices(self, alive: Sequence[int]) -> Iterator[Choice]:
        """The edges on which the temporary is set or read."""
        for edge in self._edges():
            source, target = self._steps.graph.edges[edge]
            use_cost = self.use_costs.get(edge)
            if alive[source]:
                if use_cost:
                    yield Choice(edge, computes=False)
            elif alive[target] or (use_cost and self.price(edge) < use_cost.cost):
                yield Choice(edge, computes=True)

    def _edges(self) -> list[int]:
        arriving = self._steps.arriving
        return sorted(
            {edge for vertex in self.wanted for edge in arriving[vertex]} | {*self.use_costs}
        )

    def _is_certain(self, edge: int) -> bool:
        return edge in self.use_costs and self.use_costs[edge].certain

    def _is_transparent(self, edge: int) -> bool:
        return not (self.invalidates(edge) or self._steps.by_edge[edge].observable)

    def _find_wanted(self) -> set[int]:
        """The vertices from which the value can get to a use. Nowhere else is it worth keeping."""
        graph = self._steps.graph
        wanted: set[int] = set()
        pending = [graph.edges[edge][0] for edge in self.use_costs]
        while pending:
            vertex = pending.pop()
            if vertex not in wanted and vertex != self._top:
                wanted.add(vertex)
                arriving = self._steps.arriving[vertex]
                pending += [graph.edges[e][0] for e in arriving if not self.invalidates(e)]
        return wanted

    def _find_anticipated(self) -> set[int]:
        """The least solution, so that a loop which may never end promises nothing after it."""
        steps = self._steps
        anticipated: set[int] = set()
        settled: dict[int, int] = defaultdict(int)
        pending = [edge for edge in self.use_costs if self._is_certain(edge)]
        while pending:
            vertex = steps.graph.edges[pending.pop()][0]
            settled[vertex] += 1
            if settled[vertex] == len(steps.leaving[vertex]) and vertex != self._top:
                anticipated.add(vertex)
                pending += [
                    edge
                    for edge in steps.arriving[vertex]
                    if self._is_transparent(edge) and not self._is_certain(edge)
                ]
        return anticipated


@lru_cache(maxsize=4096)
def _table(written: int, price: float, invalidates: bool, shape: tuple[int, int]) -> solver.Costs:
    """Shape (values before, values after). Uses that are left as `written` need no temporary."""
    kept = inf if invalidates else 0
    return np.array([[min(written, price), price + kept], [0, kept]], float)[: shape[0], : shape[1]]
