"""Optimal placement of bank selects for SDCC, and the PCSP solver behind it.

The names in `__all__` are the public API, which docs/python-api.md describes. The modules are
internal. Every compile imports this file, so it imports nothing until a name is used.
"""

__version__ = "0.1.0"

__all__ = [
    "Graph",
    "Instance",
    "Node",
    "Part",
    "PcspError",
    "Solution",
    "Step",
    "TooWideError",
    "atom",
    "break_",
    "build",
    "continue_",
    "function_graphs",
    "jump",
    "label",
    "loop",
    "parallel",
    "series",
    "solve",
    "solve_many",
]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sdcc_pcsp.c_graphs import Step, function_graphs
    from sdcc_pcsp.errors import PcspError
    from sdcc_pcsp.pcsp.solver import Instance, Solution, TooWideError, solve, solve_many
    from sdcc_pcsp.pcsp.spl import (
        Graph,
        Node,
        Part,
        atom,
        break_,
        build,
        continue_,
        jump,
        label,
        loop,
        parallel,
        series,
    )
else:

    def __getattr__(name: str) -> object:
        if name in __all__:
            from importlib import import_module

            # The cheapest to import comes first.
            for home in ("errors", "pcsp.spl", "pcsp.solver", "c_graphs"):
                if found := getattr(import_module(f"{__name__}.{home}"), name, None):
                    globals()[name] = found
                    return found
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
