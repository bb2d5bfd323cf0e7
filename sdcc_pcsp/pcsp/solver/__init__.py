"""Exact solving of partial constraint satisfaction problems (PCSPs) over sparse graphs."""

from typing import TYPE_CHECKING

from sdcc_pcsp.pcsp.solver.instance import Instance, InstanceError, Solution, TooWideError
from sdcc_pcsp.pcsp.solver.strategy import TABLE_LIMIT, solve, solve_many

if TYPE_CHECKING:
    from sdcc_pcsp.pcsp.solver.arrays import Costs
else:

    def __getattr__(name: str) -> object:
        # Importing numpy takes longer than solving all the instances of a usual C file.
        if name != "Costs":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from sdcc_pcsp.pcsp.solver.arrays import Costs

        return Costs


__all__ = [
    "TABLE_LIMIT",
    "Costs",
    "Instance",
    "InstanceError",
    "Solution",
    "TooWideError",
    "solve",
    "solve_many",
]
