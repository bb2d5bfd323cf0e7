"""Prices the selects that one function's edges could carry."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property

from sdcc_pcsp.analysis.call_graph import CallGraph
from sdcc_pcsp.analysis.liveness import Liveness, Usage
from sdcc_pcsp.frontend.tree import Function, Stmt, Symbol
from sdcc_pcsp.frontend.types import size_of
from sdcc_pcsp.ir.operations import LoweredFunction, Operation, Schedule
from sdcc_pcsp.passes.selects.cost_model import CostModel
from sdcc_pcsp.passes.selects.edge_costs import ScheduleCost
from sdcc_pcsp.passes.selects.placement import Select
from sdcc_pcsp.target.windows import Bank

RECURSIONS = 4.0


class FunctionCosts:
    """The cost model applied to one function, with its frequencies and live variables.

    `frequency` is how often the function is called, by estimate.
    """

    def __init__(
        self, lowered: LoweredFunction, cost_model: CostModel, frequency: float = 1.0
    ) -> None:
        self._lowered = lowered
        self._cost_model = cost_model.inside(lowered.function)
        self._frequency = frequency
        self._latest: tuple[Schedule, list[int]] = (
            (),
            [],
        )  # a schedule may hold thousands of selects

    def schedule_cost(
        self, edge: int, schedule: Schedule, window: str, barred: Sequence[Bank]
    ) -> ScheduleCost:
        cost_model, live = self._cost_model, self._live_bytes(edge, schedule)
        weight = self._lowered.frequencies[edge] * self._frequency
        held = [
            size_of(operation.temporary.type) or 0 for operation in schedule if operation.temporary
        ]

        def cost_at(position: int, bank: Bank) -> float:
            return cost_model.select(bank, schedule[position].point, live[position], weight).cost

        overhead = cost_model.temporary(sum(held), weight) if held else 0.0
        return ScheduleCost(schedule, window, cost_at, barred, overhead)

    def select(self, edge: int, schedule: Schedule, position: int, bank: Bank) -> Select:
        """A select, which serves the first later operation of its schedule that needs its bank."""
        weight, live = self._lowered.frequencies[edge], self._live_bytes(edge, schedule)[position]
        chosen = self._cost_model.select(
            bank, schedule[position].point, live, weight * self._frequency
        )
        later = (schedule[index] for index in range(position, len(schedule)))
        needs = (access for operation in later for b, access in operation.needs if b == bank)
        return Select(edge, position, bank, next(needs, None), chosen.price, chosen.inline, weight)

    @cached_property
    def _liveness(self) -> Liveness:
        schedules = map(self._lowered.source_order, range(len(self._lowered.payloads)))
        steps = [[self._usage(operation) for operation in schedule] for schedule in schedules]
        return Liveness(self._lowered.graph, steps)

    @cached_property
    def _stand_ins(self) -> dict[Symbol, Symbol]:
        """A temporary dies with its statement. Sharing them keeps the sets of live ones short."""
        stand_ins: dict[Symbol, Symbol] = {}
        firsts: dict[tuple[int, int], Symbol] = {}
        counts: Counter[tuple[Stmt, int]] = Counter()
        for payload in filter(None, self._lowered.payloads):
            for held in (
                operation.temporary for schedule in payload.schedules for operation in schedule
            ):
                if held and held not in stand_ins:
                    key = _, size = payload.statement, held.type.size
                    counts[key] += 1
                    stand_ins[held] = firsts.setdefault((size, counts[key]), held)
        return stand_ins

    def _usage(self, operation: Operation) -> Usage:
        if not any(operation.usage):
            return operation.usage
        return Usage(
            *[tuple([self._stand_ins.get(s, s) for s in part]) for part in operation.usage]
        )

    def _live_bytes(self, edge: int, schedule: Schedule) -> list[int]:
        """Before each operation, the bytes that a call would find in registers."""
        if self._latest[0] is not schedule:
            liveness = self._liveness
            live, found = liveness.live[self._lowered.graph.edges[edge][1]], []
            for operation in reversed(schedule):
                live = liveness.before(self._usage(operation), live)
                found.append(liveness.bytes_of(live))
            self._latest = schedule, found[::-1]
        return self._latest[1]


def call_frequencies(functions: Sequence[LoweredFunction]) -> Mapping[Function, float]:
    """How often each function runs, if each that can be called from outside is called once."""
    calls: dict[Function, dict[Function, float]] = {f.function: {} for f in functions}
    for lowered in functions:
        own = calls[lowered.function]
        for payload, weight in zip(lowered.payloads, lowered.frequencies, strict=True):
            if payload and payload.effect and (callee := payload.effect.callee) in calls:
                own[callee] = own.get(callee, 0) + weight
    graph, runs = CallGraph(calls), dict[Function, float]()
    for function in graph.callers_first():
        callers = graph.callers[function]
        outside = [caller for caller in callers if caller in runs]
        total = float(not (function.symbol.is_private and outside))
        total += sum([runs[caller] * calls[caller][function] for caller in outside])
        runs[function] = total * (RECURSIONS if outside != callers else 1)
    return runs
