"""What every peer is given, free of charge: the instance with all that is trivial taken out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sdcc_pcsp.pcsp.solver import Costs, Instance
from sdcc_pcsp.pcsp.solver.arrays import as_arrays


@dataclass(frozen=True)
class Reduced:
    """Variable i stands for `vertices[i]`, which has a choice. The least of each table is 0.

    There is one table for each scope, (i,) or (i, j) with i < j, and none that is all zeros.
    """

    size: int
    vertices: list[int]
    domains: list[int]
    tables: dict[tuple[int, ...], Costs]

    def assignment(self, values: Sequence[int]) -> list[int]:
        """The value of every vertex, given that of every variable."""
        whole = [0] * self.size
        for vertex, value in zip(self.vertices, values, strict=True):
            whole[vertex] = value
        return whole


def reduced(instance: Instance) -> Reduced:
    domains, sources, targets, kinds, given, _ = instance.terms
    arrays = as_arrays(given)
    vertices = [vertex for vertex, size in enumerate(domains) if size > 1]
    variables = {vertex: number for number, vertex in enumerate(vertices)}
    sums: dict[tuple[int, ...], Costs] = {}
    for source, target, kind in zip(sources, targets, kinds, strict=True):
        scope = tuple(sorted(variables[v] for v in (source, target) if v in variables))
        table = (arrays[kind] if source < target else arrays[kind].T).squeeze()
        if scope:
            sums[scope] = sums[scope] + table if scope in sums else table
    tables = {scope: np.ascontiguousarray(t - t.min()) for scope, t in sums.items()}
    costly = {scope: table for scope, table in tables.items() if table.any()}
    return Reduced(len(domains), vertices, [domains[v] for v in vertices], costly)
