"""Allocations of C functions, each confirmed by the verifier."""

import re
from itertools import combinations
from random import Random

import pytest

from sdcc_pcsp.passes.registers.allocation import cheapest, fewest
from sdcc_pcsp.passes.registers.graphs import Interference
from sdcc_pcsp.passes.registers.lifetimes import lifetimes
from sdcc_pcsp.verify.registers import interferences
from tests.passes.registers.brute_force import least_spill_cost
from tests.passes.registers.crowded import crowded_function
from tests.passes.shapes import SHAPES, instance
from tests.passes.units import parse


def function_of(text):
    return parse(text).functions["f"]


def confirmed(function, allocation):
    assert interferences(function, allocation.registers, allocation.count) == []
    assert allocation.optimal
    return allocation


def conflicts(text, function, variables):
    """The pairs that the verifier will not have share a register, or that one expression writes."""
    together = [set(pair) for pair in re.findall(r"(\w+) = \((\w+) =", text)]
    clashes = [
        1 << one | 1 << other
        for (one, first), (other, second) in combinations(enumerate(variables), 2)
        if interferences(function, {first: 0, second: 0}, 1)
        or {first.name, second.name} in together
    ]
    return Interference(len(variables), clashes)


@pytest.mark.parametrize("seed", range(30))
def test_small_functions_need_no_fewer_registers(seed):
    function = function_of(text := crowded_function(seed, 7, 6))
    variables = [*function.parameters, *(each.symbol for each in function.declarators)]
    graph = conflicts(text, function, variables)
    least = next(n for n in range(8) if not least_spill_cost(graph, [1] * len(variables), n))
    spill_free = fewest(lifetimes(function))
    assert confirmed(function, spill_free.allocation).count == spill_free.least == least


@pytest.mark.parametrize("shape", SHAPES)
def test_no_allocation_spills_less(shape):
    statements = ["a = b;", "b = c + d;", "c = a + b;", "d = d + c;"]
    body, edges = instance(Random(shape), shape, "abcd", statements, "d = a + b + c;")
    function = function_of(f"void f(int a, int b, int c, int d) {{ {body} }}")
    costs = [sum(edge.runs * edge.step.count(name) for edge in edges) for name in "abcd"]
    graph = conflicts(body, function, function.parameters)
    for count in (1, 2):
        allocation = confirmed(function, cheapest(lifetimes(function), count))
        assert allocation.cost == pytest.approx(least_spill_cost(graph, costs, count), abs=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_crowded_functions_are_solved_exactly(seed):
    function = function_of(crowded_function(seed, 36, 40))
    found = lifetimes(function)
    assert found.pressure >= 15
    costs = [confirmed(function, cheapest(found, count)).cost for count in (2, 4, 8, 12)]
    assert costs == sorted(set(costs), reverse=True)
    assert fewest(found).optimal


def test_a_loop_can_need_more_registers_than_are_ever_live():
    text = "int g; void f(int a, int b) { int c; for (;;) { c = a; a = b; b = c; g = a; } }"
    found = lifetimes(function_of(text))
    assert (found.pressure, fewest(found).allocation.count) == (2, 3)


def test_the_variable_that_the_loop_does_not_use_is_spilled():
    text = "int f(int idle, int n) { int s = 0; while (n) s += n--; return s + idle + idle; }"
    allocation = cheapest(lifetimes(function_of(text)), 2)
    assert [s.name for s, register in allocation.registers.items() if register is None] == ["idle"]
    assert allocation.cost == 2


def test_only_plain_scalars_are_variables():
    text = """int g; int f(int a, int unused) {
        static int s; volatile int v; int taken, *p = &taken, array[2]; struct { int m; } r;
        return a + s + v + *p + array[0] + r.m + g; }"""
    assert {symbol.name for symbol in lifetimes(function_of(text)).variables} == {"a", "p"}


@pytest.mark.parametrize(
    ("body", "clashes"),
    [
        ("return a + b;", "ab"),
        ("c = a; return c;", ""),
        ("c = 1; return a;", "ac"),
        ("return (c = b) + a;", "ab ac"),
        ("c = a; if (g) c = a; return c;", "ac"),
        ("c = 0; again: g = a; b = c; if (b) goto again; return 0;", "ab ac bc"),
        ("switch (a) { case 1: c = 1; g = c; case 2: return b; } return 0;", "ab bc"),
        ("c = a; g = g && (c = 1); b = 2; return c;", "bc"),
        ("return a; b = 1; return a;", ""),
    ],
)
def test_the_allocator_and_the_checker_see_the_same_clashes(body, clashes):
    function = function_of(f"int g; int f(int a, int b) {{ int c; {body} }}")
    found = lifetimes(function)
    seen, rejected = set(), set()
    for (i, one), (j, other) in combinations(enumerate(found.variables), 2):
        pair = "".join(sorted(one.name + other.name))
        seen |= {pair} if found.graph.neighbours[i] >> j & 1 else set()
        rejected |= {pair} if interferences(function, {one: 0, other: 0}, 1) else set()
    assert seen == rejected == set(clashes.split())


def test_the_checker_rejects_a_register_that_does_not_exist():
    function = function_of("int f(int a) { return a; }")
    assert interferences(function, {function.parameters[0]: 2}, 2) == ["a has no such register"]
