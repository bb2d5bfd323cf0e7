"""Puts the demands in the terms of the bank placement, and has that solve them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import cast

from sdcc_pcsp.analysis import dataflow
from sdcc_pcsp.analysis.accesses import Effect
from sdcc_pcsp.analysis.summaries import Summaries
from sdcc_pcsp.frontend.tokens import Span
from sdcc_pcsp.frontend.tree import Function, Unit
from sdcc_pcsp.frontend.types import Space
from sdcc_pcsp.ir.operations import FlowEdge, LoweredFunction, Operation
from sdcc_pcsp.ir.points import SPLITTING, InsertionPoint, Position
from sdcc_pcsp.passes.managed.requirements import (
    AS_WRITTEN,
    ENTERED,
    HELD,
    Requirement,
    Requirements,
)
from sdcc_pcsp.passes.managed.steps import StepKind
from sdcc_pcsp.passes.managed.window import ManagedWindow
from sdcc_pcsp.passes.selects import placing
from sdcc_pcsp.passes.selects.cost_model import CostModel, SelectCost
from sdcc_pcsp.passes.selects.function_costs import FunctionCosts
from sdcc_pcsp.passes.selects.placement import FunctionPlacement, Placement, Select
from sdcc_pcsp.passes.selects.selectors import Selector
from sdcc_pcsp.pcsp import spl
from sdcc_pcsp.pcsp.solver import InstanceError
from sdcc_pcsp.settings import Settings
from sdcc_pcsp.target.device import Bank, Layout
from sdcc_pcsp.target.ports import Price
from sdcc_pcsp.target.windows import Window

Replay = Callable[[Unit, list[LoweredFunction], Layout, CostModel], list[FunctionPlacement]]
_NAMES = {HELD: "held", ENTERED: "entered"}


def label(bank: int) -> str:
    return _NAMES.get(bank) or f"0x{bank:02X}"


class WindowPlacer:
    """One window of one file. `numbers` has what each of the placement's banks stands for."""

    def __init__(
        self, tasks: Sequence[Requirements], managed: ManagedWindow, settings: Settings
    ) -> None:
        self._tasks, self._managed, self._settings = tasks, managed, settings
        name, requirements = managed.window.name, [d for t in tasks for d in t.requirements if d]
        used = {
            bank for requirement in requirements for bank in (requirement.need, requirement.leaves)
        }
        used.update(bank for task in tasks for bank in task.flow.hand.selects.values())
        self._banks = {
            bank: Bank(f"{name}:{label(bank)}", f"__pcsp_page_{label(bank)}", name)
            for bank in sorted(bank for bank in used if bank is not None and bank != AS_WRITTEN)
        }
        self.numbers = {bank: number for number, bank in self._banks.items()}
        spaces = {bank.name: Space(bank.name, bank.selector, False) for bank in self.numbers}
        unit = replace(managed.unit, spaces=spaces)
        layout = Layout(unit, [Window(name, ("*",))], every_window=False)
        self._calls = _SettledCalls(unit, layout, {}, banked_calls=False, trusting=True)
        self._calls.confine_to({task.flow.function for task in tasks}, name)
        # Only the speed goal may buy time with bytes: tight code must not grow.
        goal = "speed" if (settings.goal or managed.target.goal) == "speed" else "size"
        written = {
            requirement.step.site
            for task in tasks
            for requirement in task.requirements
            if requirement and requirement.step.expr in task.flow.hand.selects
        }
        self._cost_model = _WritePricing(managed, goal, layout, written)

    def solve(self, observe: placing.Observer | None, replay: Replay | None) -> Placement:
        lowered = [self._lower(task) for task in self._tasks]
        if replay:
            functions = replay(self._calls.unit, lowered, self._calls.layout, self._cost_model)
        else:
            pairs = zip(self._tasks, lowered, strict=True)
            functions = [self._place(task, own, observe) for task, own in pairs]
        return Placement(self._calls, self._cost_model.selectors, functions, "optimal")

    def is_as_written(self, task: Requirements, placed: FunctionPlacement) -> bool:
        ours, theirs = placed.selects, self._written(task, placed)
        same = {(s.edge, s.bank) for s in ours} == {(s.edge, s.bank) for s in theirs}
        return same and not task.flow.borrows

    def _written(self, task: Requirements, placed: FunctionPlacement) -> list[Select]:
        costs, selects = FunctionCosts(placed.lowered, self._cost_model), task.flow.hand.selects
        return [
            costs.select(edge, placed.schedule(edge), 0, self._banks[selects[step.expr]])
            for edge, requirement in enumerate(task.requirements)
            if requirement and (step := requirement.step).role is StepKind.RUN
            if step.expr and step.expr in selects
        ]

    def _place(
        self, task: Requirements, lowered: LoweredFunction, observe: placing.Observer | None
    ) -> FunctionPlacement:
        function, limit = lowered.function, self._settings.table_limit
        try:
            [placed] = placing.place([lowered], self._calls, self._cost_model, {}, limit, observe)
        except InstanceError:
            # Past its limit the solver starts from a select at every need, and some have no room.
            if task.flow.borrows:
                problem = f"{function.name}() is too tangled to place selects in; raise table_limit"
                raise self._managed.unit.tokens.error(function.symbol.token, problem) from None
            placed = FunctionPlacement(lowered, optimal=False)
            placed.selects = self._written(task, placed)
        self._review(task, placed)
        at_exit = Span(function.body.last, function.body.last)
        placed.selects = [
            select._replace(serves=None) if select.serves == at_exit else select
            for select in placed.selects
        ]
        return placed

    def _review(self, task: Requirements, placed: FunctionPlacement) -> None:
        """Keeps the author's selects unless ours are better."""
        stray = [select for select in placed.selects if not placed.schedule(select.edge)[0].open]
        if task.flow.borrows:
            for select in stray:
                problem = f"there is no room for a select of {select.bank.name}; split this up"
                raise self._managed.unit.tokens.error(placed.token(select), problem)
            return
        written = self._written(task, placed)
        if stray or self._cost(placed.selects) >= self._cost(written):
            serves = {(select.edge, select.bank): select.serves for select in placed.selects}
            placed.selects = [s._replace(serves=serves.get((s.edge, s.bank))) for s in written]

    def _cost(self, selects: Sequence[Select]) -> float:
        return sum(self._cost_model.cost(select.price, select.weight) for select in selects)

    def _lower(self, task: Requirements) -> LoweredFunction:
        graph = cast("spl.Graph[FlowEdge]", task.flow.graph)  # only its shape is used
        payloads = [
            self._payload(requirement) if requirement else None for requirement in task.requirements
        ]
        return LoweredFunction(task.flow.function, graph, payloads, dataflow.reachable(graph))

    def _payload(self, requirement: Requirement) -> FlowEdge | None:
        step = requirement.step
        if step.role in (StepKind.ENTRY, StepKind.EFFECT):
            if requirement.leaves is None or (
                step.role is StepKind.ENTRY and requirement.leaves == AS_WRITTEN
            ):
                return None
            leaves = () if requirement.leaves == AS_WRITTEN else (self._banks[requirement.leaves],)
            effect = Effect(frozenset({self._managed.window.name}), leaves)
            cause = next(iter(step.actors), None)
            return FlowEdge(step.statement, step.weight, effect=effect, cause=cause)
        operation = Operation(step.site, requirement.open, step.expr, step.temporary)
        if requirement.need is not None and requirement.need != AS_WRITTEN:
            operation = operation._replace(
                needs=((self._banks[requirement.need], _served(requirement)),)
            )
        return FlowEdge(step.statement, step.weight, ((operation,),))


