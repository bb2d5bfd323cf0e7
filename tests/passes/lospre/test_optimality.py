"""No other choice of places computes less: every one is tried, on graphs of the test's own."""

from itertools import combinations, product
from random import Random

import pytest

from sdcc_pcsp.passes.lospre.elimination import Eliminator
from sdcc_pcsp.passes.lospre.functions import eliminate
from sdcc_pcsp.passes.lospre.steps import LospreGraph
from tests.passes.redundant_programs import generate
from tests.passes.shapes import SHAPES, instance, states_at
from tests.passes.units import parse


def all_steps(seed, functions, size):
    unit = parse(generate(seed, functions, size))
    return [LospreGraph(unit, function, banked=True) for function in unit.functions.values()]


def computations(edges, chosen, by_size):
    """A use that is not sure to find the temporary set computes for itself."""

    def across(number, is_set):
        return edges[number].step != "a++;" and (is_set or number in chosen)

    unset = {number for number, is_set in states_at(edges, False, across) if not is_set}
    paying = chosen | {number for number in unset if "a * b" in edges[number].step}
    return sum(1 if by_size else edges[number].runs for number in paying)


@pytest.mark.parametrize("by_size", [False, True])
def test_no_life_set_is_better(by_size):
    gains = 0
    for seed, shape in product(range(3), SHAPES):
        statements = ["r = a * b;", "a++;", "c++;"]
        body, edges = instance(
            Random(f"{seed}{shape}"), shape, ["a * b", "c"], statements, statements[0]
        )
        unit = parse(f"unsigned r, c; void f(unsigned a, unsigned b) {{ {body} }}")
        [result] = eliminate(unit, [unit.functions["f"]], by_size=by_size)
        sets = (set(s) for n in range(len(edges)) for s in combinations(range(len(edges)), n))
        best = min(computations(edges, chosen, by_size) for chosen in sets)
        afters = [each.after for each in result.eliminations]
        assert (afters or [computations(edges, set(), by_size)]) == [
            pytest.approx(best, abs=0.01)
        ], body
        gains += len(afters)
    assert gains >= 10


def test_of_equal_choices_the_temporary_lives_shortest():
    unit = parse(
        "unsigned r, c; void f(unsigned a, unsigned b) { c++; c++; while (c--) r += a * b; }"
    )
    [result] = eliminate(unit, [unit.functions["f"]], by_size=False)
    [computation] = result.eliminations[0].computations
    assert unit.quote(computation.point.node).startswith("while")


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
