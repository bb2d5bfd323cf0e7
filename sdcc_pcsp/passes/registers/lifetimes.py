"""From a function to its variables, what spilling each would cost, and which of them interfere."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from sdcc_pcsp.analysis import dataflow
from sdcc_pcsp.analysis.liveness import Liveness, fits_register, usage
from sdcc_pcsp.frontend.tree import Function, Op, Symbol
from sdcc_pcsp.ir.flow import Step, control_flow
from sdcc_pcsp.passes.registers.graphs import Interference, members

UNITS_PER_ACCESS = 1000  # costs are whole numbers, so that equal ones compare equal


class Lifetimes(NamedTuple):
    variables: list[Symbol]
    costs: list[int]
    graph: Interference
    pressure: int  # the most variables that need a register at one point


def lifetimes(function: Function) -> Lifetimes:
    flow = control_flow(function)
    steps = zip(flow.payloads, dataflow.reachable(flow), strict=True)
    running = [step if reached else None for step, reached in steps]
    usages = [[usage(step.expr, step.assigns)] if step and step.expr else [] for step in running]
    liveness = Liveness(flow, usages)
    accesses: dict[Symbol, float] = defaultdict(float)
    cliques = [liveness.live[flow.start]]
    for (_, target), step, used in zip(flow.edges, running, usages, strict=True):
        if step and used:
            for symbol in (*used[0].reads, *used[0].writes):
                accesses[symbol] += step.weight
            cliques += _conflicts(step, liveness, liveness.live[target])
    variables = liveness.variables
    costs = [max(round(accesses[symbol] * UNITS_PER_ACCESS), 1) for symbol in variables]
    pressure = max(clique.bit_count() for clique in cliques)
    return Lifetimes(variables, costs, Interference(len(variables), cliques), pressure)


def _conflicts(step: Step, liveness: Liveness, live_after: int) -> Iterator[int]:
    """A write needs a register even if nothing reads it.

    One inside an expression may also come before whatever the rest of that expression does.
    """
    assert step.expr
    if step.assigns and fits_register(step.assigns):
        yield live_after | liveness.mask([step.assigns])
    for node in step.expr.walk():
        symbol = node.operands[0].symbol if node.op in (Op.ASSIGN, Op.INCREMENT) else None
        if symbol and fits_register(symbol):
            written = liveness.mask([symbol])
            yield live_after | written
            if node is not step.expr:
                rest = usage(step.expr, without={node})
                for other in members(liveness.mask([*rest.reads, *rest.writes])):
                    yield written | 1 << other
