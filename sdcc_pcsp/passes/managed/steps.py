"""A function's graph, with each full expression as one step that runs under one bank."""

from __future__ import annotations

import re
from collections.abc import Iterable
from enum import Enum, auto
from typing import NamedTuple

from sdcc_pcsp.frontend.tree import LOOPS, SEQUENCED, Expr, Function, Kind, Op, Stmt, Symbol
from sdcc_pcsp.ir.flow import FlowBuilder
from sdcc_pcsp.ir.points import InsertionPoint, Position
from sdcc_pcsp.passes.managed.handwritten import Handwritten, runs_once
from sdcc_pcsp.passes.managed.window import ManagedWindow
from sdcc_pcsp.pcsp import spl

_IDLES = re.compile(r'(?:__asm(?:__)?|__endasm|nop|\\[nt]|[\s"();])*', re.I)


class StepKind(Enum):
    ENTRY = auto()
    POINT = auto()  # evaluates nothing
    RUN = auto()  # evaluates `expr`
    EFFECT = auto()  # follows a RUN that may change the bank
    FENCE = auto()  # an interrupt may come here and rely on the bank
    EXIT = auto()


class Step(NamedTuple):
    role: StepKind
    statement: Stmt
    weight: float
    site: InsertionPoint
    open: bool = False  # a select could be written before it
    expr: Expr | None = None
    temporary: Symbol | None = None  # that takes the value of `expr`
    dependent: tuple[Expr, ...] = ()  # the accesses that depend on the bank
    actors: tuple[Expr, ...] = ()  # calls, assembly, and stores that may select
    unlocks: bool = False  # it stores to the register of a timed access

    @property
    def branches(self) -> bool:
        return self.expr is not None and any(node.op in SEQUENCED for node in self.expr.walk())


def only_idles(assembly: Expr, managed: ManagedWindow) -> bool:
    words = managed.unit.tokens.values[assembly.first : assembly.last + 1]
    return bool(_IDLES.fullmatch("".join(words)))


class StepBuilder(FlowBuilder[Step]):
    """`waits` gathers the statements that have a fence before them."""

    def __init__(self, function: Function, managed: ManagedWindow, hand: Handwritten) -> None:
        super().__init__(function, managed.unit.mixed_declarations)
        self.managed, self._hand = managed, hand
        self.waits = self._find_waits() if managed.exposed else set()

    def build(self) -> spl.Graph[Step]:
        body = self.function.body
        entry = Step(StepKind.ENTRY, body, 1.0, InsertionPoint(Position.BEFORE, body))
        leave = Step(StepKind.EXIT, body, 1.0, InsertionPoint(Position.AFTER, body))
        inside = spl.series(self._branch(body), self.arrive(self._exit))
        return spl.build(spl.series(spl.atom(entry), inside, spl.atom(leave)))

    def point(self, site: InsertionPoint | None) -> Step | None:
        return Step(StepKind.POINT, self.statement, self.weight, site, True) if site else None

    def straight(self, expr: Expr, site: InsertionPoint, assigns: Symbol | None) -> spl.Part[Step]:
        return self.run(expr, site, None, expr.walk())

    def run(
        self, expr: Expr, site: InsertionPoint, temporary: Symbol | None, nodes: Iterable[Expr]
    ) -> spl.Part[Step]:
        managed, hand = self.managed, self._hand
        nodes = [] if expr in hand.parts else list(nodes)
        actors = [n for n in nodes if n.op in (Op.CALL, Op.ASSEMBLY) or managed.may_select(n)]
        dependent = [n for n in nodes if n not in hand.overwrites and managed.depends(n)]
        # After a comma, a null pointer constant or a string would no longer be one.
        inert = site.place is Position.PREFIX and not (actors or dependent or expr in hand.parts)
        unlocks = any(map(managed.unlocks, nodes))
        step = Step(StepKind.RUN, self.statement, self.weight, site, not inert or unlocks, expr)
        step = step._replace(
            temporary=temporary, dependent=tuple(dependent), actors=tuple(actors), unlocks=unlocks
        )
        effects = [step._replace(role=StepKind.EFFECT)] * bool(actors or expr in hand.selects)
        return spl.series(*map(spl.atom, (step, *effects)))

    def lower(self, statement: Stmt) -> spl.Part[Step]:
        before = InsertionPoint(Position.BEFORE, statement)
        fence = Step(StepKind.FENCE, statement, self.weight, before)
        parts = [spl.atom(fence)] * (statement in self.waits)
        if statement.kind is Kind.CRITICAL and self.managed.exposed:
            parts += [spl.atom(fence._replace(open=True)), self._branch(statement.body[0])]
            return spl.series(
                *parts, spl.atom(fence._replace(site=InsertionPoint(Position.AFTER, statement)))
            )
        parts.append(super().lower(statement))
        if never_returns(statement):
            self.weight = 0.0
            parts.append(spl.loop(spl.atom(), endless=True))
        return spl.series(*parts)

    def is_at_work(self, node: Expr) -> bool:
        """Whether a node shows that the loop round it does more than wait under one bank."""
        return node in self._hand.selects

    def _find_waits(self) -> set[Stmt]:
        """A loop may be there to wait for an interrupt, under the bank that its handler assumes."""
        waits, labels = set(), set()
        for statement in self.function.body.walk():
            if statement.kind is Kind.LABEL:
                labels.add(statement.label)
            elif statement.kind is Kind.GOTO and statement.label in labels:
                waits.add(statement)
            elif statement.kind in LOOPS and not runs_once(statement):
                exprs = (expr for inner in statement.walk() for expr in inner.expressions())
                if not any(self.is_at_work(node) for expr in exprs for node in expr.walk()):
                    waits.add(statement.body[0])
        return waits


def never_returns(statement: Stmt) -> bool:
    call = statement.expr if statement.kind is Kind.EXPRESSION else None
    return bool(call and call.op is Op.CALL and call.callee and call.callee.noreturn)
