"""The solver's life sets against every life set, costed by the paper's definition."""

from itertools import combinations
from math import inf

import pytest

from sdcc_pcsp.passes.lospre.elimination import Eliminator
from sdcc_pcsp.passes.lospre.steps import Steps
from sdcc_pcsp.pcsp import solver
from tests.passes.redundant_programs import generate
from tests.passes.units import parse

MOST_VERTICES = 12


def all_steps(seed, functions, size):
    unit = parse(generate(seed, functions, size))
    return [Steps(unit, function, banked=True) for function in unit.functions.values()]


def cost_of(steps, lifetime, edges, alive):
    computations = 0
    for edge in edges:
        source, target = steps.graph.edges[edge]
        written = lifetime.use_costs[edge].cost if edge in lifetime.use_costs else 0
        if target in alive and lifetime.invalidates(edge):
            return inf, 0
        if source not in alive:
            price = lifetime.price(edge)
            computations += price if target in alive else min(price, written)
    return computations, len(alive)


@pytest.mark.parametrize("by_size", [False, True])
def test_no_life_set_is_better(by_size):
    gains = 0
    for steps in all_steps(1, 60, 2):
        eliminator = Eliminator(steps, by_size=by_size)
        for _, lifetime in eliminator.problems(list(steps.uses)):
            vertices = sorted(lifetime.wanted)
            if len(vertices) > MOST_VERTICES:
                continue
            edges = {*lifetime.use_costs, *(e for v in vertices for e in steps.arriving[v])}
            sets = (set(s) for n in range(len(vertices) + 1) for s in combinations(vertices, n))
            best = min(cost_of(steps, lifetime, edges, alive) for alive in sets)
            solution = solver.solve(lifetime.instance())
            alive = {vertex for vertex, value in enumerate(solution.assignment) if value}
            assert cost_of(steps, lifetime, steps.by_edge, alive) == best
            gains += bool(alive)
    assert gains >= 10


@pytest.mark.parametrize("by_size", [False, True])
def test_stopping_at_a_gate_loses_nothing(by_size):
    def costs(steps):
        found = Eliminator(steps, by_size=by_size).run()
        return [(each.expr, each.after, each.lifetime) for each in found]

    for steps in all_steps(3, 15, 4):
        assert steps.gates
        with_gates, steps.gates = costs(steps), []
        assert with_gates == costs(steps)


def test_as_much_control_leaves_a_vertex_as_arrives():
    for steps in all_steps(2, 10, 5):
        graph, runs = steps.graph, steps.lowered.frequencies
        for vertex in range(graph.size):
            arrives = sum(runs[edge] for edge in steps.arriving[vertex]) + (vertex == graph.start)
            leaves = sum(runs[edge] for edge in steps.leaving[vertex]) + (vertex == graph.terminate)
            assert arrives == pytest.approx(leaves)
