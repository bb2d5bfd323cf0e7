"""No cheaper set of selects is right: every one is tried, on the test's own graphs and prices."""

from random import Random

import pytest

from tests.passes.shapes import SHAPES, instance, states_at
from tests.translating import translate

# Volatile objects keep their order, and without locals no select has registers to save.
OBJECTS = "volatile b0 char u; volatile b1 char v; "
STATEMENTS = ["u++;", "v++;", "u++;", "v++;", "ext();", "c++;"]
# On z80: a call of a selector, and the jump round a select on a split edge.
BYTES, CYCLES = (3, 2), (47, 12)


def is_right(edges, selects):
    """`selects` has a bank for some edges. A bank goes by the name of its object."""

    def across(number, bank):
        return None if edges[number].step == "ext();" else selects.get(number, bank)

    needs = {number: edge.step[0] for number, edge in enumerate(edges) if edge.step[0] in "uv"}
    return all(
        needs.get(n) in (None, selects.get(n, bank)) for n, bank in states_at(edges, None, across)
    )


def up_to(bound, prices):
    """Every set of selects that costs no more, with its cost."""
    yield 0, {}
    for index, (price, edge) in enumerate(prices):
        for cost, rest in up_to(bound - price, prices[index + 1 :]) if price <= bound else ():
            yield from ((cost + price, rest | {edge: bank}) for bank in "uv")


@pytest.mark.parametrize("goal", ["size", "speed"])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(3))
def test_nothing_cheaper_is_right(seed, shape, goal):
    body, edges = instance(Random(f"{seed}{shape}"), shape, "uvc", STATEMENTS, "u++;")
    [placed] = translate(f"{OBJECTS} void f(void) {{ {body} }}", goal=goal).placement.functions
    call, jump = BYTES if goal == "size" else CYCLES
    prices = [
        ((call + jump * (edge.step == "j")) * (1 if goal == "size" else edge.runs), number)
        for number, edge in enumerate(edges)
    ]
    ours = sum(
        s.price.bytes if goal == "size" else s.price.cycles * s.weight for s in placed.selects
    )
    costs = [cost for cost, selects in up_to(ours + 0.01, prices) if is_right(edges, selects)]
    assert placed.optimal
    assert min(costs) == pytest.approx(ours, abs=0 if goal == "size" else 1)  # costs are rounded


def test_under_a_tiny_table_limit_the_placement_is_right_but_not_proven():
    jumps = "".join(f"l{n}: if (x{n % 3}) goto l{n * 5 % 12}; " for n in range(12))
    code = f"void f(void) {{ {jumps} }}"
    exact, limited = translate(code), translate(code, table_limit=2)
    assert (exact.placement.optimal, limited.placement.optimal) == (True, False)
    assert limited.verdict.accesses == 12
