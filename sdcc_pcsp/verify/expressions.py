"""Carries one window's state through an expression, in every order that C allows."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from sdcc_pcsp.frontend.tree import ACCESSES, SEQUENCED, Expr, Op, Stmt

State = int  # a set, as bits
NEVER, ENTRY, UNKNOWN = 0, 1, 2
INTERRUPTED = 4  # a critical block has begun since this function last selected


class Rules(NamedTuple):
    banks: Mapping[str, State]  # by selector, for this window alone
    outcome: Callable[[Expr], State]  # what a call or a store leaves, in terms of ENTRY
    followed: Mapping[Expr, tuple[str, ...]] = {}  # the selectors for each use of a plain pointer
    critical: State = ENTRY  # what the beginning of a critical block leaves


def substitute(state: State, entry: State) -> State:
    return state & ~ENTRY | entry if state & ENTRY else state


class Evaluator:
    """Records the state at each access and at each call, for `program` to judge."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._blurred = NEVER  # UNKNOWN while a sibling operand may be changing the bank
        self._kinds: dict[Expr, tuple[bool, bool]] = {}
        self.accesses: dict[tuple[Expr, str], State] = {}  # each with its selector
        self.calls: dict[Expr, State] = {}

    def boundary(self, statement: Stmt, state: State) -> None:
        """Is told the state as each statement begins, and again as a critical block ends."""

    def in_critical(self, state: State) -> State:
        """The state as a critical block begins."""
        return substitute(self._rules.critical, state) if state else NEVER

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
        for selector in self._selectors(node):
            key = node, selector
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
            matters = changes or node.op is Op.CALL or bool(self._selectors(node))
            for operand in node.operands:
                inner = self._kind(operand)
                matters, changes = matters or inner[0], changes or inner[1]
            kind = self._kinds[node] = matters, changes
        return kind

    def _selectors(self, node: Expr) -> set[str]:
        """Of the bank that a node's type names, or that its pointers are said to lead into."""
        space = node.operands[0].type.space if node.op in ACCESSES else None
        wanted = (space.selector,) if space else self._rules.followed.get(node, ())
        return self._rules.banks.keys() & wanted
