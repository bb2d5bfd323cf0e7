from dataclasses import replace
from random import Random

import numpy as np
import pytest

from sdcc_pcsp.pcsp import solver, spl
from tests.pcsp.solver.generate import brute_force, cost_of, random_instance


def clique(size):
    return spl.Graph.from_edges(size, [(s, t) for s in range(size) for t in range(s)])


def test_too_wide_without_a_fallback():
    instance = random_instance(Random(0), clique(40), sizes=(3,))
    with pytest.raises(solver.TooWideError, match=f"over {solver.TABLE_LIMIT} entries"):
        solver.solve(instance)


def test_a_table_of_exactly_the_limit_is_allowed():
    graph = clique(5)
    instance = solver.Instance(graph, [3] * 5, [np.eye(3)] * 10, fallback=[0] * 5)
    assert solver.solve(instance, table_limit=3**5).optimal
    assert not solver.solve(instance, table_limit=3**5 - 1).optimal


@pytest.mark.parametrize("limit", [1, 3, 27, 243])
@pytest.mark.parametrize("seed", range(3))
def test_the_fallback_is_improved(seed, limit):
    instance = random_instance(Random(seed), clique(9), (3,), forbidden=0, fallback=[2] * 9)
    solution = solver.solve(instance, table_limit=limit)
    assert not solution.optimal
    assert solution.cost == cost_of(instance, solution.assignment) >= brute_force(instance)
    start = cost_of(instance, instance.fallback)
    assert solution.cost < start if limit >= 27 else solution.cost <= start
    assert solver.solve_many([instance] * 2, table_limit=limit) == [solution] * 2


def test_cut_vertices_are_freed_in_later_rounds_and_constraints_hold():
    graph = clique(8)
    costs = np.zeros((3, 3))
    costs[0, 1] = costs[1, 0] = np.inf
    prefers_one = dict.fromkeys(range(8), np.array([1.0, 0.0, 2.0]))
    prefers_one[0] = np.array([9.0, 0.0, 9.0])
    instance = solver.Instance(graph, [3] * 8, [costs] * 28, prefers_one, [1] + [2] * 7)
    assert solver.solve(instance, table_limit=81) == solver.Solution(0, (1,) * 8, False)
    with pytest.raises(solver.InstanceError, match="fallback is not feasible"):
        solver.solve(replace(instance, fallback=[0, 1] * 4), table_limit=81)
