"""Confirms that our selects leave a managed window meaning what the program meant.

It runs the emitted C, in which our selects and the ones that we dropped are marked, and follows
two banks along each path: the one that the program as written has, and the one that is really in
force. Whatever can observe the bank must find the two equal. In a function without selects of its
own, a paged object must be in view instead. Each function is run once for each pair that it is
called with. Only the device model is shared with the placement.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable
from typing import NamedTuple

from sdcc_pcsp.frontend.lvalues import root_of
from sdcc_pcsp.frontend.tree import (
    LOOPS,
    SEQUENCED,
    STORES,
    Expr,
    Function,
    Kind,
    Op,
    Stmt,
    Storage,
    Symbol,
    Unit,
)
from sdcc_pcsp.target.managed_window import ManagedWindow, only_idles
from sdcc_pcsp.verify.asm.paging import Proof
from sdcc_pcsp.verify.expressions import ENTRY, NEVER, Evaluator, State
from sdcc_pcsp.verify.program import Fault, Verdict
from sdcc_pcsp.verify.statements import returns_with

SELECT, WRITTEN, READ = "__pcsp_select_page", "__pcsp_written_page", "__pcsp_read_page"
DECLARATIONS = f"void {SELECT}(int); void {WRITTEN}(int); int {READ}(void);\n"

# A bank is its number, or one of these:
_CALLERS = "the caller's"  # that the program as written enters the function with
_FOUND = "another"  # that the function is really entered with, if that differs
_LATEST = "the latest"  # left by the last call or store whose outcome is not known
_STALE = "an earlier"

_Bank = int | str


class _Path(NamedTuple):
    written: _Bank
    actual: _Bank
    held: frozenset[tuple[Symbol, _Bank]] = frozenset()  # what we have read into locals

    def forgetting_latest(self) -> _Path:
        def aged(bank: _Bank) -> _Bank:
            return _STALE if bank == _LATEST else bank

        held = frozenset((local, aged(bank)) for local, bank in self.held)
        return _Path(aged(self.written), aged(self.actual), held)

    def after_writing(self, bank: _Bank) -> _Path:
        path = self.forgetting_latest() if bank == _LATEST else self
        return _Path(bank, bank, path.held)


def check_managed(
    unit: Unit, managed: ManagedWindow, by_hand: Container[str], keeping: Container[str]
) -> tuple[Verdict, Proof]:
    """`by_hand` names the functions that select by hand, and `keeping` those said not to."""
    program = _ProgramCheck(unit, managed, by_hand, keeping)
    while program.is_unsettled:
        program.is_unsettled, program.visited = False, {}
        for function in unit.functions.values():
            if not (function.symbol.is_private and program.is_direct(function.symbol)):
                program.call_from_outside(function)
    verdict = Verdict(sorted(program.faults), len(program.judged), set(), {})
    return verdict, Proof(managed, unit, program.objects_in_view(), program.keeping_functions())


class _ProgramCheck:
    def __init__(
        self, unit: Unit, managed: ManagedWindow, by_hand: Container[str], keeping: Container[str]
    ) -> None:
        self.unit, self.managed, self.by_hand, self.keeping = unit, managed, by_hand, keeping
        self.faults: set[Fault] = set()
        self.judged: set[Expr | Stmt] = set()
        self.in_view: dict[Expr, bool] = {}  # the paged accesses that are reached
        self.visited: dict[tuple[Function, _Path], bool] = {}  # True while it is being run
        self.is_unsettled = True
        self._exits: dict[tuple[Function, _Path], set[_Path]] = defaultdict(set)
        self._recursive: set[tuple[Function, _Path]] = set()

    def is_direct(self, symbol: Symbol) -> bool:
        far = self.managed.target.banked_calls and not symbol.has("__nonbanked")
        return not (far or any(map(symbol.has, ("__banked", "__naked", "__interrupt"))))

    def call_from_outside(self, function: Function) -> None:
        managed = self.managed
        vector = managed.device.vector_bank(function.symbol, managed.cell)
        bank = vector if vector is not None and managed.restored_by_hardware else _CALLERS
        for path in self.exits(function, _Path(bank, bank)):
            self.judge(function.body, function, path, path.actual == path.written)

    def exits(self, function: Function, entry: _Path) -> set[_Path]:
        key = function, entry
        if self.visited.get(key):
            self._recursive.add(key)
        elif key not in self.visited:
            self.visited[key] = True
            found = _FunctionCheck(self, function, entry).exits()
            self.is_unsettled |= key in self._recursive and not found <= self._exits[key]
            self._exits[key] |= found
            self.visited[key] = False
        return self._exits[key]

    def judge(self, where: Expr | Stmt, function: Function, path: _Path, is_right: bool) -> None:
        self.judged.add(where)
        if not is_right:
            what = "the return" if where is function.body else f"'{self.unit.quote(where)}'"
            message = (
                f"on some path {what} in {function.name}() runs under {self._describe(path.actual)}"
            )
            token = where.last if where is function.body else where.first
            self.faults.add(
                Fault(self.unit.tokens.location(token), f"{message}, which is the wrong one")
            )

    def objects_in_view(self) -> dict[str, dict[str, bool]]:
        found: dict[str, dict[str, bool]] = {}
        for function in dict.fromkeys(function for function, _ in self._exits):
            own = found[function.name] = {}
            for node in filter(self.managed.place, function.nodes):
                if symbol := root_of(node.operands[0]).symbol:
                    own[symbol.name] = own.get(symbol.name, True) and self.in_view.get(node, False)
        return found

    def keeping_functions(self) -> set[str]:
        runs = self._exits.items()
        changing = {f for (f, entry), exits in runs for p in exits if p.actual != entry.actual}
        return {function.name for function, _ in self._exits if function not in changing}

    def _describe(self, bank: _Bank) -> str:
        cell = self.managed.cell
        return cell.describe(bank) if isinstance(bank, int) else f"{bank} {cell.noun}"


class _FunctionCheck(Evaluator):
    """One function from one entry. A state has a bit for each path; ENTRY is the first."""

    def __init__(self, program: _ProgramCheck, function: Function, entry: _Path) -> None:
        self._program, self._managed, self._function = program, program.managed, function
        self._paths, self._bits = [entry], {entry: ENTRY}
        self._values: dict[tuple[Expr, State], State] = {}
        self._borrows = function.name not in program.by_hand
        given = list(function.assignments())
        self._reads = {value: local for local, value in given if _marker(value) == READ}
        spoilt = {local for local, value in given if not self._loads_register(value)}
        self._saves = {
            value: local
            for local, value in given
            if local not in spoilt and local.storage is Storage.AUTO and not local.address_taken
            if local not in function.parameters
        }
        self._saved: dict[Symbol | None, set[_Bank]] = {
            local: set() for local in self._saves.values()
        }
        self._fences = _fences(function, self._managed) if self._managed.exposed else set()

    def in_critical(self, state: State) -> State:
        return state

    def exits(self) -> set[_Path]:
        while True:
            known = sum(map(len, self._saved.values()))
            self._values.clear()
            state = returns_with(self._function, self)
            if known == sum(map(len, self._saved.values())):
                return {
                    self._returning(path._replace(held=frozenset())) for path in self._each(state)
                }

    def boundary(self, statement: Stmt, state: State) -> None:
        if statement in self._fences:
            self._observe(statement, state)

    def value(self, node: Expr, state: State) -> State:
        if (node, state) not in self._values:
            self._values[node, state] = self._value(node, state)
        return self._values[node, state]

    def _value(self, node: Expr, state: State) -> State:
        if state == NEVER:
            return NEVER
        if node.op is Op.CONDITIONAL:
            true, false = self.test(node.operands[0], state)
            return self.value(node.operands[1], true) | self.value(node.operands[2], false)
        if node.op in SEQUENCED:
            true, false = self.test(node, state)
            return true | false
        if _marker(node):
            return self._state(self._marked(node, path) for path in self._each(state))
        state = self._in_any_order(node, state)
        self._access(node, state)
        if not self._managed.is_actor(node):
            return state
        return self._state(after for path in self._each(state) for after in self._act(node, path))

    def _in_any_order(self, node: Expr, state: State) -> State:
        """An operand may come after any other that changes the bank, or before it."""
        if node.op is Op.LIST and not node.text:
            for operand in node.operands:
                state = self.value(operand, state)
            return state
        changed = {o: after for o in node.operands if (after := self.value(o, state)) != state}
        result = NEVER if changed else state
        for first, after in changed.items():
            last = [self.value(other, after) for other in node.operands if other is not first]
            for each in last if len(changed) > 1 else [after]:
                result |= each
        return result

    def _marked(self, call: Expr, path: _Path) -> _Path:
        if local := self._reads.get(call):
            return path._replace(held=frozenset({**dict(path.held), local: path.actual}.items()))
        argument = call.operands[1]
        bank: _Bank | None = argument.value
        if bank is None:
            bank = next(
                (b for local, b in path.held if local is argument.operands[0].symbol), _STALE
            )
        return (
            path._replace(actual=bank) if _marker(call) == SELECT else path._replace(written=bank)
        )

    def _access(self, node: Expr, state: State) -> None:
        managed, program = self._managed, self._program
        if local := self._saves.get(node):
            self._saved[local].update(path.written for path in self._each(state))
        if place := managed.place(node):
            for path in self._each(state):
                in_view = isinstance(path.actual, int) and place.shows(path.actual)
                program.in_view[node] = program.in_view.get(node, True) and in_view
                if self._borrows:
                    program.judge(node, self._function, path, in_view)
        if self._borrows and (place or node.op is Op.STRING):
            return
        if managed.depends(node) and not self._overwrites(node):
            self._observe(node, state)

    def _observe(self, where: Expr | Stmt, state: State) -> None:
        """Where the bank cannot be read, a function that borrows it cannot give it back."""
        for path in self._each(state) if self._managed.read or not self._borrows else ():
            self._program.judge(where, self._function, path, path.actual == path.written)

    def _act(self, node: Expr, path: _Path) -> list[_Path]:
        program, symbol = self._program, node.callee
        if node.op in STORES:
            value = node.operands[-1]
            is_copy = (
                node.text == "="
                and value.op is Op.LOAD
                and self._managed.is_register(node.operands[0])
            )
            banks = self._saved.get(value.operands[0].symbol if is_copy else None, [_LATEST])
            return [path.after_writing(bank) for bank in banks]
        direct = symbol is not None and program.is_direct(symbol)
        body = program.unit.callee(node) if direct else None
        if body is None or self._managed.holds_code or body.symbol.has("__critical"):
            self._observe(node, self._state([path]))
        if symbol and symbol.noreturn and not body:
            return []
        if body and self._borrows and not self._managed.read and path.actual != path.written:
            # The callee gets the borrowed bank, as there is no way to give it the earlier one.
            path = path.after_writing(path.actual if isinstance(path.actual, int) else _LATEST)
        if body:
            return self._call(body, path)
        keeps = (
            symbol
            and direct
            and (symbol.name.startswith("__builtin_") or symbol.name in program.keeping)
        )
        idles = node.op is Op.ASSEMBLY and only_idles(node, program.unit)
        return [path if keeps or idles else path.after_writing(_LATEST)]

    def _call(self, callee: Function, path: _Path) -> list[_Path]:
        written = path.written if isinstance(path.written, int) else _CALLERS
        actual = path.actual if isinstance(path.actual, int) else _FOUND
        entry = _Path(written, written if path.actual == path.written else actual)
        found = []
        for left in list(self._program.exits(callee, entry)):
            ours = path.forgetting_latest() if _LATEST in left else path
            names: dict[_Bank, _Bank] = {_CALLERS: ours.written, _FOUND: ours.actual}
            found.append(
                _Path(
                    names.get(left.written, left.written),
                    names.get(left.actual, left.actual),
                    ours.held,
                )
            )
        return [] if callee.symbol.noreturn else found

    def _returning(self, path: _Path) -> _Path:
        """A function that borrows the window may undo what its callees did to it."""
        entry, symbol = self._paths[0], self._function.symbol
        if not self._borrows or path.actual == path.written:
            return path
        if path.actual == entry.actual:
            return entry
        restored = symbol.has("__interrupt") and self._managed.restored_by_hardware
        excused = symbol.name == "main" or restored or not self._managed.read
        return path.after_writing(_LATEST) if excused else path

    def _loads_register(self, value: Expr) -> bool:
        return value.op is Op.LOAD and self._managed.is_register(value.operands[0])

    def _overwrites(self, node: Expr) -> bool:
        is_plain = node.op is Op.ASSIGN and node.text == "=" and not self._managed.window.unlock
        effect = self._managed.device.register_effect(node.operands[0]) if is_plain else None
        return effect is not None and self._managed.cell in effect.selects

    def _each(self, state: State) -> list[_Path]:
        return [path for index, path in enumerate(self._paths) if state >> index & 1]

    def _state(self, paths: Iterable[_Path]) -> State:
        state = NEVER
        for path in paths:
            if path not in self._bits:
                self._bits[path] = 1 << len(self._paths)
                self._paths.append(path)
            state |= self._bits[path]
        return state


def _marker(node: Expr) -> str:
    return node.callee.name if node.callee and node.callee.name in (SELECT, WRITTEN, READ) else ""


def _fences(function: Function, managed: ManagedWindow) -> set[Stmt]:
    """Critical blocks, and the bodies of loops that may only be waiting for an interrupt."""
    found = {statement for statement in function.statements if statement.kind is Kind.CRITICAL}
    for loop in (statement for statement in function.statements if statement.kind in LOOPS):
        nodes = (n for inner in loop.walk() for expr in inner.expressions() for n in expr.walk())
        if not (loop.expr and loop.expr.value == 0) and not any(
            _marker(n) or managed.place(n) for n in nodes
        ):
            found.add(loop.body[0])
    return found
