"""Forward data flow from one expression node to the next, in the order of the source."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from sdcc_pcsp.analysis import dataflow
from sdcc_pcsp.frontend.tree import Expr, Function, Op
from sdcc_pcsp.pcsp import spl


class EvaluationGraph(NamedTuple):
    """A function's control flow, with the expression that each edge evaluates."""

    graph: spl.Graph[object]
    exprs: Sequence[Expr | None]


GraphOf = Callable[[Function], EvaluationGraph]
Step = Callable[[Expr, int], int]  # a node and the set after its operands: the set after it


def follow(flow: EvaluationGraph, step: Step, entry: int) -> int:
    """The set where the function returns. An empty set stands for code that is not reached.

    `step` may see a node several times, with a set that only grows.
    """

    def after(node: Expr, state: int) -> int:
        if node.op is Op.CONDITIONAL:
            state = after(node.operands[0], state)
            state = after(node.operands[1], state) | after(node.operands[2], state)
        elif node.op is Op.LOGICAL:
            state = after(node.operands[0], state)
            state |= after(node.operands[1], state)
        else:
            for operand in node.in_evaluation_order():
                state = after(operand, state)
        return state and step(node, state)

    def transfer(edge: int, state: int) -> int:
        expr = flow.exprs[edge]
        return after(expr, state) if expr and state else state

    graph = flow.graph
    return dataflow.forward(graph.size, graph.edges, transfer, {graph.start: entry})[
        graph.terminate
    ]
