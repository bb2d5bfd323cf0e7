"""How often each edge runs, given a guess at the chance of each branch.

As much control leaves a vertex as arrives at it. Otherwise moving code across that vertex would
seem to save something.
"""

from collections import defaultdict
from collections.abc import Sequence

from sdcc_pcsp.pcsp import spl

USUAL_TRIPS = 10.0  # of a loop whose count is not known
_CALLER, _AWAY = -1, -2
_LEAST_CHANCE = 1e-4
_MOST_RUNS = 1e30


def frequencies(
    graph: spl.Graph[object], guesses: Sequence[float], reachable: Sequence[bool]
) -> list[float]:
    """Runs of each edge for one call: a Markov chain, solved in the decomposition's order."""
    assert graph.tree
    chances = _chances(graph, guesses)
    onward: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    sources: dict[int, set[int]] = defaultdict(set)
    taken = [(e, c) for e, c, live in zip(graph.edges, chances, reachable, strict=True) if live]
    for (source, target), chance in [*taken, ((_CALLER, graph.start), 1.0)]:
        onward[source][target] += chance
        sources[target].add(source)

    arrivals: list[tuple[int, list[tuple[int, float]]]] = []
    for vertex in graph.tree.order:
        exits = onward.pop(vertex, {})
        loops = exits.pop(vertex, 0.0)
        if not sum(exits.values()):
            exits[_AWAY] = 1 / USUAL_TRIPS if loops else 1.0  # an endless loop, or the end
        leaving = sum(exits.values())
        shares = [(s, onward[s].pop(vertex) / leaving) for s in sorted(sources[vertex] - {vertex})]
        arrivals.append((vertex, shares))
        for target, chance in exits.items():
            sources[target].discard(vertex)
            for source, share in shares:
                onward[source][target] += share * chance
                sources[target].add(source)

    runs = {_CALLER: 1.0}
    for vertex, shares in reversed(arrivals):
        runs[vertex] = min(sum([runs[source] * share for source, share in shares]), _MOST_RUNS)
    return [runs[source] * chance for (source, _), chance in zip(graph.edges, chances, strict=True)]


def _chances(graph: spl.Graph[object], guesses: Sequence[float]) -> list[float]:
    """The chance of each edge, once control is at its source."""

    def shares(weights: Sequence[float]) -> list[float]:
        totals = [0.0] * graph.size
        for (source, _), weight in zip(graph.edges, weights, strict=True):
            totals[source] += weight
        return [w / (totals[s] or 1) for (s, _), w in zip(graph.edges, weights, strict=True)]

    return shares([max(share, _LEAST_CHANCE) for share in shares(guesses)])
