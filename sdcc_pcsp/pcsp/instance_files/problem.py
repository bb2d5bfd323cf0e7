"""An instance together with the way its file counts costs and names values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import inf

from sdcc_pcsp.errors import Notice, PcspError
from sdcc_pcsp.pcsp.solver import Instance

# Below this, doubles hold every whole number.
_EXACT = 2**53


@dataclass(frozen=True)
class Scale:
    """How toulbar2's formats count: in whole units of 10 ** -decimals, strictly below `bound`.

    `sign` is -1 where the file maximises, and then all its costs are negated. `offset` is what
    was taken out of the tables to make the least cost of each zero.
    """

    bound: int
    offset: int = 0
    decimals: int = 0
    sign: int = 1


@dataclass(frozen=True)
class Problem:
    """An instance as a file gave it, with its names and its scale.

    `names` has each variable with its values, which are none where they have no names.
    """

    instance: Instance
    scale: Scale | None = None
    names: Mapping[str, Sequence[str]] | None = None
    warnings: Sequence[Notice] = ()

    def cost_text(self, cost: float) -> str | None:
        """The solver's least cost as a decimal number in the file's terms; None if infeasible."""
        scale = self.scale
        if cost == inf:
            return None
        if scale is None:
            return str(int(cost)) if cost.is_integer() and abs(cost) < _EXACT else repr(cost)
        # No cost is negative and rounding keeps order, so a sum that comes out below _EXACT is
        # exact, and one that does not is truly at least that.
        total = min(int(cost), _EXACT) + scale.offset
        if total >= scale.bound:
            return None
        if cost >= _EXACT:
            raise PcspError(
                "the costs are too large to be added exactly: the optimum is 2**53 units or more "
                "above the tables' least costs; scale them down, or use fewer decimals"
            )
        return f"{Decimal(f'{scale.sign * total}e-{scale.decimals}'):f}"

    def named(self, assignment: Sequence[int]) -> list[int] | dict[str, str | int]:
        if self.names is None:
            return list(assignment)
        return {
            variable: values[value] if values else value
            for (variable, values), value in zip(self.names.items(), assignment, strict=True)
        }
