from dataclasses import replace
from random import Random

import numpy as np
import pytest

from sdcc_pcsp.pcsp import solver, spl
from sdcc_pcsp.pcsp.solver.eliminate import solve_in_order
from tests.pcsp.solver.generate import (
    brute_force,
    cost_of,
    random_edges,
    random_instance,
    random_part,
)

GRAPHS = {
    "structured": lambda rng: spl.build(random_part(rng, rng.randint(1, 12))),
    "jumps": lambda rng: spl.build(random_part(rng, rng.randint(1, 12), "abc")),
    "no decomposition": lambda rng: random_edges(rng, rng.randint(1, 11), rng.randint(0, 30)),
}


def small_instances(family, count, **options):
    rng = Random(family)
    graphs = (GRAPHS[family](rng) for _ in range(count))
    return [random_instance(rng, graph, **options) for graph in graphs if graph.size <= 13]


@pytest.mark.parametrize("family", GRAPHS)
def test_agrees_with_brute_force_alone_and_in_a_batch(family):
    instances = small_instances(family, 400)
    solutions = solver.solve_many(instances)
    for instance, solution in zip(instances, solutions, strict=True):
        assert solution.optimal
        assert solution.cost == brute_force(instance) == cost_of(instance, solution.assignment)
        assert solution == solver.solve(instance)
    assert {np.isinf(solution.cost) for solution in solutions} == {True, False}


@pytest.mark.parametrize("family", GRAPHS)
def test_no_value_can_be_lowered_for_free(family):
    for instance in small_instances(family, 100, forbidden=0):
        solution = solver.solve(instance)
        for vertex, value in enumerate(solution.assignment):
            for lower in range(value):
                values = [*solution.assignment[:vertex], lower, *solution.assignment[vertex + 1 :]]
                assert cost_of(instance, values) > solution.cost


@pytest.mark.parametrize("seed", range(8))
def test_large_uneven_domains(seed):
    rng = Random(seed)
    graph = spl.Graph.from_edges(4, [(s, t) for s in range(4) for t in range(s)])
    for instance in (
        random_instance(rng, graph, sizes=(2, 9, 30, 40)),
        random_instance(rng, spl.build(spl.series(spl.atom(), spl.atom())), sizes=(7, 150)),
    ):
        solution = solver.solve(instance)
        assert solution.cost == brute_force(instance) == cost_of(instance, solution.assignment)


@pytest.mark.parametrize("other", [2, 200])
def test_values_past_one_byte(other):
    costs = np.ones((300, other))
    costs[299, 1] = 0
    graph = spl.build(spl.series(spl.atom(), spl.atom()))
    solution = solver.solve(solver.Instance(graph, [other, 1, 300], [costs.T, None]))
    assert solution == solver.Solution(0, (1, 0, 299), True)


@pytest.mark.parametrize("seed", range(6))
def test_the_decomposition_does_not_change_the_cost(seed):
    rng = Random(seed)
    graph = spl.build(random_part(rng, 400, "abc"[: seed % 4]))
    instance = random_instance(rng, graph, sizes=(1, 3, 4, 5), forbidden=0)
    bare = replace(instance, graph=spl.Graph.from_edges(graph.size, graph.edges))
    solution = solver.solve(instance)
    assert solution.cost == solver.solve(bare).cost == cost_of(instance, solution.assignment)


@pytest.mark.parametrize(("colours", "cost"), [(2, 1), (3, 0)])
def test_the_papers_graph_colouring(colours, cost):
    graph = spl.Graph.from_edges(4, [(0, 1), (0, 2), (1, 3), (2, 1)])
    stacked = np.stack([np.eye(colours)] * 4)
    assert solver.solve(solver.Instance(graph, [colours] * 4, stacked)).cost == cost


def test_nothing_to_decide():
    assert solver.solve_many([]) == []
    empty = solver.Instance(spl.Graph.from_edges(0, []), [], [])
    assert solver.solve(empty) == solver.Solution(0, (), True)
    free = solver.Instance(spl.build(spl.series(*[spl.atom()] * 999)), [3] * 1000, [None] * 999)
    assert solver.solve(free) == solver.Solution(0, (0,) * 1000, True)


def test_the_table_limit_must_be_positive():
    with pytest.raises(solver.InstanceError, match="at least 1"):
        solver.solve_many([], table_limit=0)


@pytest.mark.parametrize("sizes", [(1, 2, 3), (3, 9), (1, 17)])
def test_long_functions_cost_the_same_by_every_route(sizes):
    rng = Random(4)
    graph = spl.build(spl.series(*[random_part(rng, 12) for _ in range(200)]))
    instance = random_instance(rng, graph, sizes, forbidden=0)
    solution = solver.solve(instance)
    assert solution.cost == cost_of(instance, solution.assignment)
    assert solution.cost == solve_in_order(instance.terms, graph.tree.order, 17**5).cost


def test_lists_and_arrays_give_the_same_answers():
    arrays = small_instances("no decomposition", 200, unit=0.1)
    lists = [
        replace(
            each,
            edge_costs=[None if costs is None else costs.tolist() for costs in each.edge_costs],
            vertex_costs={vertex: costs.tolist() for vertex, costs in each.vertex_costs.items()},
        )
        for each in arrays
    ]
    assert solver.solve_many(lists) == solver.solve_many(arrays) == [*map(solver.solve, lists)]


def test_very_many_large_tables_are_refused_before_they_are_made():
    edges = [(v - back, v) for v in range(1200) for back in range(1, 21) if back <= v]
    instance = solver.Instance(
        spl.Graph.from_edges(1200, edges), [2] * 1200, [np.eye(2)] * len(edges)
    )
    with pytest.raises(solver.TooWideError, match="hundreds"):
        solver.solve(instance)
