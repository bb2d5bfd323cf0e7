"""Data flow over sets held as the bits of an int, joined by union."""

from collections.abc import Callable, Mapping, Sequence
from heapq import heappop, heappush

from sdcc_pcsp.pcsp import spl

Transfer = Callable[[int, int], int]  # an edge's number and the set on one side: the other side


def forward(
    size: int, edges: Sequence[spl.Edge], transfer: Transfer, seeds: Mapping[int, int]
) -> list[int]:
    """The least sets, one for each vertex, that hold `seeds` and are closed under `transfer`.

    Edges come in program order and the earliest goes first, so an inner loop settles before the
    code after it is visited.
    """
    sets = [0] * size
    for vertex, seed in seeds.items():
        sets[vertex] |= seed
    leaving: list[list[int]] = [[] for _ in range(size)]
    for number, (source, _) in enumerate(edges):
        leaving[source].append(number)
    pending, queued = list(range(len(edges))), [True] * len(edges)
    while pending:
        number = heappop(pending)
        queued[number] = False
        source, target = edges[number]
        grown = sets[target] | transfer(number, sets[source])
        if grown != sets[target]:
            sets[target] = grown
            for successor in leaving[target]:
                if not queued[successor]:
                    queued[successor] = True
                    heappush(pending, successor)
    return sets


def backward(
    size: int, edges: Sequence[spl.Edge], transfer: Transfer, seeds: Mapping[int, int]
) -> list[int]:
    last = len(edges) - 1
    reverse = [(target, source) for source, target in reversed(edges)]
    return forward(size, reverse, lambda number, known: transfer(last - number, known), seeds)


def reachable(graph: spl.Graph[object], start: int | None = None) -> list[bool]:
    """For each edge, whether control can get to it: from the graph's start, or from a vertex."""
    seeds = {graph.start if start is None else start: 1}
    reached = forward(graph.size, graph.edges, lambda _, known: known, seeds)
    return [bool(reached[source]) for source, _ in graph.edges]
