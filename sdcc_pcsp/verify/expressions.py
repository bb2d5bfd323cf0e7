"""Carries one window's state through an expression, in every order that C allows."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from sdcc_pcsp.frontend.expressions import signature
from sdcc_pcsp.frontend.tree import ACCESSES, SEQUENCED, Expr, Op, Stmt
from sdcc_pcsp.frontend.types import Shape, Space

State = int  # a set, as bits
NEVER, ENTRY, UNKNOWN = 0, 1, 2


class Rules(NamedTuple):
    banks: Mapping[str, State]  # by selector, for this window alone
    outcome: Callable[[Expr], State]  # what a call or a store leaves, in terms of ENTRY


def substitute(state: State, entry: State) -> State:
    return state & ~ENTRY | entry if state & ENTRY else state


class Evaluator:
    """Records the state at each access and at each call, for `program` to judge."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._blurred = NEVER  # UNKNOWN while a sibling operand may be changing the bank
        self._kinds: dict[Expr, tuple[bool, bool]] = {}
        self.accesses: dict[tuple[Expr, Space], State] = {}
        self.calls: dict[Expr, State] = {}

    def boundary(self, statement: Stmt, state: State) -> None:
        """Is told the state as each statement begins, and again as a critical block ends."""

    def test(self, node: Expr, state: State) -> tuple[State, State]:
        """The states when the node comes out true, and when false."""
        if node.op is Op.LITERAL and node.value is not None:
            return (state, NEVER) if node.value else (NEVER, state)
        if node.op is Op.UNARY and node.text == "!":
            return self.test(node.operands[0], state)[::-1]
        if node.op is Op.COMMA:
            for operand in node.operands[:-1]:
                state = self.value(operand, state)
            return self.test(node.operands[-1], state)
        if node.op is Op.CONDITIONAL:
            true, false = self.test(node.operands[0], state)
            yes, no = self.test(node.operands[1], true), self.test(node.operands[2], false)
            return yes[0] | no[0], yes[1] | no[1]
        if node.op is not Op.LOGICAL:
            state = self.value(node, state)
            return state, state
        true, false = self.test(node.operands[0], state)
        if node.text == "&&":
            true, second = self.test(node.operands[1], true)
            return true, false | second
        second, false = self.test(node.operands[1], false)
        return true | second, false

    def value(self, node: Expr, state: State) -> State:
        if state == NEVER or not self._kind(node)[0]:
            return state
        if node.op in SEQUENCED:
            true, false = self.test(node, state)
            return true | false
        state = self._operands(node, state)
        for space in self._spaces(node):
            key = node, space
            self.accesses[key] = self.accesses.get(key, NEVER) | state | self._blurred
        if node.op is Op.CALL:
            self.calls[node] = self.calls.get(node, NEVER) | state | self._blurred
            if node.callee and node.callee.noreturn:
                return NEVER
        return substitute(self._rules.outcome(node), state) if state else NEVER

    def _operands(self, node: Expr, state: State) -> State:
        busy = [operand for operand in node.operands if self._kind(operand)[0]]
        changing = [operand for operand in busy if self._kind(operand)[1]]
        if not changing or (node.op is Op.LIST and not node.text):
            for operand in busy:
                state = self.value(operand, state)
            return state
        # The values of an initialiser do not interleave, but the operands of an operator may.
        outer, after = self._blurred, state | UNKNOWN
        for operand in busy:
            if changing == [operand]:
                after = self.value(operand, state)
            else:
                self._blurred |= NEVER if node.op is Op.LIST else UNKNOWN
                self.value(operand, state | UNKNOWN)
                self._blurred = outer
        return after

    def _kind(self, node: Expr) -> tuple[bool, bool]:
        """Whether anything in a node matters to the window, and whether anything changes it."""
        kind = self._kinds.get(node)
        if kind is None:
            changes = bool(self._rules.outcome(node) & ~ENTRY)
            matters = changes or node.op is Op.CALL or bool(self._spaces(node))
            for operand in node.operands:
                inner = self._kind(operand)
                matters, changes = matters or inner[0], changes or inner[1]
            kind = self._kinds[node] = matters, changes
        return kind

    def _spaces(self, node: Expr) -> list[Space]:
        """The space that a node accesses, or the one whose address it passes as a plain pointer."""
        spaces: list[Space | None] = []
        if node.op in ACCESSES:
            spaces = [node.operands[0].type.space]
        elif node.op is Op.CALL:
            declared = signature(node.operands[0]).parameters or ()
            for position, argument in enumerate(node.operands[1:]):
                wanted = declared[position] if position < len(declared) else None
                if wanted is None or (wanted.shape is Shape.POINTER and not wanted.inner.space):
                    spaces.append(_space_behind(argument))
        own = [space for space in spaces if space and space.selector in self._rules.banks]
        return own[:1] if len({space.selector for space in own}) == 1 else []


def _space_behind(pointer: Expr) -> Space | None:
    if pointer.type.shape is not Shape.POINTER:
        return None
    if pointer.type.inner.space or pointer.op not in (Op.CAST, Op.COMMA, Op.BINARY):
        return pointer.type.inner.space
    sources = pointer.operands if pointer.op is Op.BINARY else pointer.operands[-1:]
    return next(filter(None, map(_space_behind, sources)), None)
