"""A function's control-flow graph and its SPL tree, less the edges on which nothing happens."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from sdcc_pcsp.frontend.tree import Unit
from sdcc_pcsp.ir.operations import Operation
from sdcc_pcsp.passes.selects.placement import FunctionPlacement
from sdcc_pcsp.report.explain.states import BanksInForce, OperationState
from sdcc_pcsp.target.windows import Bank

_NO_EDGE = -1


class Box(NamedTuple):
    """A select, an operation, or the function's entry or exit."""

    edge: int
    text: str
    banks: tuple[str, ...]
    is_select: bool
    successors: list[int]


class TreeNode(NamedTuple):
    """A node of the SPL tree: an operation over its children, or an atom with its boxes."""

    kind: str
    children: list[TreeNode]
    boxes: list[Box]


def flow_boxes(
    unit: Unit, placed: FunctionPlacement, moments: Sequence[OperationState], states: BanksInForce
) -> list[Box]:
    """In program order, from the entry to the exit."""
    graph = placed.lowered.graph
    boxes = [Box(_NO_EDGE, "entry", _names(states.at(graph.start)), False, [])]
    for edge, operation, selects, banks in moments:
        boxes += [Box(edge, f"{s.bank.selector}()", (s.bank.name,), True, []) for s in selects]
        if shown := operation.statement or operation.expr:
            text = _target(operation) + unit.quote(shown)
            boxes.append(Box(edge, text, _names(banks), False, []))
    returns = bool(placed.lowered.arriving[graph.terminate])
    boxes.append(Box(_NO_EDGE, "exit", _names(states.at(graph.terminate)) * returns, False, []))

    first_box = {box.edge: index for index, box in reversed(list(enumerate(boxes)))}

    def next_boxes(vertex: int) -> list[int]:
        found, pending, seen = set(), [vertex], {vertex}
        for current in pending:
            if current == graph.terminate:
                found.add(len(boxes) - 1)
            for edge in placed.lowered.leaving[current]:
                target = graph.edges[edge][1]
                if edge in first_box:
                    found.add(first_box[edge])
                elif target not in seen:
                    seen.add(target)
                    pending.append(target)
        return sorted(found)

    boxes[0].successors.extend(next_boxes(graph.start))
    for index, box in enumerate(boxes[1:-1], 1):
        within = boxes[index + 1].edge == box.edge
        box.successors.extend([index + 1] if within else next_boxes(graph.edges[box.edge][1]))
    return boxes


def spl_tree(placed: FunctionPlacement, boxes: Sequence[Box]) -> TreeNode:
    """Series inside series are merged, and atoms that do nothing are left out of them."""
    on_edge: dict[int, list[Box]] = {}
    for box in boxes:
        on_edge.setdefault(box.edge, []).append(box)
    decomposition = placed.lowered.graph.tree
    branches: list[TreeNode] = []
    for node in decomposition.nodes() if decomposition else ():
        children = [branches[child] for child in node.children]
        branch = TreeNode(node.kind, children, [] if children else on_edge.get(node.first_edge, []))
        if node.kind == "series":
            flat = [part for c in children for part in (c.children if c.kind == "series" else [c])]
            kept = [part for part in flat if part.kind not in ("atom", "label") or part.boxes]
            branch = (
                TreeNode("series", kept, []) if kept[1:] else (*kept, TreeNode("atom", [], []))[0]
            )
        branches.append(branch)
    return branches[-1]


def _target(operation: Operation) -> str:
    """Where an operation's value goes, if its own text does not say."""
    if operation.temporary:
        return "hold "
    return f"{operation.assigns.name} = " if operation.assigns and not operation.statement else ""


def _names(banks: Sequence[Bank]) -> tuple[str, ...]:
    return tuple(bank.name for bank in banks)
