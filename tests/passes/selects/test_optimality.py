"""No cheaper set of selects is right: every one is tried, on small generated functions."""

from random import Random

import pytest

from sdcc_pcsp.passes.selects.cost_model import CostModel
from tests.translating import target, translate

# Volatile objects keep their order, and without locals no select has registers to save.
OBJECTS = "volatile b0 char u; volatile b1 char v; "
FORMS = [
    "if (?) @",
    "if (?) @ else @",
    "if (? && ?) @",
    "while (?) @",
    "while (?) { if (?) break; @ }",
    "do { if (?) continue; @ } while (?);",
    "for (?; ?; ?) @",
    "switch (?) { case 1: @ case 2: @ }",
    "{ l: @ if (?) goto l; }",
    "{ if (?) goto l; while (?) l: @ }",
    "{ if (?) return; @ }",
]


def generate(seed):
    rng = Random(seed)
    choices = {"?": ["u", "v", "c"], "@": ["u++;", "v++;", "u++;", "v++;", "ext();", "c++;"]}
    body = "".join(rng.choice(choices.get(c, [c])) for c in f"@ {FORMS[seed % len(FORMS)]} u++;")
    return f"{OBJECTS} void f(void) {{ {body} }}"


def steps_of(lowered):
    """By vertex: each edge from it, its end, whether it forgets, and the bank that it needs."""
    steps = [[] for _ in range(lowered.graph.size)]
    for edge, (source, end) in enumerate(lowered.graph.edges):
        payload = lowered.payloads[edge]
        need = payload.schedules[0][0].need("default") if payload and payload.schedules else None
        steps[source].append((edge, end, bool(payload and payload.effect), need))
    return steps


def is_right(start, steps, selects):
    """Walks every pair of a vertex and a bank that can be reached. `selects` is by edge."""
    pending, seen = [(start, None)], set()
    for vertex, before in pending:
        for edge, end, forgets, need in steps[vertex]:
            bank = None if forgets else selects.get(edge, before)
            if need and need != bank:
                return False
            if (end, bank) not in seen:
                seen.add((end, bank))
                pending.append((end, bank))
    return True


def cheaper_than(bound, costs):
    yield {}
    for index, (cost, edge, bank) in enumerate(costs):
        if cost < bound:
            for rest in cheaper_than(bound - cost, costs[index + 1 :]):
                yield rest | {edge: bank}


@pytest.mark.parametrize("goal", ["size", "speed"])
@pytest.mark.parametrize("seed", range(22))
def test_nothing_cheaper_is_right(seed, goal):
    placement = translate(generate(seed), goal=goal).placement
    [placed] = placement.functions
    cost_model, costs = CostModel(target().costs, goal, placement.selectors), {}
    for edge, payload in enumerate(placed.lowered.payloads):
        for [operation] in payload.schedules if payload else ():
            for bank in placement.banks[:2] if operation.open else ():
                costs[edge, bank] = cost_model.select(bank, operation.point, 0, payload.weight).cost
    assert placed.optimal
    start, steps = placed.lowered.graph.start, steps_of(placed.lowered)
    assert is_right(start, steps, {select.edge: select.bank for select in placed.selects})
    bound = sum(costs[select.edge, select.bank] for select in placed.selects)
    costs = [(cost, *key) for key, cost in costs.items()]
    assert not any(is_right(start, steps, selects) for selects in cheaper_than(bound, costs))


def test_under_a_tiny_table_limit_the_placement_is_right_but_not_proven():
    jumps = "".join(f"l{n}: if (x{n % 3}) goto l{n * 5 % 12}; " for n in range(12))
    code = f"void f(void) {{ {jumps} }}"
    exact, limited = translate(code), translate(code, table_limit=2)
    assert (exact.placement.optimal, limited.placement.optimal) == (True, False)
    assert (limited.verdict.faults, limited.verdict.accesses) == ([], 12)
