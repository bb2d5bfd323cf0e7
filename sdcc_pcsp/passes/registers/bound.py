"""A lower bound on the spill cost, and how far above it each decision puts an allocation.

Give every clique any price that is not negative, and let a variable's margin be its spill cost
less the prices of its cliques. The cost of any allocation is then `least` plus its regret:

- the margin of each spilled variable whose margin is positive,
- minus the margin of each kept variable whose margin is negative,
- a clique's price for each register that it leaves empty.

No term is negative, so the regret within a few variables bounds that of the whole. The best prices
are the duals of a linear program. Poor ones only weaken the bound, so nothing rests on floats.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sdcc_pcsp.passes.registers.graphs import members

_MOST_ENTRIES = 1 << 22
_MOST_WORK = 1 << 29  # entries times pivots
_TINY = 1e-9


class Bound(NamedTuple):
    least: int
    prices: dict[int, int]  # by clique, where not zero
    margins: dict[int, int]  # by variable
    favoured: int  # the variables that the linear program keeps in registers


def bound(costs: Mapping[int, int], cliques: Sequence[int], registers: int) -> Bound:
    crowded = [clique for clique in cliques if clique.bit_count() > registers]
    fits = (len(crowded) + len(costs)) * len(costs) <= _MOST_ENTRIES
    prices, favoured = _relax(costs, crowded, registers) if fits else ({}, 0)
    margins = dict(costs)
    for clique, price in prices.items():
        for variable in members(clique):
            margins[variable] -= price
    most_kept = registers * sum(prices.values()) + sum(max(m, 0) for m in margins.values())
    return Bound(sum(costs.values()) - most_kept, prices, margins, favoured)


def _relax(
    costs: Mapping[int, int], cliques: Sequence[int], registers: int
) -> tuple[dict[int, int], int]:
    """Keep the most cost, if a variable could be partly in a register: the simplex method."""
    variables = list(costs)
    width, height = len(variables), len(cliques) + len(variables)
    # Shape (constraints + 1, variables + 1): the objective is the last row, the limits the last
    # column. Limits that differ slightly keep the method from cycling.
    table = np.zeros((height + 1, width + 1))
    column_of = {variable: column for column, variable in enumerate(variables)}
    for number, clique in enumerate(cliques):
        table[number, [column_of[variable] for variable in members(clique)]] = 1
    table[len(cliques) : height, :width] = np.eye(width)
    table[:height, width] = [registers] * len(cliques) + [1] * width
    table[:height, width] += 1e-5 * np.sqrt(np.arange(2, height + 2))
    table[height, :width] = [-costs[variable] for variable in variables]
    # Variables are named by their column, and the slack of each constraint by `width` + its row.
    outside, inside = list(range(width)), list(range(width, width + height))
    for _ in range(min(_MOST_WORK // table.size, 20 * height)):
        column = int(table[height, :width].argmin())
        entering = table[:, column].copy()
        rows = np.flatnonzero(entering[:height] > _TINY)
        if entering[height] > -0.01 or not len(rows):
            break
        row = int(rows[(table[rows, width] / entering[rows]).argmin()])
        table[:, column] = 0
        table[row, column] = 1
        table[row] /= entering[row]
        entering[row] = 0
        touched = np.flatnonzero(entering)
        table[touched] -= entering[touched, None] * table[row]
        outside[column], inside[row] = inside[row], outside[column]
    prices = {
        cliques[name - width]: price
        for name, dual in zip(outside, table[height].tolist(), strict=False)
        if width <= name < width + len(cliques) and (price := round(dual)) > 0
    }
    kept = [name for row, name in enumerate(inside) if name < width and table[row, width] > 0.4]
    return prices, sum(1 << variables[name] for name in kept)
