"""The allocator against brute force, on graphs that no C function is needed for."""

from itertools import combinations
from random import Random

import pytest

from sdcc_pcsp.passes.registers import colouring
from sdcc_pcsp.passes.registers.bound import bound
from sdcc_pcsp.passes.registers.colouring import colour
from sdcc_pcsp.passes.registers.graphs import Interference, members
from tests.passes.registers.brute_force import least_spill_cost


def random_graph(rng, size):
    pairs = [1 << a | 1 << b for a, b in combinations(range(size), 2)]
    return Interference(size, rng.sample(pairs, int(len(pairs) * rng.uniform(0.3, 0.8))))


def assert_valid(graph, costs, count, result):
    for variable, register in result.registers.items():
        assert 0 <= register < count
        assert register not in map(result.registers.get, members(graph.neighbours[variable]))
    assert result.cost == sum(c for v, c in enumerate(costs) if v not in result.registers)


def cases(seeds):
    for seed in seeds:
        rng = Random(seed)
        graph = random_graph(rng, rng.randint(4, 10))
        costs = [rng.randint(1, rng.choice([2, 50])) for _ in graph.neighbours]
        count = rng.randint(1, 4)
        yield graph, costs, count, least_spill_cost(graph, costs, count)


@pytest.mark.parametrize("head_start", [True, False])
def test_the_cost_is_that_of_brute_force(head_start, monkeypatch):
    if not head_start:  # everything starts spilled, so the solver has to find the allocation
        monkeypatch.setattr(colouring, "greedy", lambda *_: {})
    for graph, costs, count, best in cases(range(250)):
        result = colour(graph, costs, count)
        assert_valid(graph, costs, count, result)
        assert result.cost == result.least == best


def test_past_the_limit_the_optimum_lies_between_the_bounds(monkeypatch):
    monkeypatch.setattr(colouring, "greedy", lambda *_: {})
    monkeypatch.setattr(colouring, "_ROUNDS", (1, 2))
    unproven = 0
    for graph, costs, count, best in cases(range(150)):
        result = colour(graph, costs, count)
        assert_valid(graph, costs, count, result)
        assert result.least <= best <= result.cost
        unproven += result.least < result.cost
    assert unproven > 20


def test_the_bound_holds_and_is_exact_for_a_clique():
    for graph, costs, count, best in cases(range(100)):
        cliques = graph.maximal_cliques((1 << len(costs)) - 1)
        assert bound(dict(enumerate(costs)), cliques, count).least <= best
    assert bound(dict(enumerate([5, 1, 7, 3])), [0b1111], 2).least == 1 + 3


def test_an_odd_ring_does_not_fit_two_registers_although_every_point_does():
    ring = Interference(5, [1 << v | 1 << (v + 1) % 5 for v in range(5)])
    result = colour(ring, [4, 5, 3, 6, 7], 2)
    assert (result.cost, result.least, sorted(result.registers)) == (3, 3, [0, 1, 3, 4])


def test_too_many_variables_get_a_valid_allocation_without_a_claim():
    size = 500
    graph = Interference(size, [0b1111 << start for start in range(size - 3)])
    costs = [1 + variable % 7 for variable in range(size)]
    result = colour(graph, costs, 2)
    assert_valid(graph, costs, 2, result)
    assert result.least < result.cost
