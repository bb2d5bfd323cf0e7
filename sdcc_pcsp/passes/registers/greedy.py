"""Quick allocations with no claim to be the best: a start for the search, or a stand-in for it."""

from collections.abc import Iterable, Mapping, Sequence
from random import Random

from sdcc_pcsp.passes.registers.graphs import Interference

_ATTEMPTS = 200


def spill_cost(costs: Mapping[int, int], chosen: Mapping[int, int]) -> int:
    return sum([cost for variable, cost in costs.items() if variable not in chosen])


def greedy(
    graph: Interference, costs: Mapping[int, int], registers: int, favoured: Sequence[int]
) -> dict[int, int]:
    """The `favoured` variables choose first, then the dearest.

    A favoured one that finds no register goes to the front in the next attempt. The others stay
    grouped by register, which keeps together what has been found to fit.
    """
    dearest = sorted(costs, key=lambda variable: -costs[variable])
    order, shuffler, attempts = list(favoured), Random(0), []
    for _ in range(_ATTEMPTS):
        chosen: dict[int, int] = {}
        first_fit(graph, [*order, *dearest], registers, chosen)
        attempts.append(chosen)
        if all(variable in chosen for variable in order):
            break
        turns = shuffler.sample(range(registers), registers)
        order.sort(key=lambda variable: turns[chosen[variable]] if variable in chosen else -1)
    return min(attempts, key=lambda chosen: spill_cost(costs, chosen))


def first_fit(
    graph: Interference, order: Iterable[int], registers: int, chosen: dict[int, int]
) -> None:
    """Add to `chosen` the lowest register that is free for each variable, if there is one."""
    holding = [0] * registers
    for variable, register in chosen.items():
        holding[register] |= 1 << variable
    for variable in order:
        if variable not in chosen:
            for register, held in enumerate(holding):
                if not held & graph.neighbours[variable]:
                    chosen[variable] = register
                    holding[register] |= 1 << variable
                    break
