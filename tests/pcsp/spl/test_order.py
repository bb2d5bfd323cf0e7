from random import Random

import pytest

from sdcc_pcsp.pcsp import spl
from tests.pcsp.solver.generate import random_part


def measure(graph):
    """The most vertices in one table, and the longest chain of dependent eliminations."""
    assert sorted(graph.tree.order) == list(range(graph.size))
    neighbours = [{vertex} for vertex in range(graph.size)]
    for source, target in graph.edges:
        neighbours[source].add(target)
        neighbours[target].add(source)
    depth = [1] * graph.size
    for vertex in graph.tree.order:
        for other in neighbours[vertex] - {vertex}:
            neighbours[other] = (neighbours[other] | neighbours[vertex]) - {vertex}
            depth[other] = max(depth[other], depth[vertex] + 1)
    return max(map(len, neighbours)), max(depth)


@pytest.mark.parametrize("names", ["", "a", "abc"])
def test_a_table_spans_five_vertices_and_one_more_for_each_name(names):
    rng = Random(names)
    for _ in range(100):
        width, _ = measure(spl.build(random_part(rng, rng.randint(1, 200), names)))
        assert width <= 5 + len(names)


@pytest.mark.parametrize("length", [2, 3, 7, 64, 1000, 1023])
def test_a_series_is_merged_pairwise(length):
    width, depth = measure(spl.build(spl.series(*[spl.atom()] * length)))
    assert width == 3
    assert depth <= length.bit_length() + 2


def test_a_label_is_a_terminal_only_near_its_jumps():
    parts = []
    for name in range(300):
        test = spl.parallel(spl.atom(), spl.jump(name))
        parts += [test, test, spl.atom(), spl.label(name)]
    width, _ = measure(spl.build(spl.series(*parts)))
    assert width <= 6
