"""The two questions about one function: the cheapest allocation, and the fewest registers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from sdcc_pcsp.errors import PcspError
from sdcc_pcsp.frontend.tree import Function, Symbol, Unit
from sdcc_pcsp.passes.registers.colouring import Colouring, colour
from sdcc_pcsp.passes.registers.lifetimes import UNITS_PER_ACCESS, Lifetimes, lifetimes
from sdcc_pcsp.verify.registers import interferences

_MOST_SEARCHES = 4  # numbers of registers, from the size of the largest clique up


@dataclass(frozen=True)
class Allocation:
    """Costs are accesses to memory for each call of the function. None costs less than `least`."""

    count: int
    registers: Mapping[Symbol, int | None]  # None for a spilled variable
    cost: float
    least: float

    @property
    def optimal(self) -> bool:
        return self.cost == self.least


@dataclass(frozen=True)
class SpillFree:
    """An allocation without spills. One with fewer registers than `least` does not exist."""

    allocation: Allocation
    least: int

    @property
    def optimal(self) -> bool:
        return self.allocation.count == self.least


def cheapest(lifetimes: Lifetimes, count: int) -> Allocation:
    return _named(lifetimes, count, colour(lifetimes.graph, lifetimes.costs, count))


def fewest(lifetimes: Lifetimes) -> SpillFree:
    graph, costs = lifetimes.graph, [1] * len(lifetimes.variables)
    cliques = graph.maximal_cliques((1 << len(costs)) - 1)
    first = least = count = max([clique.bit_count() for clique in cliques], default=0)
    while True:
        search = count - first < _MOST_SEARCHES
        colouring = colour(graph, costs, count, any_spill_fails=True, search=search)
        if colouring.cost == 0:
            return SpillFree(_named(lifetimes, count, colouring), least)
        count += 1
        least = count if colouring.least else least


def _named(lifetimes: Lifetimes, count: int, colouring: Colouring) -> Allocation:
    numbered = sorted(enumerate(lifetimes.variables), key=lambda pair: pair[1].token)
    registers = {symbol: colouring.registers.get(number) for number, symbol in numbered}
    cost, least = colouring.cost / UNITS_PER_ACCESS, colouring.least / UNITS_PER_ACCESS
    return Allocation(count, registers, cost, least)


class FunctionAllocation(NamedTuple):
    function: Function
    lifetimes: Lifetimes
    spill_free: SpillFree
    allocation: Allocation


def allocate(unit: Unit, function: Function, count: int | None) -> FunctionAllocation:
    """Both answers, verified. Without a `count`, as many registers as avoid any spill."""
    found = lifetimes(function)
    spill_free = fewest(found)
    allocation = spill_free.allocation
    if count is not None and count < allocation.count:
        allocation = cheapest(found, count)
    for each in (spill_free.allocation, allocation):
        for fault in interferences(function, each.registers, each.count):
            location = unit.tokens.location(function.symbol.token)
            raise PcspError(f"the verifier rejects our own allocation: {fault}", location)
    return FunctionAllocation(function, found, spill_free, allocation)
