"""Places a file's selects, one window at a time.

For each window: settle what every function expects and leaves, by one instance over the whole
file; solve every function on its SPL graph under those terms, in one batch; read the selects off.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from sdcc_pcsp.frontend.tree import Function
from sdcc_pcsp.ir.operations import LoweredFunction, Schedule
from sdcc_pcsp.passes.selects.cost_model import CostModel
from sdcc_pcsp.passes.selects.edge_costs import KnownBank, ScheduleCost, cheapest_schedule
from sdcc_pcsp.passes.selects.function_costs import FunctionCosts, call_frequencies
from sdcc_pcsp.passes.selects.icfg import InterproceduralCfg
from sdcc_pcsp.passes.selects.instances import Instances
from sdcc_pcsp.passes.selects.placement import FunctionPlacement
from sdcc_pcsp.passes.selects.terms import WindowTerms
from sdcc_pcsp.pcsp import solver

Observer = Callable[[str, solver.Instance], None]  # is shown each instance, with a name for it


class _EdgeChoice(NamedTuple):
    """The solver's answer for one edge and one window: the banks at its two ends."""

    options: list[ScheduleCost]
    before: KnownBank
    after: KnownBank
    icfg: InterproceduralCfg
    target: int


def place(
    functions: Sequence[LoweredFunction],
    windows: Iterable[WindowTerms],
    cost_model: CostModel,
    table_limit: int | None = None,
    observe: Observer | None = None,
) -> list[FunctionPlacement]:
    """The one placement pass: for named address spaces, and for managed windows."""
    runs = call_frequencies(functions)
    placers = [_Placer(f, FunctionCosts(f, cost_model, runs[f.function])) for f in functions]
    graphs = []
    for terms in windows:
        involved = [placer for placer in placers if placer.result.function in terms.functions]
        icfg = InterproceduralCfg([placer.result.lowered for placer in involved], terms)
        graphs.append((icfg, involved))
        for placer in involved:
            placer.keep_observed_orders(icfg)
    for icfg, involved in graphs:
        _place_window(icfg, involved, table_limit or solver.TABLE_LIMIT, observe)
    return [placer.finish() for placer in placers]


def place_naively(
    functions: Sequence[LoweredFunction], cost_model: CostModel
) -> list[FunctionPlacement]:
    """A select before every access: the baseline that needs no analysis."""
    placed = [FunctionPlacement(lowered, optimal=False) for lowered in functions]
    for result in placed:
        costs = FunctionCosts(result.lowered, cost_model)
        for edge in range(len(result.lowered.payloads)):
            schedule = result.schedule(edge)
            for position, operation in enumerate(schedule):
                result.selects += [
                    costs.select(edge, schedule, position, b) for b, _ in operation.needs
                ]
    return placed


def find_crossing(
    functions: Sequence[FunctionPlacement], windows: Iterable[WindowTerms]
) -> Function | None:
    """In a placement made elsewhere, a function that shows an observer the wrong bank."""
    for terms in windows:
        involved = [placed for placed in functions if placed.function in terms.functions]
        icfg = InterproceduralCfg([placed.lowered for placed in involved], terms)
        for placed in involved:
            first = icfg.offsets[placed.function][1]
            for edge, position, bank, *_ in placed.selects:
                is_used = any(op.need(terms.window) for op in placed.schedule(edge)[position:])
                is_barred = icfg.is_watched(first + edge) and bank in icfg.barred(first + edge)
                if is_barred and not is_used:
                    return placed.function
            for edge, schedule in placed.orders.items():
                if icfg.is_watched(first + edge) and not icfg.allows(first + edge, schedule):
                    return placed.function
    return None


def _place_window(
    icfg: InterproceduralCfg, placers: list[_Placer], limit: int, observe: Observer | None
) -> None:
    options = {edge: found for placer in placers for edge, found in placer.options(icfg).items()}
    instances = Instances(icfg, options)
    settled: Sequence[int] = [0] * icfg.size
    exact = True
    if whole := instances.of_file():
        if observe:
            observe(f"whole-file.{icfg.window}", whole)
        terms = solver.solve(whole, table_limit=limit)
        settled, exact = terms.assignment, terms.optimal
    own = [instances.of_function(placer.result.lowered, settled) for placer in placers]
    solutions = solver.solve_many(own, table_limit=limit)
    for placer, instance, solution in zip(placers, own, solutions, strict=True):
        result = placer.result
        if observe:
            observe(f"{result.function.name}.{icfg.window}", instance)
        expects, leaves = instances.ends_of(result.function, settled)
        result.expects += [expects] if expects else []
        result.leaves += [leaves] if leaves else []
        result.barred += icfg.barred_on_entry(result.function)
        result.optimal &= exact and solution.optimal
        placer.adopt(icfg, options, solution.assignment)


class _Placer:
    """Gathers one function's answers. Each window narrows the orders left to the next."""

    def __init__(self, lowered: LoweredFunction, costs: FunctionCosts) -> None:
        self.result = FunctionPlacement(lowered)
        self._costs = costs
        self._open: dict[int, Sequence[Schedule]] = {}
        self._choices: dict[int, list[_EdgeChoice]] = {}

    def keep_observed_orders(self, icfg: InterproceduralCfg) -> None:
        first = icfg.offsets[self.result.function][1]
        for edge, payload in enumerate(self.result.lowered.payloads):
            if payload and payload.schedules[1:]:
                schedules = self._open.get(edge, payload.schedules)
                self._open[edge] = [s for s in schedules if icfg.allows(first + edge, s)]

    def options(self, icfg: InterproceduralCfg) -> dict[int, list[ScheduleCost]]:
        """The cost of each schedule of each edge that could need a select, by ICFG number."""
        first = icfg.offsets[self.result.function][1]
        found = {}
        for edge, payload in enumerate(self.result.lowered.payloads):
            number = first + edge
            wanted = icfg.transfers[number].first or len(icfg.domains[icfg.edges[number][1]]) > 1
            if payload and payload.schedules and wanted:
                barred, schedules = icfg.barred(number), self._open.get(edge, payload.schedules)
                found[number] = [
                    self._costs.schedule_cost(edge, p, icfg.window, barred) for p in schedules
                ]
        return found

    def adopt(
        self,
        icfg: InterproceduralCfg,
        options: Mapping[int, list[ScheduleCost]],
        values: Sequence[int],
    ) -> None:
        vertex, first = icfg.offsets[self.result.function]
        for edge, ends in enumerate(self.result.lowered.graph.edges):
            if priced := options.get(first + edge):
                before, after = (icfg.domains[vertex + end][values[end]] for end in ends)
                best = cheapest_schedule(priced, before, after)
                bound = best.cost(before, after)
                equals = [r for r in priced if r is not best and r.cost(before, after) <= bound]
                self._open[edge] = [option.schedule for option in (best, *equals)]
                choice = _EdgeChoice(priced, before, after, icfg, vertex + ends[1])
                self._choices.setdefault(edge, []).append(choice)

    def finish(self) -> FunctionPlacement:
        result = self.result
        for edge, choices in sorted(self._choices.items()):
            schedule = result.orders[edge] = self._open[edge][0]
            for options, before, after, icfg, target in choices:
                option = next(option for option in options if option.schedule is schedule)
                for _, position, bank in option.insertions(before, after):
                    select = self._costs.select(edge, schedule, position, bank)
                    result.selects.append(
                        select._replace(serves=select.serves or icfg.served(target, bank))
                    )
        result.selects.sort(key=lambda select: (select.edge, select.position))
        return result
