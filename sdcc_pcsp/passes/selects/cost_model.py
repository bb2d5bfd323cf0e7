"""What a select costs where it stands, as one number for the solver."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from sdcc_pcsp.frontend.tree import Function
from sdcc_pcsp.ir.points import SPLITTING, InsertionPoint, Position
from sdcc_pcsp.passes.selects.selectors import Selector
from sdcc_pcsp.target.ports import Costs, Price
from sdcc_pcsp.target.windows import Bank

# Costs are whole numbers well below 2**53, so that sums are exact and ties are real.
_FIRST, _SECOND = 2**20, 2**10
_MOST_RUNS = 2**16
BALANCE = 4  # under the balanced goal, running a select this often costs as much as its bytes


class SelectCost(NamedTuple):
    cost: float
    price: Price
    inline: bool


class CostModel:
    """The goal comes first and the other breaks ties."""

    def __init__(self, costs: Costs, goal: str, selectors: Mapping[str, Selector]) -> None:
        self._costs = costs
        self._goal = goal
        self.selectors = selectors

    def inside(self, function: Function) -> CostModel:
        """The prices in one function, where a selector may be out of reach of inlining."""
        usable = {
            name: selector if selector.inlines_in(function) else selector._replace(stores=())
            for name, selector in self.selectors.items()
        }
        return CostModel(self._costs, self._goal, usable)

    def select(
        self, bank: Bank, point: InsertionPoint, live_bytes: int, weight: float
    ) -> SelectCost:
        """The cheaper of a call and the selector's own stores."""
        costs, selector = self._costs, self.selectors[bank.selector]
        live = min(live_bytes, costs.registers)
        jump = costs.jump.times(point.place in SPLITTING)
        call = jump.plus(costs.call, costs.save.times(max(live - selector.preserved, 0)))
        prices = [(call, False)]
        if selector.stores:
            stores = (costs.direct_store if s.direct else costs.store for s in selector.stores)
            prices.append((jump.plus(*stores, costs.save.times(live * costs.saves_inline)), True))
        # Among equals, a select that is a statement of its own reads best.
        awkward = point.place is Position.PREFIX
        return min([SelectCost(self.cost(p, weight) + awkward, p, inline) for p, inline in prices])

    def temporary(self, size: int, weight: float) -> float:
        """Holding a value costs a move or so even where no select has to save it."""
        return self.cost(self._costs.save.times(size / 4), weight)

    def cost(self, price: Price, weight: float) -> float:
        size = price.bytes / self._costs.call.bytes
        time = min(weight, _MOST_RUNS) * price.cycles / self._costs.call.cycles
        if self._goal == "size":
            first, second = 12 * size, time / (time + 16) * 16
        elif self._goal == "speed":
            first, second = 64 * time, size
        else:
            first, second = 16 * (size + time / BALANCE), size
        return float(round(first) * _FIRST + round(second * _SECOND) * 2)
