"""The control flow inside expressions, as SPL parts: `&&`, `||`, `?:` and the comma."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, TypeVar

from sdcc_pcsp.frontend.tree import SEQUENCED, Expr, Op, Stmt, Symbol
from sdcc_pcsp.ir import likelihood
from sdcc_pcsp.ir.points import InsertionPoint, Position
from sdcc_pcsp.pcsp import spl

P = TypeVar("P")


class Destination:
    """Somewhere to jump to, and how often that happens. A loop's B and C need no label."""

    def __init__(self, kind: spl.Kind = "jump") -> None:
        self.kind = kind
        self.weight = 0.0


class BranchBuilder(ABC, Generic[P]):
    """Subclasses say what the edges carry.

    `weight` is how often the point being built is reached for each call of the function, and
    `statement` is the innermost statement round it.
    """

    def __init__(self, body: Stmt) -> None:
        self.weight = 1.0
        self.statement = body

    @abstractmethod
    def point(self, site: InsertionPoint | None) -> P | None:
        """The payload of an edge that evaluates nothing."""

    @abstractmethod
    def straight(self, expr: Expr, site: InsertionPoint, assigns: Symbol | None) -> spl.Part[P]:
        """The part for an expression whose outermost operator does not branch."""

    def evaluate(
        self, expr: Expr, site: InsertionPoint | None = None, assigns: Symbol | None = None
    ) -> spl.Part[P]:
        """`site` comes just before the expression; `assigns` is what it initialises."""
        if expr.op not in SEQUENCED or assigns:
            return self.straight(expr, site or InsertionPoint(Position.PREFIX, expr), assigns)
        before = [self.pass_through(site)] if site else []
        return spl.series(*before, self.sequence(expr))

    def sequence(self, expr: Expr) -> spl.Part[P]:
        if expr.op is Op.COMMA:
            return spl.series(*[self.evaluate(operand) for operand in expr.operands])
        test, *rest = expr.operands
        if expr.op is Op.CONDITIONAL:
            yes, no = (lambda: self.evaluate(rest[0])), (lambda: self.evaluate(rest[1]))
            return self.choose(test, likelihood.chance(test), yes, no, None)
        done = Destination()
        shortcut = self.branch(test, likelihood.chance(test), expr.text == "||", done)
        return spl.series(shortcut, self.evaluate(rest[0]), self.arrive(done))

    def choose(
        self,
        test: Expr,
        chance: float,
        yes: Callable[[], spl.Part[P]],
        no: Callable[[], spl.Part[P]],
        site: InsertionPoint | None,
    ) -> spl.Part[P]:
        """One of two parts. With a `site` they are statements, which have sites of their own."""
        if _is_compound(test) or test.op is Op.LITERAL:
            otherwise, done = Destination(), Destination()
            parts = [self.pass_through(site), self.branch(test, chance, False, otherwise), yes()]
            parts += [self.go(done), self.arrive(otherwise), no(), self.arrive(done)]
            return spl.series(*parts)
        evaluated, reached = self.evaluate(test, site), self.weight
        arms, joined = [], 0.0
        for place, share, arm in ((Position.TRUE, chance, yes), (Position.FALSE, 1 - chance, no)):
            self.weight = reached * share
            entered = self.pass_through(None if site else InsertionPoint(place, test))
            arms.append(spl.series(entered, arm()))
            joined += self.weight
        self.weight = joined
        return spl.series(evaluated, spl.parallel(*arms))

    def branch(self, test: Expr, chance: float, when: bool, to: Destination) -> spl.Part[P]:
        """Jump if the test comes out as `when`; otherwise go on. It holds with `chance`."""
        if test.op is Op.LITERAL and test.value is not None:
            return self.go(to) if bool(test.value) == when else spl.atom()
        if not _is_compound(test):
            evaluated, reached = self.evaluate(test), self.weight
            taken, kept = (
                (Position.TRUE, Position.FALSE) if when else (Position.FALSE, Position.TRUE)
            )
            self.weight = jumps = reached * (chance if when else 1 - chance)
            away = self.go(to, InsertionPoint(taken, test))
            self.weight = reached - jumps
            return spl.series(
                evaluated, spl.parallel(self.pass_through(InsertionPoint(kept, test)), away)
            )
        if test.op is Op.UNARY:
            return self.branch(test.operands[0], 1 - chance, not when, to)
        left, right = test.operands
        decides = test.text == "||"  # the outcome of `left` that settles the whole
        each = 1 - (1 - chance) ** 0.5 if decides else chance**0.5
        if decides == when:
            return spl.series(self.branch(left, each, when, to), self.branch(right, each, when, to))
        onward = Destination()
        parts = [self.branch(left, each, decides, onward), self.branch(right, each, when, to)]
        return spl.series(*parts, self.arrive(onward))

    def pass_through(self, site: InsertionPoint | None) -> spl.Part[P]:
        return spl.atom(self.point(site))

    def go(self, to: Destination, site: InsertionPoint | None = None) -> spl.Part[P]:
        payload = self.point(site)
        to.weight += self.weight
        self.weight = 0.0
        if to.kind == "jump":
            return spl.jump(to, payload)
        return spl.break_(payload) if to.kind == "break" else spl.continue_(payload)

    def arrive(self, at: Destination) -> spl.Part[P]:
        self.weight += at.weight
        return spl.label(at)


def _is_compound(test: Expr) -> bool:
    while test.op is Op.UNARY and test.text == "!":
        test = test.operands[0]
    return test.op is Op.LOGICAL
