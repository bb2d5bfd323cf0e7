"""Series-parallel-loop (SPL) graphs: describe a program as parts, then `build` its graph."""

from sdcc_pcsp.pcsp.spl.builder import build
from sdcc_pcsp.pcsp.spl.graph import Decomposition, Edge, Graph, GraphError, Node
from sdcc_pcsp.pcsp.spl.parts import (
    Kind,
    Part,
    atom,
    break_,
    continue_,
    jump,
    label,
    loop,
    parallel,
    series,
)

__all__ = [
    "Decomposition",
    "Edge",
    "Graph",
    "GraphError",
    "Kind",
    "Node",
    "Part",
    "atom",
    "break_",
    "build",
    "continue_",
    "jump",
    "label",
    "loop",
    "parallel",
    "series",
]
