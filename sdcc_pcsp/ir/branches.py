"""The control flow inside expressions, as SPL parts: `&&`, `||`, `?:` and the comma."""

from __future__ import annotations

from collections.abc import Callable

from sdcc_pcsp.analysis.liveness import usage
from sdcc_pcsp.frontend.tree import SEQUENCED, Expr, Op, Stmt, Symbol
from sdcc_pcsp.ir import likelihood
from sdcc_pcsp.ir.operations import EdgeKind, FlowEdge, Operation
from sdcc_pcsp.ir.points import InsertionPoint, Position
from sdcc_pcsp.pcsp import spl

Part = spl.Part[FlowEdge]


class Destination:
    """Somewhere to jump to, and how often that happens. A loop's B and C need no label."""

    def __init__(self, kind: spl.Kind = "jump") -> None:
        self.kind = kind
        self.weight = 0.0


class BranchBuilder:
    """`weight` is how often the point being built is reached for each call of the function.

    `statement` is the innermost statement round it. With `whole`, each full expression is one edge.
    """

    def __init__(self, body: Stmt, *, whole: bool) -> None:
        self.whole = whole
        self.weight = 1.0
        self.statement = body

    def straight(self, expr: Expr, site: InsertionPoint, assigns: Symbol | None) -> Part:
        """The part for an expression whose outermost operator does not branch."""
        operation = Operation(site, expr=expr, assigns=assigns, usage=usage(expr, assigns))
        return spl.atom(FlowEdge(EdgeKind.RUN, self.statement, self.weight, ((operation,),)))

    def evaluate(
        self, expr: Expr, site: InsertionPoint | None = None, assigns: Symbol | None = None
    ) -> Part:
        """`site` comes just before the expression; `assigns` is what it initialises."""
        if expr.op not in SEQUENCED or assigns or self.whole:
            return self.straight(expr, site or InsertionPoint(Position.PREFIX, expr), assigns)
        before = [self.pass_through(site)] if site else []
        return spl.series(*before, self.sequence(expr))

    def sequence(self, expr: Expr) -> Part:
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
        yes: Callable[[], Part],
        no: Callable[[], Part],
        site: InsertionPoint | None,
    ) -> Part:
        """One of two parts. With a `site` they are statements, which have sites of their own."""
        if self._is_compound(test) or test.op is Op.LITERAL:
            otherwise, done = Destination(), Destination()
            parts = [self.pass_through(site), self.branch(test, chance, False, otherwise), yes()]
            parts += [self.go(done), self.arrive(otherwise), no(), self.arrive(done)]
            return spl.series(*parts)
        evaluated, reached = self.evaluate(test, site), self.weight
        arms, joined = [], 0.0
        for place, share, arm in ((Position.TRUE, chance, yes), (Position.FALSE, 1 - chance, no)):
            self.weight = reached * share
            entered = self.pass_through(
                None if site else InsertionPoint(place, test), place is Position.TRUE
            )
            arms.append(spl.series(entered, arm()))
            joined += self.weight
        self.weight = joined
        return spl.series(evaluated, spl.parallel(*arms))

    def branch(self, test: Expr, chance: float, when: bool, to: Destination) -> Part:
        """Jump if the test comes out as `when`; otherwise go on. It holds with `chance`."""
        if test.op is Op.LITERAL and test.value is not None:
            return self.go(to) if bool(test.value) == when else spl.atom()
        if not self._is_compound(test):
            evaluated, reached = self.evaluate(test), self.weight
            taken, kept = (
                (Position.TRUE, Position.FALSE) if when else (Position.FALSE, Position.TRUE)
            )
            self.weight = jumps = reached * (chance if when else 1 - chance)
            away = self.go(to, InsertionPoint(taken, test), when)
            self.weight = reached - jumps
            return spl.series(
                evaluated,
                spl.parallel(self.pass_through(InsertionPoint(kept, test), not when), away),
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

    def pass_through(self, site: InsertionPoint | None, truth: bool | None = None) -> Part:
        return spl.atom(self._point(site, truth))

    def go(
        self, to: Destination, site: InsertionPoint | None = None, truth: bool | None = None
    ) -> Part:
        payload = self._point(site, truth)
        to.weight += self.weight
        self.weight = 0.0
        if to.kind == "jump":
            return spl.jump(to, payload)
        return spl.break_(payload) if to.kind == "break" else spl.continue_(payload)

    def arrive(self, at: Destination) -> Part:
        self.weight += at.weight
        return spl.label(at)

    def _point(self, site: InsertionPoint | None, truth: bool | None) -> FlowEdge:
        schedules = ((Operation(site),),) if site else ()
        return FlowEdge(EdgeKind.POINT, self.statement, self.weight, schedules, truth=truth)

    def _is_compound(self, test: Expr) -> bool:
        while test.op is Op.UNARY and test.text == "!":
            test = test.operands[0]
        return test.op is Op.LOGICAL and not self.whole
