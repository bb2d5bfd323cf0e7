"""The places in a function where code can be added without changing what it computes."""

from enum import Enum
from typing import NamedTuple

from sdcc_pcsp.frontend.tree import Expr, Stmt


class Position(Enum):
    """Each with the C that it stands for, where X is the code added."""

    BEFORE = "before"  # X; statement
    AFTER = "after"  # { statement X; }
    ELSE = "else"  # if (c) statement else X;
    INIT = "init"  # { init; X; for (; c; step) statement }
    STEP = "step"  # for (init; c; step, X)
    CASE = "case"  # goto over; case 1: X; over: statement
    DEFAULT = "default"  # switch (c) { default: X; break; statement }
    PREFIX = "prefix"  # (X, expression)
    TRUE = "true"  # (condition && (X, 1)), or (condition ? (X, 1) : 0)
    FALSE = "false"  # (condition || (X, 0)), or (condition ? 1 : (X, 0))


# Code added here splits an edge of the machine code, and so costs a jump as well.
SPLITTING = frozenset(
    {Position.ELSE, Position.CASE, Position.DEFAULT, Position.TRUE, Position.FALSE}
)


class InsertionPoint(NamedTuple):
    place: Position
    node: Stmt | Expr

    @property
    def token(self) -> int:
        """The token that a message about this point points at."""
        return self.node.last if self.place is Position.AFTER else self.node.first
