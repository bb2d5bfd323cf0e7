"""Works out what each function leaves and is called with, then judges every access."""

from collections.abc import Container, Mapping
from typing import NamedTuple

from sdcc_pcsp.errors import Location, PcspError, SourceError
from sdcc_pcsp.frontend.lvalues import Register, register_of
from sdcc_pcsp.frontend.tree import STORES, Expr, Function, Op, Storage, Symbol, Unit
from sdcc_pcsp.verify.expressions import (
    ENTRY,
    INTERRUPTED,
    NEVER,
    UNKNOWN,
    Evaluator,
    Rules,
    State,
    substitute,
)
from sdcc_pcsp.verify.statements import returns_with


class Assumptions(NamedTuple):
    """What the C cannot tell, and the verifier takes on trust."""

    windows: Mapping[str, str]  # by selector; a selector left out must be empty
    aliases: Mapping[str, str] = {}  # other names for selectors
    registers: Mapping[Register, Container[str]] = {}  # the windows that a store changes
    keeps: Container[str] = ()  # functions elsewhere that change no window
    leaves: Mapping[str, tuple[str, ...]] = {}  # functions elsewhere, and the selectors they end on
    banked_calls: bool = False
    followed: Mapping[Expr, tuple[str, ...]] = {}  # the selectors for each use of a plain pointer


class Fault(NamedTuple):
    location: Location
    message: str


class Verdict(NamedTuple):
    faults: list[Fault]
    accesses: int  # how many were judged
    keeps: set[str]  # the functions that change no window
    leaves: dict[str, list[str]]  # the selectors whose banks each function is sure to return with

    def require_right(self, replayed: str | None) -> None:
        """Stop at the first fault. `replayed` is the file that the placement came from, if any."""
        for location, fault in self.faults:
            if replayed:
                raise PcspError(f"the placements in {replayed} are wrong: {fault}", location)
            raise SourceError(f"the verifier rejects our own placement: {fault}", location)


def check(unit: Unit, assumed: Assumptions) -> Verdict:
    faults = [
        Fault(Location(unit.tokens.source), f"'{space.name}' is in no window")
        for space in unit.spaces.values()
        if space.selector not in assumed.windows and not _does_nothing(unit, space.selector)
    ]
    keeps, accesses = set(unit.functions), 0
    leaves: dict[str, list[str]] = {name: [] for name in unit.functions}
    for name in dict.fromkeys(assumed.windows.values()):
        window = _WindowCheck(unit, assumed, name)
        faults += window.faults()
        accesses += sum(len(evaluator.accesses) for evaluator in window.evaluators.values())
        for function, state in window.results.items():
            if state & ~ENTRY:
                keeps.discard(function.name)
            leaves[function.name] += [s for s, bank in window.banks.items() if bank == state]
    return Verdict(sorted(faults), accesses, keeps, leaves)


def _does_nothing(unit: Unit, selector: str) -> bool:
    function = unit.functions.get(selector)
    return function is not None and not function.nodes


class _WindowCheck:
    def __init__(self, unit: Unit, assumed: Assumptions, name: str) -> None:
        self._unit, self._assumed, self._name = unit, assumed, name
        selectors = [selector for selector, window in assumed.windows.items() if window == name]
        self.banks = {selector: 8 << index for index, selector in enumerate(selectors)}
        self.results = dict.fromkeys(unit.functions.values(), NEVER)
        self.evaluators: dict[Function, Evaluator] = {}
        self._callers: dict[Function, dict[Function, None]] = {f: {} for f in self.results}
        # Also where control never comes: a function that is called only there never runs.
        calls = ((f, call.callee) for f in self.results for call in f.calls)
        self._called = {s.name for f, s in calls if s and s is not f.symbol and self._is_direct(s)}
        self._rules = Rules(
            self.banks, self._outcome, assumed.followed, critical=ENTRY | INTERRUPTED
        )
        self._find_results()

    def faults(self) -> list[Fault]:
        faults = []
        for function, entry in self._entries().items():
            for (node, selector), state in self.evaluators[function].accesses.items():
                wrong = substitute(state, entry) & ~self.banks[selector]
                if wrong:
                    message = (
                        f"'{self._unit.quote(node)}' in {function.name}() needs"
                        f" {self._describe(self.banks[selector])}, but on some path"
                        f" {self._describe(wrong)} is in force"
                    )
                    faults.append(Fault(self._unit.tokens.location(node.first), message))
        return faults

    def _describe(self, state: State) -> str:
        spaces = self._unit.spaces.values()
        names = [space.name for space in spaces if self.banks.get(space.selector, NEVER) & state]
        return names[0] if names else "an unknown bank"

    def _find_results(self) -> None:
        pending = dict.fromkeys(reversed(self.results))
        later: list[Function] = []
        while pending:
            self._current, _ = pending.popitem()
            evaluator = self.evaluators[self._current] = Evaluator(self._rules)
            result = returns_with(self._current, evaluator) & ~INTERRUPTED
            result |= self.results[self._current]
            if result != self.results[self._current]:
                self.results[self._current] = result
                later += self._callers[self._current]
            if not pending:
                pending, later = dict.fromkeys(later), []

    def _entries(self) -> dict[Function, State]:
        # Until a critical function has begun, a handler may change the bank.
        entries = {
            function: NEVER if self._sees_all_calls(function) else UNKNOWN
            for function in self.results
        }
        pending = list(entries)
        while pending:
            caller = pending.pop()
            for call, state in self.evaluators[caller].calls.items():
                callee = self._body(call.callee)
                arriving = substitute(state, entries[caller]) if entries[caller] else NEVER
                if callee and arriving & ~entries[callee]:
                    entries[callee] |= arriving
                    pending.append(callee)
        return entries

    def _sees_all_calls(self, function: Function) -> bool:
        symbol = function.symbol
        called = function.name in self._called and not symbol.has("__critical")
        return symbol.storage is Storage.STATIC and not symbol.address_taken and called

    def _is_direct(self, symbol: Symbol) -> bool:
        """Whether a call runs the function's C and nothing else."""
        if symbol.has("__naked") or symbol.has("__banked"):
            return False
        return not self._assumed.banked_calls or symbol.has("__nonbanked")

    def _body(self, symbol: Symbol | None) -> Function | None:
        return self._unit.functions.get(symbol.name) if symbol and self._is_direct(symbol) else None

    def _outcome(self, node: Expr) -> State:
        assumed = self._assumed
        if node.op in STORES and assumed.registers:
            register = register_of(node.operands[0])
            changed = register is not None and self._name in assumed.registers.get(register, ())
            return UNKNOWN if changed else ENTRY
        if node.op is not Op.CALL:
            return UNKNOWN if node.op is Op.ASSEMBLY else ENTRY
        symbol = node.callee
        if symbol is None:
            return UNKNOWN
        name = assumed.aliases.get(symbol.name, symbol.name)
        if name in assumed.windows:
            return self.banks.get(name, ENTRY)
        if name.startswith("__builtin_") or (name in assumed.keeps and self._is_direct(symbol)):
            return ENTRY
        if body := self._body(symbol):
            self._callers[body][self._current] = None
            result = self.results[body]
            return UNKNOWN if symbol.has("__critical") and result & ~ENTRY else result
        promised = assumed.leaves.get(name, ()) if self._is_direct(symbol) else ()
        return next((self.banks[s] for s in promised if s in self.banks), UNKNOWN)
