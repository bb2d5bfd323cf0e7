"""Static guesses at how often code runs. They steer costs only, never correctness."""

from sdcc_pcsp.analysis.frequency import USUAL_TRIPS
from sdcc_pcsp.frontend.tree import Expr, Kind, Op, Stmt
from sdcc_pcsp.ir.counted_loops import counted_trips

MOST_TRIPS = 1000.0
RARE = 0.2
_LEAVES = (Kind.BREAK, Kind.RETURN, Kind.GOTO)


def trips(loop: Stmt) -> float:
    """How often a loop's body runs each time the loop is reached."""
    if loop.expr and loop.expr.value == 0:
        return 1.0
    counted = counted_trips(loop) if loop.kind is Kind.FOR else None
    return USUAL_TRIPS if counted is None else min(max(counted, 1.0), MOST_TRIPS)


def chance(test: Expr) -> float:
    """How often a condition holds: equality is rare, and so is passing a constant limit."""
    if test.op is Op.UNARY and test.text == "!":
        inner = test.operands[0]
        return 1 - chance(inner)
    if test.op is Op.LOGICAL:
        left, right = chance(test.operands[0]), chance(test.operands[1])
        return left * right if test.text == "&&" else 1 - (1 - left) * (1 - right)
    if test.op is not Op.BINARY:
        return 0.5
    limit = test.operands[1].value
    if test.text in ("==", "!="):
        return RARE if test.text == "==" else 1 - RARE
    if test.text == "<" and limit == 0:
        return RARE
    if test.text in (">", ">=") and limit is not None and limit > 1:
        return 2 * RARE
    return 0.5


def last_of(branch: Stmt) -> Stmt:
    while branch.kind is Kind.BLOCK and branch.body:
        branch = branch.body[-1]
    return branch


def leaves_loop(branch: Stmt) -> bool:
    return last_of(branch).kind in _LEAVES
