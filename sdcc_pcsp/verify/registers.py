"""Confirms that no variable is read after another one has been written to its register.

It runs forward over the statements, and so shares no graph, liveness or interference with the
allocator. The state has two bits for each variable: its register may have been overwritten, and it
may still hold the value that it had on entry. Paths join by union.
"""

from collections.abc import Mapping

from sdcc_pcsp.frontend.tree import ACCESSES, SEQUENCED, STORES, Expr, Function, Op, Symbol
from sdcc_pcsp.verify.expressions import ENTRY, NEVER, Evaluator, Rules, State
from sdcc_pcsp.verify.statements import returns_with

_REACHED = 2  # keeps a state without any other bit apart from NEVER


def interferences(
    function: Function, registers: Mapping[Symbol, int | None], count: int
) -> list[str]:
    """What is wrong with an allocation to `count` registers; nothing if it is right."""
    kept = {symbol: register for symbol, register in registers.items() if register is not None}
    machine = _Machine(function, kept)
    returns_with(function, machine)
    faults = [f"{s.name} has no such register" for s, r in kept.items() if not 0 <= r < count]
    faults += [f"{symbol.name} is read after it was overwritten" for symbol in machine.lost]
    arriving: dict[int, Symbol] = {}
    for symbol in function.parameters:
        if symbol in machine.passed and arriving.setdefault(kept[symbol], symbol) is not symbol:
            faults.append(f"{symbol.name} arrives in the register of {arriving[kept[symbol]].name}")
    return faults


class _Machine(Evaluator):
    """The walk starts from the state ENTRY, which the first expression on a path spells out."""

    def __init__(self, function: Function, kept: Mapping[Symbol, int]) -> None:
        super().__init__(Rules({}, lambda _: ENTRY))
        self._overwritten = {symbol: 4 << 2 * index for index, symbol in enumerate(kept)}
        self._on_entry = 2 * sum(self._overwritten.values())
        sharing: dict[int, State] = {}
        for symbol, register in kept.items():
            sharing[register] = sharing.get(register, 0) | self._overwritten[symbol]
        self._victims = {s: sharing[kept[s]] & ~bit for s, bit in self._overwritten.items()}
        self._initialises = {
            declarator.init: declarator.symbol
            for statement in function.statements
            for declarator in statement.declarators
        }
        self._harms: dict[Expr, State] = {}
        self.lost: dict[Symbol, None] = {}
        self.passed: set[Symbol] = set()  # those whose value on entry is read

    def value(self, node: Expr, state: State) -> State:
        if state == NEVER:
            return NEVER
        if state & ENTRY:
            state = state & ~ENTRY | _REACHED | self._on_entry
        if node.op is Op.CONDITIONAL:
            true, false = self.test(node.operands[0], state)
            state = self.value(node.operands[1], true) | self.value(node.operands[2], false)
        elif node.op in SEQUENCED:
            true, false = self.test(node, state)
            state = true | false
        else:
            state = self._in_any_order(node, state)
        if node.op in ACCESSES:
            if node.text != "=":
                self._read(node.operands[0].symbol, state)
            if node.op is not Op.LOAD:
                state = self._write(node.operands[0].symbol, state)
        if node.callee and node.callee.noreturn:
            return NEVER
        return self._write(self._initialises.get(node), state)

    def _in_any_order(self, node: Expr, state: State) -> State:
        """Each operand may come after all of the others, or before them."""
        if node.op is Op.LIST or not self._harm(node):
            for operand in node.operands:
                state = self.value(operand, state)
            return state
        after = state
        for operand in node.operands:
            others = NEVER
            for other in node.operands:
                others |= NEVER if other is operand else self._harm(other)
            # What an operand writes stays written, unless another may overwrite it afterwards.
            own = self.value(operand, state | others)
            after = after & own | own & ~state | others
        return after

    def _harm(self, node: Expr) -> State:
        """The variables that evaluating a node may overwrite."""
        if node not in self._harms:
            symbol = node.operands[0].symbol if node.op in STORES else None
            harm = self._victims.get(symbol, NEVER) if symbol else NEVER
            for operand in node.operands:
                harm |= self._harm(operand)
            self._harms[node] = harm
        return self._harms[node]

    def _read(self, symbol: Symbol | None, state: State) -> None:
        if symbol and (bit := self._overwritten.get(symbol)):
            if state & bit:
                self.lost[symbol] = None
            if state & 2 * bit:
                self.passed.add(symbol)

    def _write(self, symbol: Symbol | None, state: State) -> State:
        if symbol and state and (bit := self._overwritten.get(symbol)):
            return state & ~(3 * bit) | self._victims[symbol]
        return state
