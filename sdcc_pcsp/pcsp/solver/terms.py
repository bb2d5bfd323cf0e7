"""The form in which the solver holds an instance: a sum of tables over pairs of vertices."""

from collections.abc import Sequence
from math import fsum
from typing import Any, NamedTuple

# A vertex with one value that is the target of every vertex cost, so that all terms are edges.
GROUND = -1


class Terms(NamedTuple):
    """A cost function: the sum over i of tables[kinds[i]][value of sources[i]][of targets[i]].

    A table is a tuple of rows of floats, or a two-dimensional float64 array. `packed` has all
    their entries as doubles, if those were at hand; each table is used by some term.
    """

    domains: list[int]
    sources: list[int]
    targets: list[int]
    kinds: list[int]
    tables: list[Any]
    packed: bytes | None = None

    def cost(self, assignment: Sequence[int]) -> float:
        values = [*assignment, 0]
        return fsum(
            self.tables[kind][values[source]][values[target]]
            for source, target, kind in zip(self.sources, self.targets, self.kinds, strict=True)
        )

    def rows(self) -> list[Sequence[Sequence[float]]]:
        """Each table as rows of Python floats."""
        return [table if type(table) is tuple else table.tolist() for table in self.tables]


# An instance, an order of all its vertices, and the most entries that a table may have.
Job = tuple[Terms, Sequence[int], int]
