"""Which banks are in force at each operation of a placed function."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from sdcc_pcsp.analysis import dataflow
from sdcc_pcsp.ir.operations import FlowEdge, Operation
from sdcc_pcsp.passes.selects.placement import FunctionPlacement, Placement, Select
from sdcc_pcsp.target.windows import Bank


class OperationState(NamedTuple):
    """An operation, the selects before it, and the banks that are then sure to be in force."""

    edge: int
    operation: Operation
    selects: list[Select]
    banks: tuple[Bank, ...]


class BanksInForce:
    """A state has a bit for each bank that some path arrives without."""

    def __init__(
        self, placement: Placement, placed: FunctionPlacement, leaves: Mapping[str, Sequence[str]]
    ) -> None:
        """`leaves` has the selectors whose banks each function of the file returns with."""
        self._placed, self._calls, self._leaves = placed, placement.calls, leaves
        self._bits = {bank: 1 << index for index, bank in enumerate(placement.banks)}
        self._selects: dict[int, list[Select]] = {}
        for select in placed.selects:
            self._selects.setdefault(select.edge, []).append(select)
        graph = placed.lowered.graph
        entry = self._after(sum(self._bits.values()), placed.expects)
        self._lacking = dataflow.forward(
            graph.size, graph.edges, self._across, {graph.start: entry}
        )

    def at(self, vertex: int) -> tuple[Bank, ...]:
        return self._sure(self._lacking[vertex])

    def moments(self) -> Iterator[OperationState]:
        for edge, (source, _) in enumerate(self._placed.lowered.graph.edges):
            lacking = self._lacking[source]
            for position, operation in enumerate(self._placed.schedule(edge)):
                selects = [s for s in self._selects.get(edge, ()) if s.position == position]
                lacking = self._after(lacking, [select.bank for select in selects])
                yield OperationState(edge, operation, selects, self._sure(lacking))

    def left_by(self, payload: FlowEdge) -> list[Bank]:
        effect = payload.effect
        if effect is None:
            return []
        callee, calls = effect.callee, self._calls
        selectors = (
            self._leaves[callee.name] if callee and calls and calls.may_promise(callee) else ()
        )
        return [*effect.leaves, *(bank for bank in self._bits if bank.selector in selectors)]

    def _across(self, edge: int, lacking: int) -> int:
        lowered = self._placed.lowered
        payload = lowered.payloads[edge]
        if not lowered.reachable[edge]:
            return 0
        if payload and payload.effect:
            windows = payload.effect.windows
            lacking |= sum(bit for bank, bit in self._bits.items() if bank.window in windows)
            return self._after(lacking, self.left_by(payload))
        return self._after(lacking, [select.bank for select in self._selects.get(edge, ())])

    def _after(self, lacking: int, selected: list[Bank]) -> int:
        for chosen in selected:
            lacking |= sum(bit for bank, bit in self._bits.items() if bank.window == chosen.window)
            lacking &= ~self._bits[chosen]
        return lacking

    def _sure(self, lacking: int) -> tuple[Bank, ...]:
        return tuple(bank for bank, bit in self._bits.items() if not lacking & bit)
