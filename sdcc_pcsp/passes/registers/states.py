"""The domain of a bag: the ways to put its variables in registers, the most promising first.

Registers are interchangeable, so a state says only which variables share one. That loses nothing
because bags form a tree: the registers below a bag can be renamed to fit it. Round a loop or
across a join of the control-flow graph they could not, which is why the PCSP is not built on that.
"""

from collections.abc import Iterable, Mapping
from heapq import heappop, heappush
from math import inf

from sdcc_pcsp.passes.registers.bound import Bound
from sdcc_pcsp.passes.registers.graphs import Interference, members

State = frozenset[int]  # the variables of each register in use; all others are spilled


def restrict(state: Iterable[int], variables: int) -> State:
    return frozenset([shared for sharing in state if (shared := sharing & variables)])


class StateSpace:
    """The partial allocations that the dynamic program runs over.

    `costs` has the variables of one component.
    """

    def __init__(
        self, graph: Interference, costs: Mapping[int, int], bound: Bound, registers: int
    ) -> None:
        self._bound = bound
        self._registers = registers
        component = sum(1 << variable for variable in costs)
        self._near = near = {v: graph.neighbours[v] & component | 1 << v for v in costs}
        # A variable can take the register of a cheaper one that has all of its neighbours. So
        # some best allocation never spills it while the other is kept.
        rank = {v: (costs[v], -near[v].bit_count(), v) for v in costs}
        self._better = dict.fromkeys(costs, 0)
        self._worse = dict.fromkeys(costs, 0)
        for variable in costs:
            for other in members(near[variable]):
                if rank[other] > rank[variable] and not near[other] & ~near[variable]:
                    self._better[variable] |= 1 << other
                    self._worse[other] |= 1 << variable

    def best(self, bag: int, count: int, ceiling: int, steps: int) -> tuple[list[State], float]:
        """Up to `count` states with a regret below `ceiling`, found within `steps` steps.

        Also returns the least regret that a state can have if the search ended before it.
        """
        margins = self._bound.margins
        order = sorted(members(bag), key=lambda variable: -abs(margins[variable]))
        priced = [
            (clique, clique.bit_count(), price)
            for clique, price in self._bound.prices.items()
            if clique & bag
        ]
        found: list[State] = []
        # The regret, minus the number of variables decided, the registers, and what is spilled.
        heap: list[tuple[int, int, tuple[int, ...], int]] = [(0, 0, (), 0)]
        while heap and len(found) < count and steps > 0:
            steps -= 1
            regret, depth, state, spilled = heappop(heap)
            if -depth == len(order):
                found.append(frozenset(state))
                continue
            variable = order[-depth]
            bit = 1 << variable
            keeping = regret + max(-margins[variable], 0)
            if keeping < ceiling and not spilled & self._better[variable]:
                for grown in self._with(state, variable):
                    steps -= 1
                    heappush(heap, (keeping, depth - 1, grown, spilled))
            spilling = regret + max(margins[variable], 0)
            for clique, size, price in priced:
                if clique & bit and size - (clique & spilled).bit_count() <= self._registers:
                    spilling += price
            if spilling < ceiling and not sum(state) & self._worse[variable]:
                heappush(heap, (spilling, depth - 1, state, spilled | bit))
        return found, heap[0][0] if heap else inf

    def _with(self, state: tuple[int, ...], variable: int) -> list[tuple[int, ...]]:
        """Each way to give a variable a register. All of the empty ones count as one."""
        bit = 1 << variable
        ways = [
            (*state[:position], sharing | bit, *state[position + 1 :])
            for position, sharing in enumerate(state)
            if not sharing & self._near[variable]
        ]
        return [*ways, (*state, bit)] if len(state) < self._registers else ways
