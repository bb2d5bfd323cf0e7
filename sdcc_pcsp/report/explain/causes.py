"""What forced a select, and the change to the program that would remove it."""

from __future__ import annotations

from typing import NamedTuple

from sdcc_pcsp.errors import Location
from sdcc_pcsp.frontend.tokens import Span
from sdcc_pcsp.frontend.tree import Expr, Op, Storage
from sdcc_pcsp.ir.operations import FlowEdge
from sdcc_pcsp.passes.selects.placement import FunctionPlacement, Placement, Select
from sdcc_pcsp.report.explain.states import BanksInForce
from sdcc_pcsp.target.device import Bank

MOST_CAUSES = 3


class Cause(NamedTuple):
    location: Location
    reason: str
    remedy: str


class Causes:
    def __init__(
        self, placement: Placement, placed: FunctionPlacement, states: BanksInForce
    ) -> None:
        self._placement, self._placed, self._states = placement, placed, states
        self._unit = placement.unit
        self._arriving: dict[int, list[int]] = {}
        for edge, (_, target) in enumerate(placed.lowered.graph.edges):
            if placed.lowered.reachable[edge]:
                self._arriving.setdefault(target, []).append(edge)
        self._selects = {(s.edge, s.position, s.bank.window): s for s in placed.selects}

    def of(self, select: Select) -> list[Cause]:
        """Walks back along every path to the nearest thing that left another bank, or none."""
        if self._placement.strategy == "naive":
            where = self._unit.tokens.location(self._placed.token(select))
            return [Cause(where, "the naive strategy selects at every access", "do not use it")]
        graph = self._placed.lowered.graph
        found: dict[Cause, None] = {}
        pending, seen = [(select.edge, select.position)], set()
        for edge, end in pending:
            insertions, cause = self._on_edge(edge, end, select)
            source = graph.edges[edge][0]
            if not insertions and source == graph.start:
                cause = self._entry(select.bank)
            if cause:
                found[cause] = None
            if len(found) == MOST_CAUSES:
                break
            if not insertions and source not in seen:
                seen.add(source)
                pending += [
                    (e, len(self._placed.schedule(e))) for e in self._arriving.get(source, ())
                ]
        return list(found)

    def _on_edge(self, edge: int, end: int, select: Select) -> tuple[bool, Cause | None]:
        """Whether the edge, before the move at `end`, decides the bank; and if badly, how."""
        payload, bank = self._placed.lowered.payloads[edge], select.bank
        if payload and payload.effect and bank.window in payload.effect.windows:
            if payload.statement is self._placed.function.body:  # the bank is known on entry
                return True, None if bank in payload.effect.leaves else self._entry(bank)
            return True, None if bank in self._states.left_by(payload) else self._effect(payload)
        schedule = self._placed.schedule(edge)
        for position in reversed(range(end)):
            access = next((n for n in schedule[position].needs if n[0].window == bank.window), None)
            if other := self._selects.get((edge, position, bank.window)):
                access = access or (
                    other.bank,
                    other.serves or Span(*[schedule[position].token] * 2),
                )
            if access:
                return True, None if access[0] == bank else self._rival(*access, select)
        return False, None

    def _rival(self, bank: Bank, access: Span, select: Select) -> Cause:
        tokens, spaces = self._unit.tokens, self._unit.spaces
        served = f"'{tokens.quote(*select.serves)}'" if select.serves else "what the caller uses"
        remedy = f"keep '{tokens.quote(*access)}' and {served} in one bank"
        if spaces[bank.name].const != spaces[select.bank.name].const:
            remedy = (
                f"if {bank.name} and {select.bank.name} are seen through separate windows, say so"
                " in a bank model"
            )
        reason = f"'{tokens.quote(*access)}' needs {bank.name} in the same window"
        return Cause(tokens.location(access.first), reason, remedy)

    def _entry(self, bank: Bank) -> Cause | None:
        function = self._placed.function
        symbol, name = function.symbol, f"{function.name}()"
        if bank in self._placed.expects:
            return None
        if symbol.has("__interrupt"):
            reason, remedy = "an interrupt can come under any bank", "keep its data out of banks"
        elif symbol.storage is not Storage.STATIC:
            reason = f"other files can call {name}, under any bank"
            remedy = f"make {name} static, so that its callers can provide the bank"
        elif symbol.address_taken:
            reason = f"{name} can be called through a pointer or from assembly, under any bank"
            remedy = f"call {name} only by its name"
        else:
            reason = f"{name} is not always called under {bank.name}"
            remedy = f"call it where {bank.name} is in force already"
        return Cause(self._unit.tokens.location(symbol.token), reason, remedy)

    def _effect(self, payload: FlowEdge) -> Cause:
        node = payload.cause
        where = self._unit.tokens.location((node or payload.statement).first)
        if node is None:
            reason = "the values of a designated initialiser are evaluated in no set order"
            return Cause(where, reason, "write the values in order, without designators")
        if node.op is Op.ASSEMBLY:
            remedy = "move it to a function of its own, and list that under keeps_bank"
            return Cause(where, "inline assembly may change the bank", remedy)
        if node.op is not Op.CALL:
            reason = f"'{self._unit.quote(node)}' may write the bank register"
            return Cause(where, reason, "leave the selects to sdcc-pcsp")
        return Cause(where, *self._call(node, self._states.left_by(payload)))

    def _call(self, call: Expr, left: list[Bank]) -> tuple[str, str]:
        calls, symbol = self._placement.calls, call.callee
        if symbol is None:
            return "a call through a pointer may change the bank", "call the function by its name"
        name, body = f"{symbol.name}()", calls.body_of(call)
        if symbol.name in calls.layout.by_selector:
            return f"{name} selects another bank", "leave the selects to sdcc-pcsp"
        if body is None and symbol.name in self._unit.functions:
            reason = f"{name} is __banked or __naked, so its C does not tell what it does"
            return reason, "keep the accesses on one side of the call"
        if body is None:
            remedy = f"use a whole-program summary, or list {symbol.name} under keeps_bank"
            return f"we cannot see the body of {name}, so it may change the bank", remedy
        if calls.of[body].writes_device or not calls.of[body].disturbs:
            writer = name if calls.of[body].writes_device else f"{self._placed.function.name}()"
            reason = f"{writer} writes to a device, which for all we know is the bank register"
            return reason, "list the window's `registers` in a bank model"
        if left:
            return f"{name} leaves {left[0].name}", f"keep what {name} uses in the bank needed here"
        return f"{name} leaves no one bank on every path", f"see the accesses and calls in {name}"
