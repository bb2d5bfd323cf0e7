"""The answer: where each select goes, and the order that each function's operations take."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sdcc_pcsp.analysis.calls import Calls
from sdcc_pcsp.frontend.tokens import Span
from sdcc_pcsp.frontend.tree import Function, Unit
from sdcc_pcsp.ir.operations import FlowEdge, LoweredFunction, Operation, Schedule
from sdcc_pcsp.ir.points import InsertionPoint
from sdcc_pcsp.passes.selects.selectors import Selector
from sdcc_pcsp.target.ports import Price
from sdcc_pcsp.target.windows import Bank


class Select(NamedTuple):
    """It goes before the operation at `position` in the schedule chosen for `edge`."""

    edge: int
    position: int
    bank: Bank
    serves: Span | None  # the first access that needs it
    price: Price
    inline: bool
    weight: float  # how often it runs for each call of the function, by estimate


@dataclass(eq=False)
class FunctionPlacement:
    """The selects of one function. An edge that is not in `orders` takes its first schedule."""

    lowered: LoweredFunction
    orders: dict[int, Schedule] = field(default_factory=dict)
    selects: list[Select] = field(default_factory=list)
    expects: list[Bank] = field(default_factory=list)  # in force at every call of it
    leaves: list[Bank] = field(default_factory=list)  # relied on by its callers
    barred: list[Bank] = field(default_factory=list)  # it may not expect these
    optimal: bool = True

    @property
    def function(self) -> Function:
        return self.lowered.function

    def schedule(self, edge: int) -> Schedule:
        return self.orders.get(edge) or self.lowered.source_order(edge)

    def point(self, select: Select) -> InsertionPoint:
        return self.schedule(select.edge)[select.position].point

    def token(self, select: Select) -> int:
        """Where in the source a select is said to be."""
        operation = self.schedule(select.edge)[select.position]
        return operation.token

    def operations(self) -> Iterator[tuple[FlowEdge, list[Select], Operation]]:
        """Every operation in program order, with the selects that go before it."""
        before: dict[tuple[int, int], list[Select]] = {}
        for select in self.selects:
            before.setdefault((select.edge, select.position), []).append(select)
        for edge, payload in enumerate(self.lowered.payloads):
            for position, operation in enumerate(self.schedule(edge)):
                if payload:
                    yield payload, before.get((edge, position), []), operation


@dataclass(frozen=True, eq=False)
class Placement:
    """The selects of one file.

    `functions` has those that touch a window, in the order of the source.
    """

    unit: Unit
    banks: Sequence[Bank]
    selectors: Mapping[str, Selector]
    functions: list[FunctionPlacement]
    strategy: str
    calls: Calls | None = None  # None for a managed window

    @property
    def optimal(self) -> bool:
        return all(function.optimal for function in self.functions)
