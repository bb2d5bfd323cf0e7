"""What each call and store in a file does to the windows of its named address spaces.

A callee keeps a window's bank only if we can see that nothing in it, or in what it calls, touches
that window or may write its register. Whatever we cannot see clobbers the bank.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from sdcc_pcsp.analysis import library
from sdcc_pcsp.analysis.accesses import Accesses
from sdcc_pcsp.analysis.call_graph import call_graph, call_kind, is_direct
from sdcc_pcsp.analysis.effects import Effect, Observation, Reason, Reordering, Semantics, agree
from sdcc_pcsp.analysis.external import ExternalSummary
from sdcc_pcsp.analysis.observers import enables_interrupts
from sdcc_pcsp.analysis.summaries import FunctionSummary
from sdcc_pcsp.frontend.lvalues import is_device, register_of
from sdcc_pcsp.frontend.tree import STORES, Expr, Function, Op, Storage
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.windows import Bank

_NO_WINDOW: frozenset[str] = frozenset()


@dataclass(eq=False)
class CallSummary(FunctionSummary[Bank, str]):
    reasons: Reason = Reason.NONE  # for what it disturbs
    observes: Observation = Observation.NONE


class Calls:
    """The call graph and the function summaries of one file with named address spaces.

    `external` has the summaries of functions in other files.
    Without `trusting`, every call clobbers.
    """

    def __init__(
        self,
        accesses: Accesses,
        target: Target,
        external: Mapping[str, ExternalSummary],
        *,
        trusting: bool,
    ) -> None:
        self.accesses, self.trusting = accesses, trusting
        self.unit, self.spaces = accesses.unit, accesses.spaces
        self.target, self._external = target, external
        self.graph = call_graph(self.unit, self.body_of)
        self.summaries = {function: CallSummary() for function in self.unit.functions.values()}
        self.semantics = {function: SpaceSemantics(self, function) for function in self.summaries}
        for function, semantics in self.semantics.items():
            self._scan(function, semantics)
        self.graph.propagate(
            lambda caller, callee: self.summaries[caller].absorb(self.summaries[callee])
        )
        self._propagate_observations()

    def body_of(self, call: Expr) -> Function | None:
        """The callee, if the code that we see is all that the call runs."""
        body = self.unit.callee(call) if self.trusting else None
        if body is None or body.name in self.spaces.by_selector or body.name in self._external:
            return None
        return body if is_direct(body.symbol, self.target) else None

    def may_expect(self, function: Function) -> bool:
        """Whether it can leave a select to its callers."""
        return function.symbol.is_private and self.callers_may_select(function)

    def callers_may_select(self, function: Function) -> bool:
        """Whether it could expect a bank, if no other file called it."""
        return (
            bool(self.summaries[function].disturbs)
            and self.graph.has_caller(function)
            and not function.symbol.has("__critical")
            and not any(
                self.semantics[caller].writes_device for caller in self.graph.callers[function]
            )
        )

    def keeps(self, function: Function) -> bool:
        """Whether a call of it changes no window."""
        return is_direct(function.symbol, self.target) and not self.summaries[function].disturbs

    def may_promise(self, function: Function) -> bool:
        """Whether callers may rely on the bank that it returns with."""
        # Another file holds the definition that a call of an `inline` function may use.
        symbol = function.symbol
        elsewhere = symbol.inline and symbol.storage is not Storage.STATIC
        return is_direct(symbol, self.target) and not (
            elsewhere or symbol.has("__critical") or self.semantics[function].writes_device
        )

    def effect_of(self, call: Expr) -> Effect:
        everywhere = self.spaces.everywhere
        if body := self.body_of(call):
            summary = self.summaries[body]
            return Effect(frozenset(summary.disturbs), Reason.CALLEE | summary.reasons, callee=body)
        name, kind = (
            call.callee.name if call.callee else "",
            call_kind(call, self.unit, self.target),
        )
        if bank := self.spaces.by_selector.get(name):
            return Effect(frozenset({bank.window}), Reason.SELECT, (bank,))
        if name.startswith("__builtin_"):
            return Effect(_NO_WINDOW)
        external = self._external.get(name) if self.trusting else None
        if external is None or kind is Reason.OPAQUE:
            return Effect(everywhere, kind)
        if external.keeps:
            return Effect(_NO_WINDOW)
        leaves = [bank for bank in self.spaces.banks if bank.selector in external.leaves]
        return Effect(everywhere, Reason.CALLEE, tuple(leaves) if agree(leaves) else ())

    def observes(self, call: Expr) -> Observation:
        """How far a callee may depend on the bank that it finds, or tell which it is."""
        if body := self.body_of(call):
            return self.summaries[body].observes
        name, accesses = call.callee.name if call.callee else "", self.accesses
        seen = (self.summaries[body].observes for body in accesses.may_run(call))
        if call in accesses.shadows.readers or any(Observation.THIS_PATH in own for own in seen):
            return Observation.THIS_PATH
        if through_arguments := accesses.observes_through_arguments(call):
            return through_arguments
        is_pure = name in library.PURE or name.startswith("__builtin_")
        return Observation.NONE if is_pure or name in self.spaces.by_selector else accesses.outside

    def _propagate_observations(self) -> None:
        """Through the calls that `graph` leaves out as well."""

        def absorb(caller: Function, callee: Function) -> bool:
            summary, before = self.summaries[caller], self.summaries[caller].observes
            summary.observes |= self.summaries[callee].observes
            return summary.observes != before

        self.accesses.graph.propagate(absorb)

    def _scan(self, function: Function, semantics: SpaceSemantics) -> None:
        summary, spaces = self.summaries[function], self.spaces
        if function.has_critical_section:
            summary.observes = Observation.THIS_PATH
        for node in function.nodes:
            for bank in semantics.needs(node):
                summary.needs.add(bank)
                summary.disturbs.add(bank.window)
                summary.reasons |= Reason.ACCESS
            if self.body_of(node):
                continue
            if effect := semantics.change(node):
                summary.disturbs |= effect.windows
                summary.reasons |= effect.reason
            elif node.op in STORES and is_device(node.operands[0]):
                named = register_of(node.operands[0]) is not None
                if not (named and spaces.knows_all_registers):
                    semantics.writes_device |= Reason.DEVICE if named else Reason.ANY_DEVICE
                    summary.disturbs |= spaces.everywhere
                    summary.reasons |= semantics.writes_device
            summary.observes |= semantics.observes(node)


class SpaceSemantics(Semantics):
    """One function of a file with named address spaces."""

    def __init__(self, calls: Calls, function: Function) -> None:
        self._calls, self._spaces = calls, calls.spaces
        self._accesses = calls.accesses
        self._effects: dict[Expr, Effect | None] = {}
        self.writes_device = Reason.NONE  # which may be a bank register that nobody told us of
        self.windows = calls.spaces.everywhere
        self.selects_on_return = bool(calls.graph.callers[function])

    @property
    def reordering(self) -> Reordering:
        return Reordering.STATEMENTS if self._calls.trusting else Reordering.HOISTING

    def needs(self, node: Expr) -> tuple[Bank, ...]:
        return self._accesses.needs(node)

    def effect(self, node: Expr) -> Effect | None:
        """What only observes the bank has an effect on no window, which keeps it in its place."""
        if node not in self._effects:
            effect = self.change(node)
            if observes := self.observes(node):
                effect = (effect or Effect(_NO_WINDOW))._replace(observes=observes)
            self._effects[node] = effect
        return self._effects[node]

    def at_critical(self) -> Effect | None:
        """Until the section begins, a handler may change the bank."""
        return Effect(self.windows, Reason.INTERRUPTS, observes=Observation.THIS_PATH)

    def change(self, node: Expr) -> Effect | None:
        if node.op is Op.ASSEMBLY:
            return Effect(self.windows, Reason.ASSEMBLY)
        if node.op in STORES:
            if enables_interrupts(node, self._spaces.device, self._calls.target):
                return Effect(self.windows, Reason.INTERRUPTS)
            restores = node in self._accesses.shadows.may_restore
            windows = self.windows if restores else self._spaces.windows_written(node.operands[0])
            return Effect(windows, Reason.SELECT) if restores or windows else None
        if node.op is not Op.CALL:
            return None
        effect = self._calls.effect_of(node)
        # Stock selects again after every call, which mends a bank that was changed by a store.
        if self.writes_device:
            effect = effect._replace(
                windows=self.windows, reason=effect.reason | self.writes_device
            )
        return effect if effect.windows else None

    def expects(self, node: Expr) -> bool:
        body = self._calls.body_of(node)
        return body is not None and self._calls.may_expect(body)

    def observes(self, node: Expr) -> Observation:
        return self._calls.observes(node) if node.op is Op.CALL else self._accesses.observes(node)
