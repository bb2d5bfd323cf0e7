"""All the functions of a file as one graph for one window, and the domain of each vertex.

A call is joined to its callee's start if the callee may expect a bank, and the callee's end is
joined to the point after the call if it may promise one.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from sdcc_pcsp.analysis import dataflow
from sdcc_pcsp.analysis.effects import Observation
from sdcc_pcsp.frontend.tokens import Span
from sdcc_pcsp.frontend.tree import Function, Stmt
from sdcc_pcsp.ir.counted_loops import is_entered
from sdcc_pcsp.ir.operations import FlowEdge, LoweredFunction, Schedule
from sdcc_pcsp.ir.points import Position
from sdcc_pcsp.passes.selects.edge_costs import Domain
from sdcc_pcsp.passes.selects.terms import WindowTerms
from sdcc_pcsp.pcsp import spl
from sdcc_pcsp.target.windows import Bank

_UNKNOWN = 1  # in a set of banks; the banks take the higher bits
_LOOKS = 2  # among the barred: an observer follows that must find the bank of this path


class Transfer(NamedTuple):
    """What an edge does to this window. Sets of banks are bits."""

    live: bool = True
    first: int = 0  # the banks that its schedules need first
    last: int = 0  # the banks that it may leave; none if it keeps the one that it found
    as_written: int = 0  # the one that it leaves in the order of the source
    observes: Observation = Observation.NONE
    joins: bool = False  # between two functions


class InterproceduralCfg:
    """A function's vertices and edges are numbered from its offsets; joining edges come last."""

    def __init__(self, functions: Sequence[LoweredFunction], terms: WindowTerms) -> None:
        self.window, self.terms, promised = terms.window, terms, terms.promised
        self._banks = terms.banks
        self._bits = {bank: 4 << index for index, bank in enumerate(self._banks)}
        self.size = 0
        self.edges: list[spl.Edge] = []
        self.payloads: list[FlowEdge | None] = []
        self.transfers: list[Transfer] = []
        self.offsets: dict[Function, tuple[int, int]] = {}  # of its vertices, of its edges
        self.ends: dict[Function, tuple[int, int]] = {}  # its start and terminate vertices
        for lowered in functions:
            self._add(lowered)
        self.inner_edges = len(self.edges)
        self._join()
        self.pinned = {
            end: promised[f.name] for f, (_, end) in self.ends.items() if f.name in promised
        }
        self._barred = self._find_barred()
        self._wanted = self._find_wanted()
        domains = {bits: (None, *self.banks(bits)) for bits in set(self._wanted)}
        self.domains: list[Domain] = [domains[bits] for bits in self._wanted]

    def banks(self, bits: int) -> list[Bank]:
        return [bank for bank, bit in self._bits.items() if bits & bit]

    def barred(self, edge: int) -> list[Bank]:
        """The banks that may not be selected on an edge ahead of their use."""
        return self.banks(self._barred[self.edges[edge][1]])

    def is_watched(self, edge: int) -> bool:
        """Whether an observer that is known to look can follow it, before the next access."""
        return bool(self._barred[self.edges[edge][1]] & _LOOKS)

    def allows(self, edge: int, schedule: Schedule) -> bool:
        """Where an observer follows, a schedule must end on the same bank as the source does.

        C does not order operands, so theirs counts only for an observer that is known to look.
        """
        is_observed = self._barred[self.edges[edge][1]] and any(op.statement for op in schedule)
        needs = self._needs(schedule) if is_observed or self.is_watched(edge) else None
        return not needs or needs[-1] == self.transfers[edge].as_written

    def barred_on_entry(self, function: Function) -> list[Bank]:
        return self.banks(self._barred[self.ends[function][0]])

    def callee(self, payload: FlowEdge | None) -> Function | None:
        """The function that an edge calls, if that is in this graph."""
        callee = payload.effect.callee if payload and payload.effect else None
        return callee if callee in self.ends else None

    def served(self, vertex: int, bank: Bank) -> Span | None:
        """The nearest access after a vertex that needs the bank in force there."""
        frontier, seen = [vertex], {vertex}
        for current in frontier:
            for edge in self._leaving[current]:
                payload, target = self.payloads[edge], self.edges[edge][1]
                if payload and self.transfers[edge].first & self._bits[bank]:
                    return next(e for m in payload.schedules[0] for b, e in m.needs if b == bank)
                onward = not self.transfers[edge].last and self._wanted[target] & self._bits[bank]
                if onward and target not in seen:
                    seen.add(target)
                    frontier.append(target)
        return None

    @cached_property
    def _leaving(self) -> list[list[int]]:
        leaving: list[list[int]] = [[] for _ in range(self.size)]
        for edge, (source, _) in enumerate(self.edges):
            leaving[source].append(edge)
        return leaving

    def _add(self, lowered: LoweredFunction) -> None:
        graph, offset = lowered.graph, self.size
        self.offsets[lowered.function] = offset, len(self.edges)
        self.ends[lowered.function] = offset + graph.start, offset + graph.terminate
        self.size += graph.size
        self.edges += [(source + offset, target + offset) for source, target in graph.edges]
        self.payloads += lowered.payloads
        self.transfers += map(self._transfer, lowered.payloads, lowered.reachable)

    def _transfer(self, payload: FlowEdge | None, live: bool) -> Transfer:
        if payload is None:
            return Transfer(live)
        if payload.effect:
            effect = payload.effect
            # What a callee observes reaches its callers along the edge that joins them.
            is_joined = effect.callee in self.terms.expecting
            observes = Observation.NONE if is_joined else effect.observes
            if self.window not in effect.windows:
                return Transfer(observes=observes)
            left = sum([self._bits.get(bank, 0) for bank in effect.leaves]) or _UNKNOWN
            return Transfer(last=left, as_written=left, observes=observes)
        first = last = 0
        for schedule in payload.schedules:
            if needs := self._needs(schedule):
                first, last = first | needs[0], last | needs[-1]
        written = self._needs(payload.schedules[0]) if last else [0]
        return Transfer(True, first, last, written[-1])

    def _needs(self, schedule: Schedule) -> list[int]:
        return [
            self._bits[bank]
            for operation in schedule
            for bank, _ in operation.needs
            if bank in self._bits
        ]

    def _join(self) -> None:
        for edge in range(self.inner_edges):
            if callee := self.callee(self.payloads[edge]):
                (before, after), (start, end) = self.edges[edge], self.ends[callee]
                self.edges += [(before, start)] * (callee in self.terms.expecting)
                self.edges += [(end, after)] * (callee in self.terms.promising)
        joining = len(self.edges) - self.inner_edges
        self.transfers += [Transfer(joins=True)] * joining
        self.payloads += [None] * joining

    def _find_barred(self) -> list[int]:
        """For each vertex, the banks that a select there must not choose.

        An observer must find the bank that selecting at each access would have left. So a select
        may move up past one only if it chooses that bank. The set is not empty above any observer.
        """

        returns = [
            (self.ends[callee][1], after)
            for (_, after), payload in zip(self.edges, self.payloads, strict=True)
            if (callee := self.callee(payload))
        ]
        transfers = self.transfers + [Transfer()] * len(returns)

        def lazily(edge: int, banks: int) -> int:
            transfer = transfers[edge]
            is_call = transfer.last and self.callee(self.payloads[edge])
            if transfer.joins or is_call or not (transfer.live and banks):
                return 0
            return transfer.as_written or banks

        starts = {start: _UNKNOWN for start, _ in self.ends.values()}
        lazy = dataflow.forward(self.size, self._without_zero_trips() + returns, lazily, starts)
        everything = sum(self._bits.values())

        def barred_by(observer: Observation, vertex: int) -> int:
            if Observation.THIS_PATH not in observer:
                return everything & ~lazy[vertex] | _UNKNOWN
            return everything & ~(lazy[vertex] if lazy[vertex].bit_count() == 1 else 0) | _LOOKS

        def upward(edge: int, banks: int) -> int:
            transfer = transfers[edge]
            if not transfer.live:
                return 0
            own = barred_by(transfer.observes, self.edges[edge][0]) if transfer.observes else 0
            return own if transfer.last else own | banks

        seen = {self.ends[function][1]: how for function, how in self.terms.observed.items()}
        exits = {end: barred_by(how, end) for end, how in seen.items() if end not in self.pinned}
        return dataflow.backward(self.size, self.edges + returns, upward, exits)

    def _without_zero_trips(self) -> list[spl.Edge]:
        """The edges, with each loop that is sure to run left from the end of a pass."""
        edges, exits = list(self.edges), dict[Stmt, int]()
        for edge, payload in enumerate(self.payloads):
            if payload and payload.operation:
                (place, node), loop = payload.operation.point, payload.statement
                if place is Position.FALSE and node is loop.expr:
                    exits[loop] = edge
                elif place is Position.STEP and loop in exits and is_entered(loop):
                    edges[exits[loop]] = edges[edge][1], edges[exits[loop]][1]
        return edges

    def _find_wanted(self) -> list[int]:
        """A bank is worth having at a vertex only if some path from there needs it first."""
        starts = {start for start, _ in self.ends.values()}

        def upward(edge: int, banks: int) -> int:
            transfer, target = self.transfers[edge], self.edges[edge][1]
            if transfer.joins and target in starts:
                return banks & ~self._barred[target]
            return 0 if not transfer.live else transfer.first if transfer.last else banks

        seeds = {end: self._bits[bank] for end, bank in self.pinned.items()}
        wanted = dataflow.backward(self.size, self.edges, upward, seeds)
        for function, (start, _) in self.ends.items():
            wanted[start] &= ~self._barred[start] if function in self.terms.expecting else 0
        return wanted
