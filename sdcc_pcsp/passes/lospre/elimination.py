"""Solves a function's candidates from the largest down.

The order matters for nested ones. Once `(a + b) * c` has a temporary, `a + b` is no longer used
where that temporary is read, and is used where it is set.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from math import ceil
from typing import NamedTuple

from sdcc_pcsp.frontend.tree import Expr
from sdcc_pcsp.ir.points import InsertionPoint
from sdcc_pcsp.passes.lospre.candidates import Candidate
from sdcc_pcsp.passes.lospre.lifetime import Lifetime, UseCost
from sdcc_pcsp.passes.lospre.steps import LospreGraph, Use
from sdcc_pcsp.pcsp import solver

_UNITS_PER_RUN = 1000
_EXACT = 2.0**50  # sums of whole numbers stay exact in a float up to eight times this
_BATCH = 64  # instances, each of which has a list as long as the graph


@dataclass(frozen=True, eq=False)
class Computation:
    """`temporary = expression`, added at a point."""

    point: InsertionPoint
    speculative: bool


class Reuse(NamedTuple):
    """A node that gives way to a temporary: in the program, or in the computation of another."""

    node: Expr
    host: Computation | None


@dataclass(eq=False)
class Elimination:
    """One expression that gets a temporary.

    `before` and `after` are computations for each call. `lifetime` counts vertices.
    """

    expr: Expr
    before: float
    after: float
    lifetime: int
    optimal: bool
    computations: list[Computation] = field(default_factory=list)
    reuses: list[Reuse] = field(default_factory=list)


class Eliminator:
    """Finds the eliminations of one function.

    With `by_size`, a computation costs the same wherever it stands.
    """

    def __init__(self, steps: LospreGraph, *, by_size: bool) -> None:
        self._steps = steps
        self._by_size = by_size
        self._runs = steps.lowered.frequencies
        uses = sum(map(len, steps.uses.values())) + len(self._runs)
        most = max(self._runs) * uses * (steps.graph.size + 1)
        self._scale = 1 if by_size else min(_UNITS_PER_RUN, _EXACT / most)
        self.weights = [self._units(runs) for runs in self._runs]
        self._uses: dict[Candidate, list[tuple[Use, Computation | None]]] = defaultdict(list)
        for value, own in steps.uses.items():
            self._uses[value] = [(use, None) for use in own]
        self._gone: set[Reuse] = set()
        self.proven = True  # that no candidate has a better life set than the one it was given

    def run(self) -> list[Elimination]:
        """Those that save something, each after all that it is a part of."""
        found: list[Elimination] = []
        by_height: dict[int, list[Candidate]] = defaultdict(list)
        for value in self._uses:
            by_height[value.height].append(value)
        for height in sorted(by_height, reverse=True):
            waiting = self.problems(by_height[height])
            while batch := list(islice(waiting, _BATCH)):
                solutions = solver.solve_many([lifetime.instance() for _, lifetime in batch])
                for (value, lifetime), solution in zip(batch, solutions, strict=True):
                    self.proven &= solution.optimal
                    elimination = self._apply(value, lifetime, solution)
                    found += [elimination] if elimination.reuses else []
        return found

    def problems(self, values: Sequence[Candidate]) -> Iterator[tuple[Candidate, Lifetime]]:
        for value in values:
            use_costs: dict[int, UseCost] = {}
            for use, _ in self._remaining(value):
                cost, certain = use_costs.get(use.edge, (0, False))
                cost += self._units(self._runs[use.edge] * use.chance)
                use_costs[use.edge] = UseCost(cost, certain or use.certain)
            lifetime = Lifetime(self._steps, value, use_costs, self.weights) if use_costs else None
            if lifetime and lifetime.could_gain():
                yield value, lifetime

    def _units(self, runs: float) -> int:
        """Rounding up keeps one computation from looking dearer than a copy on each way to it."""
        return 1 if self._by_size else max(ceil(runs * self._scale * (1 - 1e-9)), 1)

    def _remaining(self, value: Candidate) -> list[tuple[Use, Computation | None]]:
        return [pair for pair in self._uses[value] if (pair[0].node, pair[1]) not in self._gone]

    def _apply(
        self, value: Candidate, lifetime: Lifetime, solution: solver.Solution
    ) -> Elimination:
        before = sum(use_cost.cost for use_cost in lifetime.use_costs.values())
        after, alive = divmod(int(solution.cost), len(lifetime.wanted) + 1)
        scale = self._scale
        result = Elimination(value.expr, before / scale, after / scale, alive, solution.optimal)
        served = set()
        for edge, computes in lifetime.choices(solution.assignment):
            served.add(edge)
            if computes:
                result.computations.append(self._compute(value, edge, lifetime))
        for use, host in self._remaining(value):
            if use.edge in served:
                result.reuses.append(Reuse(use.node, host))
                self._gone.update(Reuse(node, host) for node in use.node.walk())
        return result

    def _compute(self, value: Candidate, edge: int, lifetime: Lifetime) -> Computation:
        point = self._steps.by_edge[edge].point
        assert point
        computation = Computation(point, speculative=not lifetime.is_anticipated(edge))
        for node in islice(value.expr.walk(), 1, None):
            if part := self._steps.candidates.of(node):
                use = Use(edge, node, 1.0, certain=not computation.speculative)
                self._uses[part].append((use, computation))
        return computation
