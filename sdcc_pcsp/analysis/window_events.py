"""What each node of a file does to one window, in the terms of `source_banks`."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from sdcc_pcsp.analysis import library
from sdcc_pcsp.analysis.call_graph import CallGraph, is_banked, is_direct
from sdcc_pcsp.analysis.code_banks import CodeBanks
from sdcc_pcsp.analysis.evaluation import GraphOf
from sdcc_pcsp.analysis.observers import Shadows, enables_interrupts
from sdcc_pcsp.analysis.pointer_uses import Use
from sdcc_pcsp.analysis.points_to import PointsTo
from sdcc_pcsp.analysis.possible_selects import possible_selects, sounds_like_a_select
from sdcc_pcsp.analysis.source_banks import (
    ENTRY,
    NOTHING,
    UNSEEN,
    Cause,
    Event,
    Events,
    SourceBanks,
)
from sdcc_pcsp.analysis.spaces import AddressSpaces
from sdcc_pcsp.frontend.expressions import signature
from sdcc_pcsp.frontend.lvalues import root_of
from sdcc_pcsp.frontend.tree import ACCESSES, STORES, Expr, Function, Op, Symbol, Unit
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.windows import Bank

_BY_HAND = frozenset({Event(Cause.BY_HAND)})
_MAY_CHANGE = frozenset({ENTRY, UNSEEN})


@dataclass(frozen=True, eq=False)
class WindowEvents:
    """`keeping` names the functions that are known to return with the bank that they found."""

    window: str
    unit: Unit
    target: Target
    spaces: AddressSpaces
    code: CodeBanks
    points_to: PointsTo
    shadows: Shadows
    graph_of: GraphOf
    keeping: Container[str]

    @property
    def holds_code(self) -> bool:
        return self.window in self.code.windows

    def runs_in_window(self, function: Function) -> bool:
        return self.code.runs_in(self.window, function)

    def has_own_bank(self, function: Symbol) -> bool:
        """Whether it runs with its own bank in this window, so that no other can be lent it."""
        if self.window in self.code.trampolined and is_banked(function, self.target):
            return not function.name.startswith("__builtin_")
        body = self.unit.functions.get(function.name)
        return body is not None and self.runs_in_window(body)

    def switches_in(self, call: Expr) -> bool:
        if call.callee or call.op is not Op.CALL:
            return call.callee is not None and self.has_own_bank(call.callee)
        attributes = signature(call.operands[0]).attributes
        return self.window in self.code.trampolined and "__banked" in attributes

    def body_of(self, node: Expr) -> Function | None:
        return self._body(node.callee) if node.callee else None

    def reached(self, function: Function) -> set[Function]:
        return set(self.graph.reached(function))

    def needing_callers_bank(self, function: Function) -> Expr | None:
        """What it may run that goes wrong if a caller's code bank is not in view.

        That is a call through a pointer from elsewhere, or a read of the file's banked constants.
        """
        reached = self.graph.reached(function) if function in self.serving_banks else ()
        for node in (node for each in reached for node in each.nodes):
            symbol = root_of(node.operands[0]).symbol if node.op is Op.LOAD else None
            if symbol and symbol.defined and self.code.may_hold(symbol):
                return node
            is_open = node.op is Op.CALL and self.points_to.may_call_others(node)
            if is_open and not self.switches_in(node):
                return node
        return None

    def is_opaque(self, function: Function) -> bool:
        """Whether it may use its arguments in ways that its C does not show."""
        return function.symbol.type.variadic or function.has_assembly

    @cached_property
    def graph(self) -> CallGraph[Function]:
        callees = self.points_to.callees
        return CallGraph(
            {
                f: filter(
                    None, (self._body(symbol) for call in f.calls for symbol in callees[call])
                )
                for f in self.unit.functions.values()
            }
        )

    @cached_property
    def serving_banks(self) -> set[Function]:
        """The functions that code in the window may be waiting for."""
        functions = self.unit.functions.values() if self.holds_code else ()
        called = (f for f in functions if self.code.may_return_into(self.window, f))
        return set(self.graph.reached(*called))

    @cached_property
    def has_hand_selects(self) -> bool:
        selectors = self.spaces.by_selector
        own = (f for f in self.unit.functions.values() if f.name not in selectors)
        return any(self.selects_by_hand(node) for f in own for node in f.nodes)

    def selects_by_hand(self, node: Expr) -> bool:
        return any(event.cause is Cause.BY_HAND for event in self._effects.get(node, ()))

    def source_banks(
        self,
        needs: Mapping[Expr, Bank],
        uses: Sequence[Use],
        functions: Iterable[Function],
        returning: str = "",
    ) -> SourceBanks:
        """For the uses, calls and device stores in `functions`.

        `needs` has the banks of the plain pointers that are known so far. Calls of `returning`
        count as selects by hand.
        """
        watched = {*(use.node for use in uses), *self._bodies, *self.possible_selects}

        def effect(node: Expr, leaves: Mapping[Function, Events]) -> Events:
            if returning and node.callee and node.callee.name == returning:
                return _BY_HAND
            events = self._effects.get(node, NOTHING)
            if bodies := self._bodies.get(node):
                left = (self._left_by(body, leaves[body]) for body in bodies)
                events = self._effects.get(node, frozenset()).union(*left)
            if node in self.possible_selects:
                events = NOTHING | {Event(Cause.DEVICE, None, node)}
            if node in needs and ENTRY in events:
                events = events - NOTHING | {Event(Cause.ACCESS, needs[node])}
            return events

        return SourceBanks(self.graph, self.graph_of, effect, watched, list(functions))

    def called_by_hand(
        self, source: SourceBanks, needs: Container[Expr]
    ) -> dict[Function, set[Event]]:
        """For each function, the selects written by hand that a caller may have in force."""
        found: dict[Function, set[Event]] = {f: set() for f in self.unit.functions.values()}
        pending = list(found) if self.has_hand_selects else []
        while pending:
            caller = pending.pop()
            for call in (call for call in caller.calls if call not in needs):
                events = source.before(call)
                given = {event for event in events if event.cause is Cause.BY_HAND}
                given |= found[caller] if ENTRY in events else set()
                for callee in self._bodies.get(call, ()):
                    if not given <= found[callee]:
                        found[callee] |= given
                        pending.append(callee)
        return found

    def _left_by(self, body: Function, events: Events) -> Events:
        """A function that reads the bank, and passes that to its last select, puts it back."""
        if events.isdisjoint(_BY_HAND) or not self._passes_last(body, self.shadows.saves):
            return events
        is_sure = self._passes_last(body, self.shadows.sure_saves)
        return (events - _BY_HAND if is_sure else events) | {UNSEEN}

    def _body(self, symbol: Symbol) -> Function | None:
        is_plain = is_direct(symbol, self.target) and symbol.name not in self.spaces.by_selector
        return self.unit.functions.get(symbol.name) if is_plain else None

    @cached_property
    def possible_selects(self) -> set[Expr]:
        if self.holds_code:
            return set()
        found = possible_selects(self.unit, self.spaces, self.target) - self.shadows.restores
        return {node for node in found if not self.selects_by_hand(node)}

    def _passes_last(self, function: Function, saves: set[Expr]) -> bool:
        def selects(node: Expr) -> bool:
            reached = self.graph.reached(*self._bodies.get(node, ()))
            return any(map(self.selects_by_hand, [node, *(n for f in reached for n in f.nodes)]))

        held = {own for own, value in function.assignments() if not saves.isdisjoint(value.walk())}
        selecting = filter(selects, function.nodes if held else ())
        last = max(selecting, key=lambda node: node.last, default=None)
        return bool(last and last.op is Op.CALL and any(n.symbol in held for n in last.walk()))

    @cached_property
    def _bodies(self) -> dict[Expr, list[Function]]:
        return {
            call: [body for s in symbols if not self._called(s) and (body := self._body(s))]
            for call, symbols in self.points_to.callees.items()
        }

    @cached_property
    def _effects(self) -> dict[Expr, Events]:
        """Less those of the functions that we can see."""
        return {n: events for n in self.unit.nodes() if (events := self._effect(n))}

    def _effect(self, node: Expr) -> Events | None:
        if node.op is Op.CALL:
            symbols = self.points_to.callees[node]
            is_open = not node.callee and self.points_to.may_call_others(node)
            return frozenset().union(*map(self._called, symbols), _MAY_CHANGE if is_open else ())
        if node.op not in ACCESSES:
            return _MAY_CHANGE if node.op is Op.ASSEMBLY else None
        lvalue = node.operands[0]
        if bank := self.spaces.bank_of(lvalue.type.space):
            return frozenset({Event(Cause.ACCESS, bank)}) if bank.window == self.window else None
        if node.op not in STORES:
            return None
        is_written = self.window in self.spaces.windows_written(lvalue)
        if node in self.shadows.restores:
            doubt = () if node in self.shadows.sure_restores else _BY_HAND
            return frozenset({UNSEEN, *doubt}) if is_written else _MAY_CHANGE
        if is_written:
            return _BY_HAND
        return _MAY_CHANGE if enables_interrupts(node, self.spaces.device, self.target) else None

    def _called(self, symbol: Symbol) -> Events:
        """Empty if its body tells."""
        name = symbol.name
        if bank := self.spaces.by_selector.get(name):
            is_ours = bank.window == self.window
            return frozenset({Event(Cause.BY_HAND, bank)}) if is_ours else NOTHING
        if name in self.spaces.selecting_functions(self.window):
            return _BY_HAND
        if name in self.keeping:
            return NOTHING
        if self.holds_code and self.code.restores(self.window, symbol):
            return NOTHING | self._beside_code_banks(name)
        if self._body(symbol):
            return frozenset()
        if self.holds_code and sounds_like_a_select(name) and "ram" not in name.lower():
            return _BY_HAND
        return NOTHING if name in library.PURE or name.startswith("__builtin_") else _MAY_CHANGE

    def _beside_code_banks(self, name: str) -> Events:
        """Without a model, RAM may share our window with the code banks, and does not come back."""
        others = {b for b in self.spaces.banks if b.window == self.window} - self.code.banks
        body = self.unit.functions.get(name)
        if not (others and body):
            return frozenset({UNSEEN} if others else ())
        nodes = (node for each in self.graph.reached(body) for node in each.nodes)
        places = (self.points_to.places[node.operands[0]] for node in nodes if node.op in ACCESSES)
        spaces = {each.space for own in places for each in self.points_to.memory.concrete(own)}
        used = others.intersection(map(self.spaces.bank_of, spaces))
        return frozenset(Event(Cause.ACCESS, bank) for bank in used)
