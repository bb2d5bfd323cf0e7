"""From a function to its variables, what spilling each would cost, and which of them interfere."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from sdcc_pcsp.analysis.liveness import Liveness, fits_register, usage
from sdcc_pcsp.frontend.tree import STORES, Function, Symbol
from sdcc_pcsp.ir.flow import control_flow
from sdcc_pcsp.ir.operations import Operation
from sdcc_pcsp.passes.registers.graphs import Interference, members

_MOST_RUNS = 1e6
UNITS_PER_ACCESS = 1000  # costs are whole numbers, so that equal ones compare equal


class Lifetimes(NamedTuple):
    variables: list[Symbol]
    costs: list[int]
    graph: Interference
    pressure: int  # the most variables that need a register at one point


def lifetimes(function: Function) -> Lifetimes:
    lowered = control_flow(function)
    graph, liveness = lowered.graph, lowered.liveness
    accesses: dict[Symbol, float] = defaultdict(float)
    cliques = [liveness.live[graph.start]]
    for (_, target), edge, runs in zip(
        graph.edges, lowered.payloads, lowered.frequencies, strict=True
    ):
        if edge and edge.expr and (operation := edge.operation):
            for symbol in (*operation.usage.reads, *operation.usage.writes):
                accesses[symbol] += min(runs, _MOST_RUNS)
            cliques += _conflicts(operation, liveness, liveness.live[target])
    variables = liveness.variables
    costs = [max(round(accesses[symbol] * UNITS_PER_ACCESS), 1) for symbol in variables]
    pressure = max(clique.bit_count() for clique in cliques)
    return Lifetimes(variables, costs, Interference(len(variables), cliques), pressure)


def _conflicts(operation: Operation, liveness: Liveness, live_after: int) -> Iterator[int]:
    """A write needs a register even if nothing reads it.

    One inside an expression may also come before whatever the rest of that expression does.
    """
    assert operation.expr
    if operation.assigns and fits_register(operation.assigns):
        yield live_after | liveness.mask([operation.assigns])
    for node in operation.expr.walk():
        symbol = node.operands[0].symbol if node.op in STORES else None
        if symbol and fits_register(symbol):
            written = liveness.mask([symbol])
            yield live_after | written
            if node is not operation.expr:
                rest = usage(operation.expr, without={node})
                for other in members(liveness.mask([*rest.reads, *rest.writes])):
                    yield written | 1 << other
