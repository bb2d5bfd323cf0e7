"""What each call in a file does to the windows.

A callee keeps a window's bank only if we can see that nothing in it, or in what it calls, touches
that window or may write its register. Whatever we cannot see forgets the bank.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from sdcc_pcsp.analysis import accesses
from sdcc_pcsp.analysis.accesses import Effect
from sdcc_pcsp.analysis.external import ExternalSummary
from sdcc_pcsp.analysis.pointers import lets_addresses_escape
from sdcc_pcsp.frontend.lvalues import Register, register_of
from sdcc_pcsp.frontend.tree import Expr, Function, Op, Storage, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.target.device import Layout


@dataclass(slots=True)
class FunctionSummary:
    """What a function does. `disturbs` and `sees_window` take in its callees."""

    shadows: set[Register]  # places that may hold the number of the bank
    restored: set[Register]  # places that it saves and writes back
    disturbs: set[str] = field(default_factory=set)
    sees_window: bool = False
    writes_device: bool = False  # which may be a bank register that nobody told us of
    callers: list[Function] = field(default_factory=list)


class Summaries:
    """`promises` are about functions of other files. Without `trusting`, every call forgets."""

    def __init__(
        self,
        unit: Unit,
        layout: Layout,
        promises: Mapping[str, ExternalSummary],
        *,
        banked_calls: bool,
        trusting: bool,
    ) -> None:
        self.layout = layout
        self.unit = unit
        self._promises = promises
        self._banked_calls = banked_calls
        self._trusting = trusting
        self._forget = Effect(layout.everywhere)
        self.of: dict[Function, FunctionSummary] = {}
        for function in unit.functions.values():
            saved, restored = accesses.saved_registers(function)
            self.of[function] = FunctionSummary(saved | layout.registers.keys(), restored)
        # Such a file selects by touching an object or calling a selector, and then uses a pointer.
        self.selects_by_hand = lets_addresses_escape(unit)
        for function in unit.functions.values():
            self._observe(function)
        self._spread_to_callers()

    def effect(self, node: Expr, caller: Function) -> Effect | None:
        """What one node does to the windows, once its operands are evaluated.

        A call that keeps every bank but may look into a window has an effect on none. That sets
        it apart from the rest of its expression, whose selects stock never puts before it.
        """
        effect = self._change(node, caller)
        if effect is None and node.op is Op.CALL and self.sees_window(node, caller):
            return Effect(frozenset())
        return effect

    def _change(self, node: Expr, caller: Function) -> Effect | None:
        if node.op is Op.ASSEMBLY:
            return self._forget
        if node.op in (Op.ASSIGN, Op.INCREMENT):
            target = node.operands[0]
            if register_of(target) in self.of[caller].restored:
                return self._forget
            windows = self.layout.windows_written(target)
            return Effect(windows) if windows else None
        if node.op is not Op.CALL:
            return None
        body = self.body_of(node)
        effect = self._unseen_call(node.callee)
        if body:
            effect = Effect(frozenset(self.of[body].disturbs), callee=body)
        # Stock selects again after every call, which mends a bank that was changed by a store.
        if self.of[caller].writes_device and effect.windows != self.layout.everywhere:
            effect = effect._replace(windows=self.layout.everywhere)
        return effect if effect.windows else None

    def sees_window(self, node: Expr, caller: Function) -> bool:
        if node.op is not Op.CALL:
            return accesses.sees_window(node, self.of[caller].shadows)
        if self.selects_by_hand:
            return True
        if body := self.body_of(node):
            return self.of[body].sees_window and not self.may_expect(body)
        if node.callee and node.callee.name in self._promises:
            return True
        return any(argument.type.shape is Shape.POINTER for argument in node.operands[1:])

    def body_of(self, call: Expr) -> Function | None:
        """The callee, if the code that we see is all that the call runs."""
        symbol = call.callee
        if not (symbol and self._trusting and self._is_plain(symbol)):
            return None
        if symbol.name in self.layout.by_selector or symbol.name in self._promises:
            return None
        return self.unit.functions.get(symbol.name)

    def may_expect(self, function: Function) -> bool:
        """Whether we see every call of it, so that it can leave a select to its callers."""
        symbol, summary = function.symbol, self.of[function]
        return (
            symbol.storage is Storage.STATIC
            and not (symbol.address_taken or self.selects_by_hand)
            and bool(summary.disturbs)
            and any(caller is not function for caller in summary.callers)
            and not any(self.of[caller].writes_device for caller in summary.callers)
        )

    def keeps(self, function: Function) -> bool:
        """Whether a call of it changes no window."""
        return self._is_plain(function.symbol) and not self.of[function].disturbs

    def may_promise(self, function: Function) -> bool:
        """Whether callers may rely on the bank that it returns with."""
        # Another file holds the definition that a call of an `inline` function may use.
        borrowed = function.symbol.inline and function.symbol.storage is not Storage.STATIC
        plain = self._is_plain(function.symbol)
        return plain and not (borrowed or self.of[function].writes_device)

    def _is_plain(self, symbol: Symbol) -> bool:
        """Not called through a trampoline, and compiled as we see it."""
        banked = symbol.has("__banked") or (self._banked_calls and not symbol.has("__nonbanked"))
        return not (banked or symbol.has("__naked") or symbol.has("__interrupt"))

    def _unseen_call(self, symbol: Symbol | None) -> Effect:
        if symbol is None:
            return self._forget
        if bank := self.layout.by_selector.get(symbol.name):
            return Effect(frozenset({bank.window}), (bank,))
        if symbol.name.startswith("__builtin_"):
            return Effect(frozenset())
        promise = self._promises.get(symbol.name)
        if promise is None or not self._trusting or not self._is_plain(symbol):
            return self._forget
        if promise.keeps:
            return Effect(frozenset())
        leaves = [bank for bank in self.layout.banks if bank.selector in promise.leaves]
        return Effect(self.layout.everywhere, tuple(leaves) if accesses.agree(leaves) else ())

    def _observe(self, function: Function) -> None:
        summary, layout = self.of[function], self.layout
        for node in function.nodes():
            summary.disturbs.update(bank.window for bank in accesses.own_needs(node, layout))
            if node.op is Op.CALL and (body := self.body_of(node)):
                self.of[body].callers.append(function)
                continue
            if effect := self._change(node, function):
                summary.disturbs |= effect.windows
                if node.op is Op.CALL and node.callee and node.callee.name in layout.by_selector:
                    self.selects_by_hand = True
            elif accesses.writes_device(node) and not self._is_harmless(node.operands[0]):
                summary.writes_device = True
                summary.disturbs |= layout.everywhere
            summary.sees_window |= self.sees_window(node, function)

    def _is_harmless(self, device: Expr) -> bool:
        return self.layout.knows_all_registers and register_of(device) is not None

    def _spread_to_callers(self) -> None:
        pending = list(self.of.values())
        while pending:
            callee = pending.pop()
            for caller in (self.of[function] for function in callee.callers):
                if callee.disturbs - caller.disturbs or callee.sees_window > caller.sees_window:
                    caller.disturbs |= callee.disturbs
                    caller.sees_window |= callee.sees_window
                    pending.append(caller)
