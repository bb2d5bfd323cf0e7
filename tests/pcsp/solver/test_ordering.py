"""Shapes of real control flow stay narrow: they are solved exactly under a tight table limit."""

from random import Random

import numpy as np
import pytest

from sdcc_pcsp.pcsp import solver, spl
from tests.pcsp.solver.generate import cost_of, random_instance, random_part


def maybe(part):
    return spl.parallel(spl.atom(), part)


def switch_with_fall_through():
    dispatch = spl.parallel(*[spl.jump(case) for case in range(500)])
    exits = [spl.atom(), spl.jump("end"), spl.jump("return"), spl.continue_()]
    cases = [spl.series(spl.label(case), maybe(exits[case % 4])) for case in range(500)]
    return spl.build(spl.loop(spl.series(dispatch, *cases, spl.label("end"))))


def and_chains():
    tests = [maybe(spl.jump(number // 100)) for number in range(500)]
    return spl.build(spl.series(*tests, *[spl.label(name) for name in range(5)]))


def goto_cleanup_ladder():
    tests = [maybe(spl.jump(name)) for name in range(400)]
    return spl.build(spl.series(*tests, *[spl.label(name) for name in reversed(range(400))]))


def overlapping_gotos():
    steps = [spl.series(maybe(spl.jump(name + 1)), spl.label(name)) for name in range(400)]
    return spl.build(spl.series(*steps))


def functions_joined_at_hubs():
    rng = Random(0)
    size, edges = 2, []
    for _ in range(300):
        graph = spl.build(random_part(rng, 8))
        edges += [(size + source, size + target) for source, target in graph.edges]
        edges += [(0, size + graph.start), (size + graph.terminate, 1)]
        size += graph.size
    return spl.Graph.from_edges(size, edges)


@pytest.mark.parametrize(
    "shape",
    [
        switch_with_fall_through,
        and_chains,
        goto_cleanup_ladder,
        overlapping_gotos,
        functions_joined_at_hubs,
    ],
)
def test_control_flow_stays_narrow(shape):
    instance = random_instance(Random(1), shape(), sizes=(4,), forbidden=0)
    tight = solver.solve(instance, table_limit=4**6)
    assert tight.optimal
    assert tight.cost == cost_of(instance, tight.assignment) == solver.solve(instance).cost


def test_a_structured_graph_never_needs_more_than_five_vertices_in_a_table():
    rng = Random(2)
    graphs = [spl.build(random_part(rng, 150)) for _ in range(10)]
    instances = [random_instance(rng, graph, sizes=(7,)) for graph in graphs]
    assert all(each.optimal for each in solver.solve_many(instances, table_limit=7**5))


def test_pinned_vertices_and_free_edges_add_no_width():
    clique = spl.Graph.from_edges(40, [(s, t) for s in range(40) for t in range(s)])
    domains = [2, 2] + [1] * 38
    pinned = solver.Instance(
        clique, domains, [np.ones((domains[s], domains[t])) for s, t in clique.edges]
    )
    path = solver.Instance(
        clique, [2] * 40, [np.eye(2) if s == t + 1 else None for s, t in clique.edges]
    )
    assert [each.cost for each in solver.solve_many([pinned, path], table_limit=8)] == [780, 0]
