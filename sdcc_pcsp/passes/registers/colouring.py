"""The allocation of least spill cost, as a PCSP over the bags of the interference graph.

A bag's values are its states, an edge forbids two states that disagree on the variables that
they share, and a spill is charged where its variable enters the tree. Full domains would have
millions of values, so each round keeps those of least regret. The solver's answer is the optimum
as soon as no state that was left out could be part of a better one.
"""

from collections.abc import Mapping, Sequence
from math import inf, isqrt
from typing import NamedTuple

import numpy as np

from sdcc_pcsp.passes.registers.bound import bound
from sdcc_pcsp.passes.registers.graphs import Bag, Interference, members
from sdcc_pcsp.passes.registers.greedy import first_fit, greedy, spill_cost
from sdcc_pcsp.passes.registers.states import State, StateSpace, restrict
from sdcc_pcsp.pcsp import solver, spl

_MOST_VARIABLES = 400  # that interfere with each other, once the easy ones are set aside
_MOST_STATES = 1400  # of one bag, so that a table between two fits the solver's limit
_ROUNDS = (8, 100, _MOST_STATES)
_MOST_ENTRIES = 1 << 25  # in all the tables of one round
_MOST_STEPS = 1_000_000  # in the searches for the states of one round


class Colouring(NamedTuple):
    """No allocation costs less than `least`, so this one is optimal if that is its `cost`."""

    registers: dict[int, int]  # by variable; the others are spilled
    cost: int
    least: int


def colour(
    graph: Interference,
    costs: Sequence[int],
    registers: int,
    *,
    any_spill_fails: bool = False,
    search: bool = True,
) -> Colouring:
    """With `any_spill_fails`, the search ends once it is known whether the cost can be zero.

    Without `search`, and past the limit, the dearest variables simply choose first.
    """
    aside, rest = graph.simplify(registers)
    chosen: dict[int, int] = {}
    cost = least = 0
    for component in graph.components(rest):
        own = {variable: costs[variable] for variable in members(component)}
        if search and len(own) <= _MOST_VARIABLES:
            part = _colour_component(graph, own, registers, any_spill_fails)
        else:
            guess = greedy(graph, own, registers, ())
            part = Colouring(guess, spill_cost(own, guess), 0)
        chosen |= part.registers
        cost, least = cost + part.cost, least + part.least
    first_fit(graph, reversed(aside), registers, chosen)
    return Colouring(chosen, cost, least)


def _colour_component(
    graph: Interference,
    costs: Mapping[int, int],
    registers: int,
    any_spill_fails: bool,
) -> Colouring:
    component = sum(1 << variable for variable in costs)
    bags, order = graph.decompose(component)
    floor = bound(costs, graph.maximal_cliques(component), registers)
    states = StateSpace(graph, costs, floor, registers)

    # Every domain holds its part of the best allocation so far, so that there is always a solution.
    favoured = [variable for variable in order if floor.favoured >> variable & 1]
    chosen = greedy(graph, costs, registers, favoured)
    cost = spill_cost(costs, chosen)
    least = max(floor.least, 0)
    for wanted in _ROUNDS:
        count = min(wanted, isqrt(_MOST_ENTRIES // len(bags)))
        target = min(cost, 1) if any_spill_fails else cost
        domains, unseen = [], inf
        for bag, _ in bags:
            steps = min(8 * count * bag.bit_count(), _MOST_STEPS // len(bags))
            found, beyond = states.best(bag, count, target - floor.least, steps)
            domains.append(list(dict.fromkeys([_state_of(chosen, bag), *found])))
            unseen = min(unseen, beyond)
        _drop_unmatched(bags, domains)
        solution = solver.solve(_instance(bags, domains, costs))
        picked = [domain[value] for domain, value in zip(domains, solution.assignment, strict=True)]
        chosen, cost = _name_registers(picked, registers), int(solution.cost)
        least = max(least, int(min(cost, target, floor.least + unseen)))
        if least == cost or (any_spill_fails and least) or count < wanted:
            break
    return Colouring(chosen, cost, least)


def _state_of(chosen: Mapping[int, int], bag: int) -> State:
    sharing: dict[int, int] = {}
    for variable in members(bag):
        if variable in chosen:
            sharing[chosen[variable]] = sharing.get(chosen[variable], 0) | 1 << variable
    return frozenset(sharing.values())


def _drop_unmatched(bags: Sequence[Bag], domains: list[list[State]]) -> None:
    """Most states agree with none of a neighbour's, and would only fill the tables with inf."""
    upward = [(bags[child].parent, child) for child in range(len(bags) - 1, 0, -1)]
    for own, other in [*upward, *[pair[::-1] for pair in reversed(upward)]]:
        shared = bags[own].variables & bags[other].variables
        offered = {restrict(state, shared) for state in domains[other]}
        domains[own] = [state for state in domains[own] if restrict(state, shared) in offered]


def _instance(
    bags: Sequence[Bag], domains: Sequence[Sequence[State]], costs: Mapping[int, int]
) -> solver.Instance:
    edges, tables, spills = [], [], {}
    for number, (bag, parent) in enumerate(bags):
        shared = bag & bags[parent].variables if number else 0
        spilled = [members(bag & ~shared & ~sum(state)) for state in domains[number]]
        spills[number] = np.array([sum(costs[v] for v in each) for each in spilled], float)
        if number:
            names: dict[State, int] = {}
            above, below = (
                np.array([names.setdefault(restrict(s, shared), len(names)) for s in domains[end]])
                for end in (parent, number)
            )
            edges.append((parent, number))
            tables.append(np.where(above[:, None] == below, 0.0, inf))
    sizes = [len(domain) for domain in domains]
    return solver.Instance(spl.Graph.from_edges(len(bags), edges), sizes, tables, spills)


def _name_registers(picked: Sequence[State], registers: int) -> dict[int, int]:
    """From the root down, each group keeps the register that a member of it already has."""
    chosen: dict[int, int] = {}
    for state in picked:
        groups = sorted(state)
        known = [next((chosen[v] for v in members(g) if v in chosen), None) for g in groups]
        free = (register for register in range(registers) if register not in known)
        for group, register in zip(groups, known, strict=True):
            chosen |= dict.fromkeys(members(group), next(free) if register is None else register)
    return chosen
