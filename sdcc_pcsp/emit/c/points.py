"""Writes a function's body with code added at its points; `Position` shows each form.

Control flow stays as it was written, so SDCC optimises it as it would have.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

from sdcc_pcsp.emit.c.text import Patch, Piece, copy, splice
from sdcc_pcsp.frontend.tokens import Tokens
from sdcc_pcsp.frontend.tree import LOOPS, Expr, Kind, Op, Stmt
from sdcc_pcsp.ir.points import Position

Pieces = list[Piece]

_LONGEST_NESTED_CHAIN = 32
_JUMPING = {Position.TRUE: (") && (", "1))"), Position.FALSE: (") || (", "0))")}
# Outside the test of a statement, SDCC warns that it has optimised the constant away.
_VALUED = {Position.TRUE: (") ? (", "1) : 0)"), Position.FALSE: (") ? 1 : (", "0))")}


class PointWriter(ABC):
    """Subclasses say what is added. `on_return` is a statement to run before each return."""

    def __init__(self, tokens: Tokens, body: Stmt, on_return: str = "") -> None:
        self._tokens = tokens
        self._body = body
        self._on_return = on_return
        self._held: dict[Expr, str] = {}  # expressions that give way to a temporary
        self._moved: set[Stmt] = set()  # statements that are written at a point instead
        self._tests = set(_tests(body))
        self._chains = _long_chains(body)
        self._chained = {member for chain in self._chains.values() for member in chain[1:]}
        self._labels = {s.label for s in body.walk() if s.kind is Kind.LABEL}
        self._declaring = {s for s in body.walk() if s.kind is Kind.DECLARATION}

    def body(self) -> Pieces | None:
        """None if the function needs no change."""
        return self._statement(self._body, in_block=False)

    @abstractmethod
    def _code(self, place: Position, node: Stmt | Expr, separator: str) -> Pieces:
        """What is added at a point, with `separator` as a piece after each expression."""

    @abstractmethod
    def _declared(self, statement: Stmt) -> list[str]:
        """The declarations of the temporaries that are local to a statement."""

    def _or_copy(self, node: Stmt | Expr, pieces: Pieces | None) -> Pieces:
        return [copy(self._tokens, node.first, node.last)] if pieces is None else pieces

    def _spliced(self, node: Stmt | Expr, patches: Sequence[Patch]) -> Pieces | None:
        return splice(self._tokens, node.first, node.last, patches) if patches else None

    def _patches(self, exprs: Sequence[Expr]) -> list[Patch]:
        return [Patch(e.first, e.last, p) for e in exprs if (p := self._expression(e)) is not None]

    def _computation(self, expr: Expr) -> Pieces | None:
        return self._spliced(expr, self._patches(expr.operands))

    def _expression(self, expr: Expr) -> Pieces | None:
        held = self._held.get(expr)
        pieces: Pieces | None = [f" {held} "] if held else self._computation(expr)
        if prefix := self._code(Position.PREFIX, expr, ", "):
            pieces = ["(", *prefix, *self._or_copy(expr, pieces), ")"]
        for place, (opening, closing) in (_JUMPING if expr in self._tests else _VALUED).items():
            if code := self._code(place, expr, ", "):
                pieces = ["((", *self._or_copy(expr, pieces), opening, *code, closing]
        return pieces

    def _statement(self, statement: Stmt, *, in_block: bool) -> Pieces | None:
        chained = statement in self._chained
        before = [] if chained else self._code(Position.BEFORE, statement, "; ")
        if statement.kind is Kind.RETURN and self._on_return:
            before.append(f"{self._on_return} ")
        after = [] if statement.kind is Kind.BLOCK else self._code(Position.AFTER, statement, "; ")
        sharing = () if chained else self._chains.get(statement, [statement])
        declared = [text for member in sharing for text in self._declared(member)]
        own = [] if statement in self._moved else self._own(statement)
        if init := self._code(Position.INIT, statement, "; "):
            before += [*self._init(statement), " ", *init]
        if not (before or after or declared):
            return own
        own = self._or_copy(statement, own)
        if statement in self._declaring:  # braces would end the scope of its names
            return [*declared, *before, *own]
        if in_block and not (declared or init):
            return [*before, *own]
        return ["{ ", *declared, *before, *own, " ", *after, "}"]

    def _init(self, loop: Stmt) -> Pieces:
        assert loop.init is not None
        return self._or_copy(
            loop.init, self._spliced(loop.init, self._patches(loop.init.expressions()))
        )

    def _own(self, statement: Stmt) -> Pieces | None:
        """The statement with what is added inside it."""
        patches = self._patches(statement.expressions())
        if statement in self._chained and (code := self._code(Position.BEFORE, statement, ", ")):
            opening, closing = statement.first + 1, self._tokens.partner[statement.first + 1]
            patches.append(Patch(opening, opening, ["((", *code, "1) && ("]))
            patches.append(Patch(closing, closing, ["))"]))
        otherwise = self._code(Position.ELSE, statement, "; ")
        default = self._code(Position.DEFAULT, statement, "; ")
        for inner in statement.body:
            pieces = self._statement(inner, in_block=statement.kind is Kind.BLOCK)
            if otherwise:
                pieces = ["{ ", *self._or_copy(inner, pieces), " } else { ", *otherwise, "}"]
            elif default:
                pieces = ["{ default: ", *default, "break; ", *self._or_copy(inner, pieces), " }"]
            if pieces is not None:
                patches.append(Patch(inner.first, inner.last, pieces))
        if statement.kind is Kind.BLOCK and (after := self._code(Position.AFTER, statement, "; ")):
            patches.append(Patch(statement.last, statement.last, [*after, "}"]))
        if statement.init:
            patches += self._header(statement, statement.init)
        if case := self._code(Position.CASE, statement, "; "):
            over = f"__pcsp_over{statement.colon}"
            while over in self._labels:  # the text may be our own output
                over += "_"
            end = "" if statement.body else ";"
            patches.append(Patch(statement.colon, statement.colon, [": ", *case, f"{over}: {end}"]))
            return [
                f"{{ goto {over}; ",
                *self._or_copy(statement, self._spliced(statement, patches)),
                " }",
            ]
        return self._spliced(statement, patches)

    def _header(self, loop: Stmt, init: Stmt) -> list[Patch]:
        """The changes to the first and third clauses of a `for`."""
        patches = self._patches(init.expressions())
        if self._code(Position.INIT, loop, "; "):
            patches = [Patch(init.first, init.last, [";"])]
        if step := self._code(Position.STEP, loop, ", "):
            closing = self._tokens.partner[loop.first + 1]
            patches.append(Patch(closing, closing, [", " * bool(loop.step), *step[:-1], ")"]))
        return patches


def _long_chains(body: Stmt) -> dict[Stmt, list[Stmt]]:
    """Each long chain of `else if`s, by its first `if`.

    Braces round each link would nest deeper than any parser goes. So the links get their code as
    `else if ((X, 1) && (c))`, and their temporaries at the head of the chain.
    """
    chains, seen = {}, set()
    for head in body.walk():
        if head.kind is Kind.IF and head not in seen:
            chain = [head]
            while chain[-1].body[1:] and chain[-1].body[1].kind is Kind.IF:
                chain.append(chain[-1].body[1])
            seen.update(chain)
            if len(chain) > _LONGEST_NESTED_CHAIN:
                chains[head] = chain
    return chains


def _tests(body: Stmt) -> Iterator[Expr]:
    """The expressions that SDCC turns straight into the jumps of an `if` or a loop."""
    pending = [s.expr for s in body.walk() if s.expr and s.kind in (Kind.IF, *LOOPS)]
    while pending:
        yield (test := pending.pop())
        if test.op is Op.LOGICAL or (test.op is Op.UNARY and test.text == "!"):
            pending += test.operands
