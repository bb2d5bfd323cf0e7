"""The control flow inside expressions, as SPL parts: `&&`, `||`, `?:` and the comma."""

from collections.abc import Callable

from sdcc_pcsp.analysis.liveness import usage
from sdcc_pcsp.frontend.tree import SEQUENCED, Expr, Op, Stmt, Symbol
from sdcc_pcsp.ir import likelihood
from sdcc_pcsp.ir.operations import EdgeKind, FlowEdge, Operation
from sdcc_pcsp.ir.points import InsertionPoint, Position
from sdcc_pcsp.pcsp import spl

Part = spl.Part[FlowEdge]


class Destination:
    """Somewhere to jump to. A loop's B and C need no label."""

    def __init__(self, kind: spl.Kind = "jump") -> None:
        self.kind = kind


class BranchBuilder:
    """Builds the parts for conditions and expressions.

    `statement` is the innermost one round what is being built.
    With `whole`, each full expression is one edge, and only statements branch.
    """

    def __init__(self, body: Stmt, *, whole: bool) -> None:
        self.statement, self.whole = body, whole

    def straight(self, expr: Expr, point: InsertionPoint, assigns: Symbol | None) -> Part:
        """The part for an expression whose outermost operator does not branch."""
        operation = Operation(point, expr=expr, assigns=assigns, usage=usage(expr, assigns))
        return spl.atom(FlowEdge(EdgeKind.RUN, self.statement, ((operation,),)))

    def evaluate(
        self, expr: Expr, point: InsertionPoint | None = None, assigns: Symbol | None = None
    ) -> Part:
        """`point` comes just before the expression; `assigns` is what it initialises."""
        if expr.op not in SEQUENCED or assigns or self.whole:
            return self.straight(expr, point or InsertionPoint(Position.PREFIX, expr), assigns)
        before = [self.pass_through(point)] if point else []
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
        return spl.series(shortcut, self.evaluate(rest[0]), spl.label(done))

    def choose(
        self,
        test: Expr,
        chance: float,
        yes: Callable[[], Part],
        no: Callable[[], Part],
        point: InsertionPoint | None,
    ) -> Part:
        """One of two parts. With a `point` they are statements, which have points of their own."""
        if self._is_compound(test) or test.op is Op.LITERAL:
            otherwise, done = Destination(), Destination()
            parts = [self.pass_through(point), self.branch(test, chance, False, otherwise), yes()]
            return spl.series(*parts, self.go(done), spl.label(otherwise), no(), spl.label(done))
        evaluated = self.evaluate(test, point)
        arms = [
            spl.series(spl.atom(self._way_out(test, chance, truth, has_point=not point)), arm())
            for truth, arm in ((True, yes), (False, no))
        ]
        return spl.series(evaluated, spl.parallel(*arms))

    def branch(self, test: Expr, chance: float, when: bool, to: Destination) -> Part:
        """Jump if the test comes out as `when`; otherwise go on. It holds with `chance`."""
        if test.op is Op.LITERAL and test.value is not None:
            return self.go(to) if bool(test.value) == when else spl.atom()
        if not self._is_compound(test):
            onward, away = (self._way_out(test, chance, truth) for truth in (not when, when))
            return spl.series(
                self.evaluate(test), spl.parallel(spl.atom(onward), self.go(to, away))
            )
        if test.op is Op.UNARY:
            return self.branch(test.operands[0], 1 - chance, not when, to)
        left, right = test.operands
        decides = test.text == "||"  # the outcome of `left` that settles the whole
        each = 1 - (1 - chance) ** 0.5 if decides else chance**0.5
        if decides == when:
            return spl.series(self.branch(left, each, when, to), self.branch(right, each, when, to))
        past = Destination()
        parts = [self.branch(left, each, decides, past), self.branch(right, each, when, to)]
        return spl.series(*parts, spl.label(past))

    def edge_at(self, point: InsertionPoint | None) -> FlowEdge:
        return FlowEdge(EdgeKind.POINT, self.statement, ((Operation(point),),) if point else ())

    def pass_through(self, point: InsertionPoint | None) -> Part:
        return spl.atom(self.edge_at(point))

    def go(self, to: Destination, edge: FlowEdge | None = None) -> Part:
        if to.kind == "jump":
            return spl.jump(to, edge)
        return spl.break_(edge) if to.kind == "break" else spl.continue_(edge)

    def _way_out(
        self, test: Expr, chance: float, truth: bool, *, has_point: bool = True
    ) -> FlowEdge:
        point = InsertionPoint(Position.TRUE if truth else Position.FALSE, test)
        edge = self.edge_at(point if has_point else None)
        return edge._replace(truth=truth, chance=chance if truth else 1 - chance)

    def _is_compound(self, test: Expr) -> bool:
        while test.op is Op.UNARY and test.text == "!":
            test = test.operands[0]
        return test.op is Op.LOGICAL and not self.whole
