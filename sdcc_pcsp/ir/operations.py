"""The representation that every pass shares: a function as an SPL graph of operations."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from sdcc_pcsp.analysis.aliasing import Footprint
from sdcc_pcsp.analysis.effects import Effect
from sdcc_pcsp.analysis.frequency import frequencies
from sdcc_pcsp.analysis.liveness import Liveness, Usage
from sdcc_pcsp.frontend.tokens import Span
from sdcc_pcsp.frontend.tree import Expr, Function, Stmt, Symbol
from sdcc_pcsp.ir.points import InsertionPoint
from sdcc_pcsp.pcsp import spl
from sdcc_pcsp.target.windows import Bank


class Operation(NamedTuple):
    """Code that runs under one bank of each window, with an insertion point before it.

    With a `temporary`, it computes `expr` into that, and what is evaluated later reads the
    temporary in its place. With neither an `expr` nor a `statement`, it is only the point.
    """

    point: InsertionPoint
    open: bool = True  # whether a select may go before it
    expr: Expr | None = None
    temporary: Symbol | None = None
    assigns: Symbol | None = None  # the local that `expr` initialises, in whole or in part
    nodes: tuple[Expr, ...] = ()  # where banks count: the loads, stores and calls that it makes
    needs: tuple[tuple[Bank, Span], ...] = ()  # each with the first access that needs it
    usage: Usage = Usage()
    statement: Stmt | None = None  # the statement that this is the whole of, if it may be moved
    footprint: Footprint = Footprint()  # where it may change places with other statements

    @property
    def token(self) -> int:
        """Where in the source it is said to be."""
        node = self.statement or self.expr
        return node.first if node else self.point.token

    def need(self, window: str) -> Bank | None:
        return next((bank for bank, _ in self.needs if bank.window == window), None)


Schedule = tuple[Operation, ...]


class EdgeKind(Enum):
    POINT = auto()  # evaluates nothing
    RUN = auto()  # evaluates any one of its schedules
    EFFECT = auto()  # a call, a select or a clobber takes effect
    REPEAT = auto()  # goes back to the top of a loop
    FENCE = auto()  # an interrupt may come here and rely on the bank
    ENTRY = auto()
    EXIT = auto()


class FlowEdge(NamedTuple):
    """The payload of an edge. The first of its `schedules` is the order of the source."""

    kind: EdgeKind
    statement: Stmt

    schedules: tuple[Schedule, ...] = ()
    effect: Effect | None = None
    cause: Expr | None = None  # the node that has the effect
    truth: bool | None = None  # on a way out of a test, how the test came out
    chance: float = 1.0  # a guess, in proportion to those of the other edges from its source

    @property
    def operation(self) -> Operation | None:
        """The last in the order of the source, which is the only one unless banks split it."""
        return self.schedules[0][-1] if self.schedules else None

    @property
    def expr(self) -> Expr | None:
        return self.schedules[0][-1].expr if self.schedules else None


@dataclass(frozen=True, eq=False)
class LoweredFunction:
    """A function as its graph, with the analyses that every pass shares.

    `payloads` has one entry for each edge: None if it only joins paths, or is never reached.
    """

    function: Function
    graph: spl.Graph[FlowEdge]
    payloads: list[FlowEdge | None]
    reachable: list[bool]

    @cached_property
    def frequencies(self) -> list[float]:
        """How often each edge runs for one call of the function."""
        guesses = [payload.chance if payload else 1.0 for payload in self.graph.payloads]
        return frequencies(self.graph, guesses, self.reachable)

    @cached_property
    def liveness(self) -> Liveness:
        """Of the program's variables, in the order of the source."""
        return Liveness(
            self.graph, [[o.usage for o in self.source_order(e)] for e in range(len(self.payloads))]
        )

    @cached_property
    def leaving(self) -> list[list[int]]:
        """By vertex, the edges from it that control can get to."""
        return self._incident(0)

    @cached_property
    def arriving(self) -> list[list[int]]:
        return self._incident(1)

    def source_order(self, edge: int) -> Schedule:
        payload = self.payloads[edge]
        return payload.schedules[0] if payload and payload.schedules else ()

    def _incident(self, end: int) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in range(self.graph.size)]
        for edge, ends in enumerate(self.graph.edges):
            if self.reachable[edge]:
                found[ends[end]].append(edge)
        return found
