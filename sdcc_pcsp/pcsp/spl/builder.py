"""From parts to a graph.

The paper merges terminals on the way up. Handing each part its terminals on the way down gives
the same graph and needs no union-find.
"""

from collections.abc import Hashable
from typing import Any

from sdcc_pcsp.pcsp.spl.collector import uncollected
from sdcc_pcsp.pcsp.spl.graph import Decomposition, Edge, Graph, GraphError, Record
from sdcc_pcsp.pcsp.spl.order import bottom_up_order
from sdcc_pcsp.pcsp.spl.parts import P, Part

_START, _TERMINATE = 0, 1
# Stands for the target of a jump until every label has been seen.
_UNRESOLVED = -1
# Outside every loop, B and C become vertices only if an edge reaches them.
_OUTER_BREAK, _OUTER_CONTINUE = object(), object()
# Stands on the stack in place of a part, below its children, for the work that follows them.
_CLOSE = object()


@uncollected
def build(part: Part[P]) -> Graph[P]:
    """The graph of `part` with its decomposition. Edges are numbered in program order."""
    size = 2
    edges: list[Edge] = []
    payloads: list[P | None] = []
    nodes: list[Record] = []
    labels: dict[Hashable, int] = {}
    jumps: list[tuple[int, Hashable]] = []
    # B and C of each open loop, innermost last.
    loops = [(_UNRESOLVED, _UNRESOLVED)]
    # Parts with their S and T. They nest deeper than Python's own stack may go.
    stack: list[tuple[Any, int, Any]] = [(part, _START, _TERMINATE)]
    while stack:
        part, start, terminate = stack.pop()
        if type(part) is not Part:
            if part is not _CLOSE:
                raise GraphError(f"expected an SPL part, got {type(part).__name__}")
            part, terminate, first, inner = terminate
            if part.kind == "loop":
                c1, t1, _, b1 = inner
                edges += (t1, start), (c1, start), (b1, terminate)
                payloads += part.payloads[2:]
                loops.pop()
            nodes.append(
                (part.kind, start, terminate, first, len(edges), len(part.children), inner)
            )
            continue

        kind, first, target = part.kind, len(edges), terminate
        if kind == "atom":
            pass
        elif kind == "series":
            inner = range(size, size + len(part.children) - 1)
            size = joint = inner.stop
            stack.append((_CLOSE, start, (part, terminate, first, inner)))
            for child in part.children[:0:-1]:
                joint -= 1
                stack.append((child, joint, target))
                target = joint
            stack.append((part.children[0], start, target))
            continue
        elif kind == "parallel":
            stack.append((_CLOSE, start, (part, terminate, first, ())))
            for child in reversed(part.children):
                stack.append((child, start, terminate))
            continue
        elif kind == "loop":
            inner = c1, t1, s1, b1 = range(size, size + 4)
            size += 4
            tests = 1 if part.endless else 2
            edges += ((start, s1), (start, terminate))[:tests]
            payloads += part.payloads[:tests]
            loops.append((b1, c1))
            stack += (_CLOSE, start, (part, terminate, first, inner)), (part.children[0], s1, t1)
            continue
        elif kind == "label":
            if part.name in labels:
                raise GraphError(f"label {part.name!r} is defined twice")
            labels[part.name] = terminate
        elif kind == "jump":
            jumps.append((first, part.name))
        elif (target := loops[-1][kind == "continue"]) == _UNRESOLVED:
            jumps.append((first, _OUTER_BREAK if kind == "break" else _OUTER_CONTINUE))
        edges.append((start, target))
        payloads += part.payloads
        nodes.append((kind, start, terminate, first, first + 1, 0, ()))

    total, spans = _resolve(size, edges, jumps, labels)
    outermost = [_START, _TERMINATE, *range(size, total)]
    tree = Decomposition(tuple(nodes), bottom_up_order(total, edges, nodes, spans, outermost))
    return Graph(total, tuple(edges), tuple(payloads), _START, _TERMINATE, labels, tree)


def _resolve(
    size: int, edges: list[Edge], jumps: list[tuple[int, Hashable]], labels: dict[Hashable, int]
) -> tuple[int, dict[int, tuple[int, int]]]:
    """Point each jump at its target. Gives the new size, and each target's first and last jump."""
    spans: dict[int, tuple[int, int]] = {}
    for number, name in jumps:
        target = labels.setdefault(name, size)
        size += target == size
        edges[number] = (edges[number][0], target)
        spans[target] = (spans[target][0] if target in spans else number, number)
    labels.pop(_OUTER_BREAK, None)
    labels.pop(_OUTER_CONTINUE, None)
    return size, spans
