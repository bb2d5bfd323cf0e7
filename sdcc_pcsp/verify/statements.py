"""Carries one window's state through a function's statements until nothing changes."""

from sdcc_pcsp.frontend.tree import LOOPS, Function, Kind, Stmt
from sdcc_pcsp.verify.expressions import ENTRY, NEVER, Evaluator, State


def returns_with(function: Function, evaluator: Evaluator) -> State:
    """The state at the function's returns. The evaluator is left holding those inside it."""
    walk = _Walk(evaluator)
    while True:
        walk.changed = False
        at_end = walk.run(function.body, ENTRY)
        if not walk.changed:
            return at_end | walk.returned


class _Walk:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._arriving: dict[Stmt | str, State] = {}  # by jumps, at a loop's top or at a label
        self._used: dict[Stmt | str, State] = {}  # what the last visit there went on with
        self._broken = self._continued = self._dispatched = NEVER
        self._has_default = False
        self.returned = NEVER
        self.changed = False

    def run(self, statement: Stmt, state: State) -> State:
        kind = statement.kind
        self._evaluator.boundary(statement, state)
        if kind in LOOPS:
            return self._loop(statement, state)
        if kind is Kind.IF and statement.expr:
            true, false = self._evaluator.test(statement.expr, state)
            after = self.run(statement.body[0], true)
            return after | (self.run(statement.body[1], false) if statement.body[1:] else false)
        for expr in statement.expressions():
            state = self._evaluator.value(expr, state)
        if kind is Kind.SWITCH:
            return self._switch(statement, state)
        if kind is Kind.LABEL:
            state = self._land(statement.label, state)
        elif kind is Kind.CASE:
            state |= self._dispatched
            self._has_default |= statement.expr is None
        elif kind is Kind.CRITICAL:
            state = self._evaluator.in_critical(state)
        for inner in statement.body:
            state = self.run(inner, state)
        if kind is Kind.CRITICAL:
            self._evaluator.boundary(statement, state)
        if kind is Kind.GOTO:
            self._jump(statement.label, state)
        elif kind is Kind.BREAK:
            self._broken |= state
        elif kind is Kind.CONTINUE:
            self._continued |= state
        elif kind is Kind.RETURN:
            self.returned |= state
        else:
            return state
        return NEVER

    def _land(self, place: Stmt | str, state: State) -> State:
        state = self._used[place] = state | self._arriving.get(place, NEVER)
        return state

    def _jump(self, place: Stmt | str, state: State) -> None:
        self._arriving[place] = self._arriving.get(place, NEVER) | state
        self.changed |= place in self._used and bool(state & ~self._used[place])

    def _loop(self, loop: Stmt, state: State) -> State:
        if loop.init:
            state = self.run(loop.init, state)
        outer = self._broken, self._continued
        self._broken = self._continued = left = NEVER
        state = self._land(loop, state)
        if loop.kind is not Kind.DO and loop.expr:
            state, left = self._evaluator.test(loop.expr, state)
        state = self.run(loop.body[0], state) | self._continued
        if loop.step:
            state = self._evaluator.value(loop.step, state)
        if loop.kind is Kind.DO and loop.expr:
            state, left = self._evaluator.test(loop.expr, state)
        self._jump(loop, state)
        left |= self._broken
        self._broken, self._continued = outer
        return left

    def _switch(self, switch: Stmt, state: State) -> State:
        outer = self._broken, self._dispatched, self._has_default
        self._broken, self._dispatched, self._has_default = NEVER, state, False
        after = self.run(switch.body[0], NEVER) | self._broken
        after |= NEVER if self._has_default else state
        self._broken, self._dispatched, self._has_default = outer
        return after
