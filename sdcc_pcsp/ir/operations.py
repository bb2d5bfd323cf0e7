"""What the edges of a function's graph carry once its expressions are split by bank."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from sdcc_pcsp.analysis.accesses import Effect
from sdcc_pcsp.analysis.liveness import Usage
from sdcc_pcsp.frontend.tokens import Span
from sdcc_pcsp.frontend.tree import Expr, Function, Stmt, Symbol
from sdcc_pcsp.ir.points import InsertionPoint
from sdcc_pcsp.pcsp import spl
from sdcc_pcsp.target.device import Bank


class Operation(NamedTuple):
    """Code that runs under one bank of each window, with room for selects before it.

    With a `temporary`, the move computes `expr` into it, at `point`, and what is evaluated later
    reads the temporary in its place.
    """

    point: InsertionPoint
    open: bool = True  # whether a select may go before it
    expr: Expr | None = None
    temporary: Symbol | None = None
    needs: tuple[tuple[Bank, Span], ...] = ()  # each with the first access that needs it
    usage: Usage = Usage()
    statement: Stmt | None = None  # the statement that this is the whole of, if it may be moved

    @property
    def token(self) -> int:
        """Where in the source it is said to be."""
        node = self.statement or self.expr
        return node.first if node else self.point.token

    def need(self, window: str) -> Bank | None:
        return next((bank for bank, _ in self.needs if bank.window == window), None)


Schedule = tuple[Operation, ...]


class FlowEdge(NamedTuple):
    """One edge: any one of `schedules`, the first being the order of the source; or an `effect`."""

    statement: Stmt
    weight: float
    schedules: tuple[Schedule, ...] = ()
    effect: Effect | None = None
    cause: Expr | None = None  # the node that has the effect
    sees_window: bool = False


@dataclass(frozen=True, eq=False)
class LoweredFunction:
    """`payloads` has one entry for each edge: None if it does nothing or is never reached."""

    function: Function
    graph: spl.Graph[FlowEdge]
    payloads: list[FlowEdge | None]
    reachable: list[bool]
