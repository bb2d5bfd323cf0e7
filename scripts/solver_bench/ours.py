"""Our solver, from the parsed function to the assignment."""

from __future__ import annotations

from collections.abc import Sequence

from scripts.solver_bench.cases import Case
from scripts.solver_bench.stopwatch import Stopwatch
from sdcc_pcsp.pcsp import solver, spl


def together(cases: Sequence[Case], watch: Stopwatch) -> list[Sequence[int]]:
    # The graph is built for the clock only: a dumped instance may number its vertices otherwise.
    built = [spl.build(case.part) for case in cases if case.part]
    watch.lap("decompose")
    given = [case.instance for case in cases]
    instances = [solver.Instance(i.graph, i.domains, i.edge_costs, i.vertex_costs) for i in given]
    watch.lap("model")
    solutions = solver.solve_many(instances) if cases[1:] else [solver.solve(instances[0])]
    watch.lap("solve")
    del built
    return [solution.assignment for solution in solutions]


def alone(case: Case, watch: Stopwatch) -> Sequence[int]:
    return together([case], watch)[0]
