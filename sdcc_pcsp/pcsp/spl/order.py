"""The order in which the dynamic program minimises over the vertices of a decomposition.

A vertex goes at the lowest node of which it is no longer a terminal. The target of a jump stays
a terminal up to the lowest node that holds both its place and every jump to it.
"""

from collections.abc import Iterator, Mapping, Sequence
from heapq import heappop, heappush
from operator import itemgetter

from sdcc_pcsp.pcsp.spl.graph import Edge, Record

# A vertex, with the range of edges or of a series' children that it becomes inner to.
_Merge = tuple[int, int, int]


def bottom_up_order(
    size: int,
    edges: Sequence[Edge],
    nodes: Sequence[Record],
    spans: Mapping[int, tuple[int, int]],
    outermost: Sequence[int],
) -> tuple[int, ...]:
    """`spans` has the first and last jump to each target; `outermost`, the root's terminals."""
    order = _with_targets(_merges(nodes), spans) if spans else _without_targets(nodes)
    order += outermost

    # Straight runs go first. Contracting them never widens a table, and it spares their vertices
    # the B and C axes that they would pick up from their neighbours. A target does not count as
    # part of a run: contracting it would leave two extra terminals in place of one.
    degree = [0] * size
    for target in spans:
        degree[target] = 2
    for source, target in edges:
        degree[source] += 1
        degree[target] += 1
    runs: list[int] = []
    rest: list[int] = []
    for vertex in order:
        if degree[vertex] > 2:
            rest.append(vertex)
        else:
            runs.append(vertex)
    return tuple(runs + rest)


def _without_targets(nodes: Sequence[Record]) -> list[int]:
    order: list[int] = []
    for kind, _, _, _, _, count, inner in filter(itemgetter(6), nodes):
        if kind == "loop" or count < 4:
            order += inner
        else:
            order += [inner[joint] for joint, _, _ in _SHORT.get(count) or _pairwise(count)]
    return order


def _with_targets(merges: list[_Merge], spans: Mapping[int, tuple[int, int]]) -> list[int]:
    order: list[int] = []
    # The merges come by where they end. So a target first waits for one that ends late enough,
    # and from then on only for one that starts early enough.
    before_last_jump: list[tuple[int, int, int]] = []
    after_last_jump: list[tuple[int, int]] = []
    for vertex, first_edge, end_edge in sorted(merges, key=itemgetter(2)):
        if vertex in spans:
            first, last = spans[vertex]
            first, last = min(first, first_edge, end_edge - 1), max(last, end_edge - 1)
            heappush(before_last_jump, (last, first, vertex))
        else:
            order.append(vertex)
        while before_last_jump and before_last_jump[0][0] < end_edge:
            _, first, target = heappop(before_last_jump)
            heappush(after_last_jump, (-first, target))
        while after_last_jump and -after_last_jump[0][0] >= first_edge:
            order.append(heappop(after_last_jump)[1])
    return order + [waiting[-1] for waiting in (*after_last_jump, *before_last_jump)]


def _merges(nodes: Sequence[Record]) -> list[_Merge]:
    merges: list[_Merge] = []
    # The first edge of each node that still waits for its parent.
    waiting: list[int] = []
    for kind, _, _, first_edge, end_edge, count, inner in nodes:
        if kind == "series":
            waiting.append(end_edge)
            for joint, left, right in _SHORT.get(count) or _pairwise(count):
                merges.append((inner[joint], waiting[left - count - 1], waiting[right - count - 1]))
            count += 1
        elif kind == "loop":
            # The range is empty until the last, so that no target goes in the middle of a loop.
            for vertex in inner[:-1]:
                merges.append((vertex, end_edge, end_edge))
            merges.append((inner[-1], first_edge, end_edge))
        if count:
            del waiting[-count:]
        waiting.append(first_edge)
    return merges


def _pairwise(count: int) -> Iterator[_Merge]:
    """The joints of a series, merged so that its depth is logarithmic and it can be batched."""
    for done in range(2, count + 1, 2):
        width = 1
        while done % (2 * width) == 0:
            yield done - width - 1, done - 2 * width, done
            width *= 2
    # What is left is one block for each set bit of `count`; join them from the right.
    joint = count & (count - 1)
    while joint:
        left = joint & (joint - 1)
        yield joint - 1, left, count
        joint = left


_SHORT = {count: list(_pairwise(count)) for count in range(2, 12)}
