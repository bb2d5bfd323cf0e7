"""Has the placement pass meet the requirements, and keeps the author's selects unless it gains."""

from collections.abc import Sequence
from dataclasses import replace

from sdcc_pcsp.analysis.effects import Effect, Reason
from sdcc_pcsp.frontend.tokens import Span
from sdcc_pcsp.frontend.tree import Function
from sdcc_pcsp.ir.operations import FlowEdge, LoweredFunction, Operation
from sdcc_pcsp.ir.points import SPLITTING, InsertionPoint, Position
from sdcc_pcsp.passes.managed.bank_state import Evaluation
from sdcc_pcsp.passes.managed.requirements import ManagedFunction, Requirement
from sdcc_pcsp.passes.managed.semantics import AS_WRITTEN, bank_for
from sdcc_pcsp.passes.selects import placing
from sdcc_pcsp.passes.selects.cost_model import CostModel, SelectCost
from sdcc_pcsp.passes.selects.function_costs import FunctionCosts
from sdcc_pcsp.passes.selects.placement import FunctionPlacement, Select
from sdcc_pcsp.passes.selects.selectors import Selector
from sdcc_pcsp.passes.selects.terms import WindowTerms
from sdcc_pcsp.pcsp.solver.instance import InstanceError
from sdcc_pcsp.settings import Settings
from sdcc_pcsp.target.managed_window import ManagedWindow
from sdcc_pcsp.target.ports import Price
from sdcc_pcsp.target.windows import Bank


class WindowPlacer:
    """One window of one file. `numbers` has what each of the placement's banks stands for."""

    def __init__(
        self, functions: Sequence[ManagedFunction], managed: ManagedWindow, settings: Settings
    ) -> None:
        self._functions, self._managed, self._settings = functions, managed, settings
        used = {
            bank
            for f in functions
            for r in filter(None, f.requirements)
            for bank in (r.need, r.leaves)
        }
        used.update(bank for f in functions for bank in f.flow.hand.selects.values())
        numbers = sorted(bank for bank in used if bank is not None and bank != AS_WRITTEN)
        self._banks = {number: bank_for(number, managed.window) for number in numbers}
        self.numbers = {bank: number for number, bank in self._banks.items()}
        self.banks = list(self.numbers)
        self.lowered = [self._lower(function) for function in functions]
        # Only the speed goal may buy time with bytes: tight code must not grow.
        goal = "speed" if (settings.goal or managed.target.goal) == "speed" else "size"
        written = {
            requirement.edge.schedules[0][0].point
            for function in functions
            for requirement in function.requirements
            if requirement and function.hand_select(requirement) is not None
        }
        self.cost_model = _WriteCosts(managed, goal, self.banks, written)

    def place(self, observe: placing.Observer | None) -> list[FunctionPlacement]:
        pairs = zip(self._functions, self.lowered, strict=True)
        return [self._place(function, lowered, observe) for function, lowered in pairs]

    def is_as_written(self, function: ManagedFunction, placed: FunctionPlacement) -> bool:
        ours, theirs = placed.selects, self._written(function, placed)
        same = {(s.edge, s.bank) for s in ours} == {(s.edge, s.bank) for s in theirs}
        return same and not function.flow.borrows

    def _written(self, function: ManagedFunction, placed: FunctionPlacement) -> list[Select]:
        costs = FunctionCosts(placed.lowered, self.cost_model)
        return [
            costs.select(edge, placed.schedule(edge), 0, self._banks[number])
            for edge, number in enumerate(map(function.hand_select, function.requirements))
            if number is not None
        ]

    def _place(
        self, function: ManagedFunction, lowered: LoweredFunction, observe: placing.Observer | None
    ) -> FunctionPlacement:
        own, tokens = lowered.function, self._managed.unit.tokens
        terms = WindowTerms(self._managed.window.name, self.banks, {own})
        try:
            [placed] = placing.place(
                [lowered], [terms], self.cost_model, self._settings.table_limit, observe
            )
        except InstanceError:
            # Past its limit the solver starts from a select at every need, and some have no room.
            if function.flow.borrows:
                problem = f"{own.name}() is too tangled to place selects in; raise table_limit"
                raise tokens.error(own.symbol.token, problem) from None
            placed = FunctionPlacement(lowered, optimal=False)
            placed.selects = self._written(function, placed)
        stray = [select for select in placed.selects if not placed.schedule(select.edge)[0].open]
        if function.flow.borrows and stray:
            problem = f"there is no room for a select of {stray[0].bank.name}; split this up"
            raise tokens.error(placed.token(stray[0]), problem)
        written = self._written(function, placed)
        if not function.flow.borrows and (
            stray or self._cost(placed.selects) >= self._cost(written)
        ):
            serves = {(select.edge, select.bank): select.serves for select in placed.selects}
            placed.selects = [s._replace(serves=serves.get((s.edge, s.bank))) for s in written]
        at_exit = Span(own.body.last, own.body.last)
        placed.selects = [
            s._replace(serves=None) if s.serves == at_exit else s for s in placed.selects
        ]
        return placed

    def _cost(self, selects: Sequence[Select]) -> float:
        return sum(self.cost_model.cost(select.price, select.weight) for select in selects)

    def _lower(self, function: ManagedFunction) -> LoweredFunction:
        """The function's graph, with the requirements as its needs and effects."""
        payloads = [self._payload(each) if each else None for each in function.requirements]
        return replace(function.flow.lowered, payloads=payloads)

    def _payload(self, requirement: Requirement) -> FlowEdge | None:
        edge = requirement.edge
        if requirement.leaves is not None:
            effect = edge.effect or Effect(frozenset({self._managed.window.name}), Reason.ENTRY)
            leaves = self._banks.get(requirement.leaves)
            return edge._replace(
                schedules=(), effect=effect._replace(leaves=(leaves,) if leaves else ())
            )
        if edge.operation is None:
            return None if edge.cause else edge
        bank = None if requirement.need is None else self._banks.get(requirement.need)
        needs = ((bank, _served(requirement.run, edge.operation)),) if bank else ()
        return edge._replace(
            schedules=((edge.operation._replace(open=requirement.open, needs=needs),),)
        )


def _served(run: Evaluation, operation: Operation) -> Span:
    access = next((node for node in run.dependent if node.operands), None)
    node = access.operands[0] if access else next(iter(run.actors), run.expr)
    return Span(node.first, node.last) if node else Span(operation.token, operation.token)


class _WriteCosts(CostModel):
    """A select is the model's `write`, wherever it stands. Among equals it stays where it was."""

    def __init__(
        self, managed: ManagedWindow, goal: str, banks: Sequence[Bank], written: set[InsertionPoint]
    ) -> None:
        costs = managed.target.costs
        super().__init__(costs, goal, {bank.selector: Selector() for bank in banks})
        store = costs.store if managed.holds_memory else costs.direct_store
        parts = [store if "=" in part else costs.call for part in managed.write.split(",")]
        self._price, self._jump, self._written = Price(0, 0).plus(*parts), costs.jump, written

    def inside(self, function: Function) -> CostModel:
        return self

    def select(
        self, bank: Bank, point: InsertionPoint, live_bytes: int, weight: float
    ) -> SelectCost:
        price = self._price.plus(self._jump.times(point.place in SPLITTING))
        awkward = (point not in self._written) + (point.place is Position.PREFIX)
        return SelectCost(self.cost(price, weight) + awkward, price, True)
