"""A good assignment for an instance that is too wide to solve exactly.

Each round fixes a cut set at its present values and solves the rest exactly, so the cost never
rises. The next round cuts other vertices where it can, which frees the ones that were fixed.
"""

from collections.abc import Sequence
from math import inf

from sdcc_pcsp.pcsp.solver.arrays import as_arrays
from sdcc_pcsp.pcsp.solver.eliminate import solve_in_order
from sdcc_pcsp.pcsp.solver.instance import InstanceError, Solution
from sdcc_pcsp.pcsp.solver.ordering import order_with_cut
from sdcc_pcsp.pcsp.solver.terms import Terms

_ROUNDS = 8
_ROUNDS_WITHOUT_GAIN = 3
# All rounds together should cost no more than one exact solve near the default limit.
_ROUND_LIMIT = 1 << 17


def improve(terms: Terms, fallback: Sequence[int], limit: int) -> Solution:
    """An assignment that costs no more than `fallback`."""
    terms = terms._replace(tables=as_arrays(terms.tables))
    values = [int(value) for value in fallback]
    cost = terms.cost(values)
    if cost == inf:
        raise InstanceError("the fallback is not feasible: its cost is inf")
    limit = min(limit, _ROUND_LIMIT)
    times_cut = [0] * len(values)
    idle = 0
    for _ in range(_ROUNDS):
        plan = order_with_cut(terms, limit, times_cut)
        fixed = {vertex: values[vertex] for vertex in plan.cut}
        rest = solve_in_order(_conditioned(terms, fixed), plan.order, limit)
        assert rest is not None
        proposal = [fixed.get(vertex, value) for vertex, value in enumerate(rest.assignment)]
        proposed_cost = terms.cost(proposal)
        idle = 0 if proposed_cost < cost else idle + 1
        if proposed_cost <= cost:
            values, cost = proposal, proposed_cost
        if idle == _ROUNDS_WITHOUT_GAIN:
            break
        for vertex in plan.cut:
            times_cut[vertex] += 1
    return Solution(cost, tuple(values), False)


def _conditioned(terms: Terms, fixed: dict[int, int]) -> Terms:
    """`terms` with the domain of each fixed vertex reduced to its value."""
    kept = {vertex: slice(value, value + 1) for vertex, value in fixed.items()}
    whole = slice(None)
    tables = [
        terms.tables[kind][kept.get(source, whole), kept.get(target, whole)]
        for source, target, kind in zip(terms.sources, terms.targets, terms.kinds, strict=True)
    ]
    domains = [1 if vertex in fixed else domain for vertex, domain in enumerate(terms.domains)]
    return Terms(domains, terms.sources, terms.targets, list(range(len(tables))), tables)
