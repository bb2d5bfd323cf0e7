"""Elimination without the arithmetic: which vertices share a table, as it goes on."""

from collections.abc import Iterable
from math import prod

from sdcc_pcsp.pcsp.solver.terms import GROUND, Terms

# A table over three vertices and up to this size is not worth choosing an order for.
_TRIVIAL = 5000


class Remainder:
    """The graph that is left as vertices are eliminated.

    `order` has the vertices eliminated so far; `work` and `results` count their entries.
    """

    def __init__(self, terms: Terms, limit: int) -> None:
        self.domains = domains = terms.domains
        self.limit = limit
        self.order: list[int] = []
        self.work = self.results = 0
        neighbours: dict[int, set[int]] = {v: set() for v, d in enumerate(domains) if d > 1}
        for source, target in zip(terms.sources, terms.targets, strict=True):
            if target != GROUND and domains[source] > 1 and domains[target] > 1:
                neighbours[source].add(target)
                neighbours[target].add(source)
        self.neighbours = neighbours

    def entries(self, vertex: int) -> int:
        """The size of the table that eliminates `vertex`, or some number past the limit."""
        around = self.neighbours[vertex]
        # Every domain here has two values or more. Not looking at them keeps hubs linear.
        if len(around) > self.limit.bit_length():
            return self.limit + 1
        return prod(map(self.domains.__getitem__, around), start=self.domains[vertex])

    def fill(self, vertex: int) -> int:
        around = self.neighbours[vertex]
        return sum([len(around - self.neighbours[other]) - 1 for other in around])

    def eliminate(self, vertex: int) -> set[int]:
        """Join the neighbours of `vertex` to each other, and return them."""
        entries = self.entries(vertex)
        self.work += entries
        self.results += entries // self.domains[vertex]
        self.order.append(vertex)
        around = self.cut(vertex)
        for other in around:
            theirs = self.neighbours[other]
            theirs |= around
            theirs.remove(other)
        return around

    def cut(self, vertex: int) -> set[int]:
        """Fix the value of `vertex`, and return its neighbours."""
        around = self.neighbours.pop(vertex)
        for other in around:
            self.neighbours[other].remove(vertex)
        return around

    def peel(self) -> None:
        """Eliminate vertices with at most two neighbours while there are any: most of a CFG.

        No two vertices of a wave are neighbours, so a chain takes logarithmically many waves.
        The tables are small, and are not counted.
        """
        neighbours, domains, order = self.neighbours, self.domains, self.order
        most = min(self.limit, _TRIVIAL)
        wave: Iterable[int] = list(neighbours)
        while wave:
            touched: dict[int, None] = {}
            for vertex in wave:
                around = neighbours[vertex]
                if len(around) > 2 or vertex in touched:
                    continue
                if len(around) == 2:
                    near, far = around
                    if domains[vertex] * domains[near] * domains[far] > most:
                        continue
                    theirs = neighbours[near]
                    theirs.remove(vertex)
                    theirs.add(far)
                    theirs = neighbours[far]
                    theirs.remove(vertex)
                    theirs.add(near)
                    touched[near] = touched[far] = None
                elif around:
                    (near,) = around
                    if domains[vertex] * domains[near] > most:
                        continue
                    neighbours[near].remove(vertex)
                    touched[near] = None
                elif domains[vertex] > most:
                    continue
                del neighbours[vertex]
                order.append(vertex)
            wave = touched
