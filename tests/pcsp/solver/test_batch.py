from random import Random

import pytest

from sdcc_pcsp.pcsp import solver, spl
from sdcc_pcsp.pcsp.solver.batch import solve_together
from sdcc_pcsp.pcsp.solver.eliminate import solve_in_order
from sdcc_pcsp.pcsp.solver.plain import solve_plainly
from tests.pcsp.solver.generate import random_instance, random_part


def instances(seed, count, sizes=(1, 2, 4, 4)):
    rng = Random(seed)
    graphs = [spl.build(random_part(rng, rng.randint(1, 150), "ab")) for _ in range(count)]
    return [random_instance(rng, g, sizes, forbidden=0.01, unit=0.1) for g in graphs]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("limit", [4**3, 4**4])
def test_a_batch_rounds_and_breaks_ties_as_single_eliminations_do(seed, limit):
    jobs = [(each.terms, each.graph.tree.order, limit) for each in instances(seed, 40)]
    expected = [solve_in_order(*job) for job in jobs]
    assert solve_together(jobs, 4) == expected
    assert None in expected and any(expected)


@pytest.mark.parametrize("sizes", [(1, 2, 3, 4), (2,), (3, 5, 6)])
@pytest.mark.parametrize("limit", [216, 2000])
def test_plain_python_rounds_and_breaks_ties_as_numpy_does(sizes, limit):
    jobs = [(each.terms, each.graph.tree.order, limit) for each in instances(5, 25, sizes)]
    expected = [solve_in_order(*job) for job in jobs]
    assert [solve_plainly(*job) for job in jobs] == expected
    assert any(expected)


def test_answers_do_not_depend_on_the_company():
    many = instances(9, 30)
    alone = [solver.solve(instance) for instance in many]
    assert solver.solve_many(reversed(many)) == alone[::-1]
    assert solver.solve_many(many * 20) == alone * 20


def test_many_parallel_edges_are_added_in_the_same_order():
    rng = Random(0)
    graph = spl.build(spl.series(*[spl.parallel(*[spl.atom()] * 40)] * 60))
    job = (random_instance(rng, graph, (3,), 0, 0.1).terms, graph.tree.order, 27)
    assert solve_together([job], 3) == [solve_in_order(*job)]
