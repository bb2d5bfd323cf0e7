"""A directed multigraph and its SPL decomposition."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from operator import index
from typing import Generic, NamedTuple

from sdcc_pcsp.errors import PcspError
from sdcc_pcsp.pcsp.spl.parts import Kind, P_co

Edge = tuple[int, int]


class GraphError(PcspError):
    """The parts or edges do not describe a graph."""


class Node(NamedTuple):
    """A subgraph: the edges from `first_edge` up to, but without, `end_edge`.

    `children` index `Decomposition.nodes()`. `inner` holds the children's terminals that are not
    this node's: the joints of a series from left to right, or C1, T1, S1 and B1 of a loop.
    """

    kind: Kind
    start: int
    terminate: int
    first_edge: int
    end_edge: int
    children: Sequence[int]
    inner: Sequence[int]


# A node's fields, with only the count of its children. The garbage collector soon stops visiting
# a plain tuple.
Record = tuple[Kind, int, int, int, int, int, Sequence[int]]


class Decomposition(NamedTuple):
    """The parse tree, flat so that nothing has to recurse over it.

    `order` has every vertex, in the order in which the dynamic program minimises over them.
    """

    records: Sequence[Record]
    order: Sequence[int]

    def nodes(self) -> list[Node]:
        """Children come before their parent, and the root is last."""
        nodes: list[Node] = []
        waiting: list[int] = []
        for kind, start, terminate, first_edge, end_edge, count, inner in self.records:
            children = tuple(waiting[len(waiting) - count :])
            waiting[len(waiting) - count :] = [len(nodes)]
            nodes.append(Node(kind, start, terminate, first_edge, end_edge, children, tuple(inner)))
        return nodes


@dataclass(frozen=True, eq=False, repr=False)
class Graph(Generic[P_co]):
    """Vertices 0 to `size` - 1. Parallel edges, self-loops and unreachable vertices may occur."""

    size: int
    edges: Sequence[Edge]
    payloads: Sequence[P_co | None]
    start: int
    terminate: int
    labels: Mapping[Hashable, int]
    tree: Decomposition | None

    def __repr__(self) -> str:
        return f"<Graph of {self.size} vertices and {len(self.edges)} edges>"

    @staticmethod
    def from_edges(size: int, edges: Iterable[Edge]) -> "Graph[None]":
        """A graph without a decomposition. It starts at vertex 0 and terminates at the last."""
        try:
            size = index(size)
            pairs = tuple([(index(source), index(target)) for source, target in edges])
        except (TypeError, ValueError) as error:
            raise GraphError("a graph needs an integer size and pairs of vertex numbers") from error
        if size < 0:
            raise GraphError(f"a graph cannot have {size} vertices")
        for number, (source, target) in enumerate(pairs):
            if not (0 <= source < size and 0 <= target < size):
                raise GraphError(
                    f"edge {number} is {source} -> {target}, but the graph has {size} vertices"
                )
        return Graph(size, pairs, (None,) * len(pairs), 0, max(size - 1, 0), {}, None)
