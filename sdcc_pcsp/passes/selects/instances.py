"""The PCSP instances of one window: one for each function, and one for the calls between them."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from math import inf

from sdcc_pcsp.frontend.tree import Function
from sdcc_pcsp.ir.operations import LoweredFunction
from sdcc_pcsp.passes.selects import edge_costs
from sdcc_pcsp.passes.selects.edge_costs import KnownBank, Rows, ScheduleCost
from sdcc_pcsp.passes.selects.icfg import InterproceduralCfg
from sdcc_pcsp.pcsp import solver, spl

_BROKEN_PROMISE = 2.0**50  # more than any selects cost, and finite so that a fallback exists


class Instances:
    """Builds them. `options` has the schedules still open on each edge that can take selects."""

    def __init__(
        self, icfg: InterproceduralCfg, options: Mapping[int, Sequence[ScheduleCost]]
    ) -> None:
        self._icfg = icfg
        self._options = options
        self._distinct: dict[Rows, Rows | None] = {}

    def of_file(self) -> solver.Instance | None:
        """Decides what each function expects and leaves; None if there is nothing to decide."""
        icfg = self._icfg
        if all(len(icfg.domains[vertex]) == 1 for ends in icfg.ends.values() for vertex in ends):
            return None
        tables = list(self._tables)
        for edge in range(icfg.inner_edges):
            if icfg.callee(icfg.payloads[edge]) in icfg.terms.promising:
                tables[edge] = None
        for source, target in icfg.edges[icfg.inner_edges :]:
            tables.append(
                self._shared(edge_costs.carry_rows(icfg.domains[source], icfg.domains[target]))
            )
        promises = {v: self._pin(v, bank, _BROKEN_PROMISE) for v, bank in icfg.pinned.items()}
        graph = spl.Graph.from_edges(icfg.size, icfg.edges)
        sizes = [len(domain) for domain in icfg.domains]
        return solver.Instance(graph, sizes, tables, promises, fallback=[0] * icfg.size)

    def of_function(self, lowered: LoweredFunction, settled: Sequence[int]) -> solver.Instance:
        """One function on its SPL graph, held to the ends that `settled` gives each function."""
        icfg, graph = self._icfg, lowered.graph
        vertex, first = icfg.offsets[lowered.function]
        tables = self._tables[first : first + len(graph.edges)]
        for edge, payload in enumerate(lowered.payloads):
            if callee := icfg.callee(payload):
                before, after = (icfg.domains[end] for end in icfg.edges[first + edge])
                terms = self.ends_of(callee, settled)
                tables[edge] = self._shared(edge_costs.call_rows(before, after, *terms))
        ends = icfg.ends[lowered.function]
        pins = {end - vertex: self._pin(end, icfg.domains[end][settled[end]], inf) for end in ends}
        own = slice(vertex, vertex + graph.size)
        sizes = [len(domain) for domain in icfg.domains[own]]
        return solver.Instance(graph, sizes, tables, pins, fallback=settled[own])

    def ends_of(self, function: Function, settled: Sequence[int]) -> tuple[KnownBank, KnownBank]:
        """The bank that a function expects, and the one that it leaves."""
        start, end = self._icfg.ends[function]
        return self._icfg.domains[start][settled[start]], self._icfg.domains[end][settled[end]]

    @cached_property
    def _tables(self) -> list[Rows | None]:
        return [self._table(edge) for edge in range(self._icfg.inner_edges)]

    def _table(self, edge: int) -> Rows | None:
        icfg = self._icfg
        (source, target), transfer, payload = (
            icfg.edges[edge],
            icfg.transfers[edge],
            icfg.payloads[edge],
        )
        before, after = icfg.domains[source], icfg.domains[target]
        if edge in self._options:
            return self._shared(edge_costs.schedule_rows(self._options[edge], before, after))
        if len(after) == 1 or not transfer.live:
            return None
        if payload and payload.effect and transfer.last:
            leaves = next(iter(icfg.banks(transfer.last)), None)
            return self._shared(edge_costs.call_rows(before, after, None, leaves))
        return self._shared(edge_costs.carry_rows(before, after))

    def _shared(self, rows: Rows) -> Rows | None:
        """Shape (values before, values after). Equal tables are one object, which solves faster."""
        if rows not in self._distinct:
            self._distinct[rows] = rows if any(map(any, rows)) else None
        return self._distinct[rows]

    def _pin(self, vertex: int, value: KnownBank, otherwise: float) -> list[float]:
        return [0 if v == value else otherwise for v in self._icfg.domains[vertex]]