def _served(requirement: Requirement) -> Span:
    step = requirement.step
    access = next((node for node in step.dependent if node.operands), None)
    node = access.operands[0] if access else next(iter(step.actors), step.expr)
    return Span(node.first, node.last) if node else Span(step.site.token, step.site.token)


class _SettledCalls(Summaries):
    """What functions expect and leave is in the demands already."""

    def confine_to(self, functions: set[Function], window: str) -> None:
        self.selects_by_hand = False
        for function, summary in self.of.items():
            summary.disturbs, summary.writes_device = (
                {window} if function in functions else set(),
                False,
            )

    def may_expect(self, function: Function) -> bool:
        return False

    def may_promise(self, function: Function) -> bool:
        return False


class _WritePricing(CostModel):
    """A select is the model's `write`, wherever it stands. Among equals it stays where it was."""

    def __init__(
        self, managed: ManagedWindow, goal: str, layout: Layout, written: set[InsertionPoint]
    ) -> None:
        costs = managed.target.costs
        super().__init__(costs, goal, dict.fromkeys(layout.by_selector, Selector()))
        store = costs.store if managed.holds_memory else costs.direct_store
        parts = [store if "=" in part else costs.call for part in managed.write.split(",")]
        self._price, self._jump, self._written = Price(0, 0).plus(*parts), costs.jump, written

    def inside(self, function: Function) -> CostModel:
        return self

    def select(
        self, bank: Bank, site: InsertionPoint, live_bytes: int, weight: float
    ) -> SelectCost:
        price = self._price.plus(self._jump.times(site.place in SPLITTING))
        awkward = (site not in self._written) + (site.place is Position.PREFIX)
        return SelectCost(self.cost(price, weight) + awkward, price, True)
