"""A decomposition as a flat list, which a file can hold however deeply it nests.

Each item makes one part, of edges that it names by number and of the parts made last:

    ["atom", e]   ["break", e]   ["continue", e]   ["jump", e]   ["label", e]
    ["series", count]   ["parallel", count]
    ["loop", enter, leave or None, repeat, resume, escape]
"""

from collections.abc import Sequence
from typing import Any

from sdcc_pcsp.pcsp.spl.builder import build
from sdcc_pcsp.pcsp.spl.graph import Decomposition, Edge, Graph, GraphError
from sdcc_pcsp.pcsp.spl.parts import Part

_LEAVES = ("atom", "break", "continue", "jump", "label")


def to_postfix(tree: Decomposition) -> list[list[Any]]:
    items: list[list[Any]] = []
    nodes = tree.nodes()
    for kind, _, _, first, end, children, _ in nodes:
        if kind == "loop":
            leave = first + 1 if nodes[children[0]].first_edge == first + 2 else None
            items.append([kind, first, leave, end - 3, end - 2, end - 1])
        else:
            items.append([kind, first if kind in _LEAVES else len(children)])
    return items


def to_part(items: Sequence[Any], edges: Sequence[Edge]) -> Part[int]:
    """The part that `items` describe, with edge numbers as payloads and vertices as names."""
    stack: list[Part[int]] = []
    labelled: set[int] = set()
    for position, item in enumerate(items):
        fields: list[Any] = item if isinstance(item, list) and item else [None]
        kind, *numbers = fields
        given = [n for at, n in enumerate(numbers) if n is not None or at != 1]
        bound = len(stack) + 1 if kind in ("series", "parallel") else len(edges)
        if kind not in (*_LEAVES, "series", "parallel", "loop"):
            raise GraphError(f"item {position} does not begin with a kind of part")
        if len(numbers) != (5 if kind == "loop" else 1):
            raise GraphError(f"item {position} has the wrong count of numbers for a {kind}")
        if not all(type(n) is int and 0 <= n < bound for n in given):
            raise GraphError(f"item {position} names an edge or parts that are not there")
        if kind in _LEAVES:
            target = edges[numbers[0]][1]
            # Labels at the ends of parallel branches are one vertex, and one name is enough.
            name = -1 - position if kind == "label" and target in labelled else target
            labelled.update([target] * (kind == "label"))
            stack.append(Part(kind, (), (numbers[0],), name))
            continue
        count = 1 if kind == "loop" else numbers[0]
        if count > len(stack) or (kind == "series" and count == 0):
            raise GraphError(f"item {position} has no parts to make a {kind} of")
        children = tuple([stack.pop() for _ in range(count)][::-1])
        payloads = tuple(numbers) if kind == "loop" else ()
        stack.append(Part(kind, children, payloads, None, len(given) == 4))
    if len(stack) != 1:
        raise GraphError(f"the items leave {len(stack)} parts, not one")
    return stack[0]


def from_postfix(size: int, edges: Sequence[Edge], items: Sequence[Any]) -> Graph[int]:
    """The graph with that decomposition, if it is one.

    The vertices keep their numbers. The edges come in program order, and carry their old numbers.
    """
    built = build(to_part(items, edges))
    numbers = [number for number in built.payloads if number is not None]
    if sorted(numbers) != list(range(len(edges))):
        raise GraphError("the items must name every edge exactly once")
    if built.size != size:
        raise GraphError(f"the items make a graph of {built.size} vertices, not {size}")
    renamed: dict[int, int] = {}
    taken: dict[int, int] = {}
    for number, ends in zip(numbers, built.edges, strict=True):
        for ours, theirs in zip(ends, edges[number], strict=True):
            if renamed.setdefault(ours, theirs) != theirs or taken.setdefault(theirs, ours) != ours:
                raise GraphError(f"edge {number} does not run where the items put it")
    isolated = (vertex for vertex in range(size) if vertex not in taken)
    name = [renamed[vertex] if vertex in renamed else next(isolated) for vertex in range(size)]

    assert built.tree is not None
    records = [
        (kind, name[start], name[terminate], first, end, count, tuple([name[v] for v in inner]))
        for kind, start, terminate, first, end, count, inner in built.tree.records
    ]
    tree = Decomposition(records, [name[vertex] for vertex in built.tree.order])
    ordered = tuple([edges[number] for number in numbers])
    return Graph(size, ordered, numbers, name[built.start], name[built.terminate], {}, tree)
