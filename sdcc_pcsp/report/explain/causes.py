"""What forced a select, by the reasons that the passes recorded, and what would remove it."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from sdcc_pcsp.analysis import dataflow
from sdcc_pcsp.analysis.effects import Effect, Reason
from sdcc_pcsp.errors import Location
from sdcc_pcsp.frontend.lvalues import root_of
from sdcc_pcsp.frontend.tokens import Span
from sdcc_pcsp.frontend.tree import Function, Op, Storage
from sdcc_pcsp.ir.operations import EdgeKind, FlowEdge
from sdcc_pcsp.passes.selects.placement import FunctionPlacement, Placement, Select
from sdcc_pcsp.report.explain.states import BanksInForce
from sdcc_pcsp.target.windows import Bank

MOST_CAUSES = 3  # that are shown, and the most changes that make up a remedy

_REASONS = {
    Reason.UNSEEN: "we cannot see the body of {name}(), so it may change the bank",
    Reason.INDIRECT: "a call through a pointer may change the bank",
    Reason.OPAQUE: "{name}() is __banked or __naked, so its C does not tell what it does",
    Reason.SELECT: "'{text}' may select another bank",
    Reason.ASSEMBLY: "inline assembly may change the bank",
    Reason.INTERRUPTS: "interrupts are turned on or off here, and a handler may change the bank",
    Reason.UNORDERED: "the values of a designated initialiser are evaluated in no set order",
    Reason.FOLDED: "SDCC may fold this ?: or comma, and drop a select along with a part of it",
}
# After any of these, the bank is the one that was in force before.
_REMEDIES = {
    Reason.UNSEEN: "list {name} under keeps_bank, if it leaves the bank alone",
    Reason.SELECT: "delete '{text}', and leave the selects to sdcc-pcsp",
    Reason.ASSEMBLY: "move the assembly to a function of its own, and list that under keeps_bank",
    Reason.DEVICE: "list the `registers` of every window in a bank model",
}


class Cause(NamedTuple):
    """Something that leaves another bank in force, or none that is known."""

    location: Location
    reason: str
    remedies: tuple[str, ...] = ()  # that take it away, all together
    hides_more: bool = False  # they leave the earlier bank, which may have causes of its own


class Causes:
    """Explains the selects of one function. `states` gives the banks in force in any function."""

    def __init__(
        self,
        placement: Placement,
        placed: FunctionPlacement,
        states: Callable[[FunctionPlacement], BanksInForce],
    ) -> None:
        self._placement, self._placed, self._states = placement, placed, states
        self._unit, self._lowered = placement.unit, placed.lowered
        self._selects = {(s.edge, s.position, s.bank.window): s for s in placed.selects}

    def nearest(self, select: Select) -> list[Cause]:
        """A select that its own loop forces is not blamed on what comes before the loop."""
        if self._placement.strategy == "naive":
            where = self._unit.tokens.location(self._placed.token(select))
            return [Cause(where, "the naive strategy selects at every access")]
        graph, found = self._lowered.graph, self._walk_back(select, past_remedies=False)
        onward = dataflow.reachable(graph, graph.edges[select.edge][1])
        in_loop = [cause for cause, edge in found.items() if edge is not None and onward[edge]]
        return (in_loop or list(found))[:MOST_CAUSES]

    def remedy(self, select: Select) -> str:
        """The changes that leave its bank in force on every path; "" if we know of none."""
        calls = self._placement.calls
        causes = self._walk_back(select, past_remedies=True) if calls and calls.trusting else {}
        changes = dict.fromkeys(remedy for cause in causes for remedy in cause.remedies)
        # Whether callers could provide the bank is known only for the function as it stands.
        clash = None in causes.values() and len(causes) > 1
        is_whole = all(cause.remedies for cause in causes) and not clash
        return "; and ".join(changes) if is_whole and len(changes) <= MOST_CAUSES else ""

    def _walk_back(self, select: Select, *, past_remedies: bool) -> dict[Cause, int | None]:
        """Along every path, to whatever settles the bank. Each cause has its edge, if any."""
        graph = self._lowered.graph
        found: dict[Cause, int | None] = {}
        pending, seen = [(select.edge, select.position)], set()
        for edge, end in pending:
            for cause in self._on_edge(edge, end, select):
                found |= {cause: edge} if cause else {}
                if not (cause and cause.hides_more and past_remedies):
                    break
            else:
                source = graph.edges[edge][0]
                if source == graph.start and select.bank not in self._placed.expects:
                    found[self._entry(select.bank)] = None
                if source not in seen:
                    seen.add(source)
                    pending += [
                        (e, len(self._placed.schedule(e))) for e in self._lowered.arriving[source]
                    ]
        return found

    def _on_edge(self, edge: int, end: int, select: Select) -> Iterator[Cause | None]:
        """What sets the bank before the operation at `end`, latest first. None sets it right."""
        payload, bank = self._lowered.payloads[edge], select.bank
        if payload and payload.effect and bank.window in payload.effect.windows:
            left = self._states(self._placed).left_by(payload)
            if bank in left or payload.kind is not EdgeKind.ENTRY:
                yield None if bank in left else self._effect(payload, payload.effect, left, bank)
        schedule = self._placed.schedule(edge)
        for position in reversed(range(end)):
            access: tuple[Bank, Span | None] | None
            access = next((n for n in schedule[position].needs if n[0].window == bank.window), None)
            if other := self._selects.get((edge, position, bank.window)):
                access = access or (other.bank, other.serves)
            if access:
                where = self._unit.tokens.location(
                    access[1].first if access[1] else schedule[position].token
                )
                cause = None if access[0] == bank else self._rival(*access, where, select)
                # Without a select of its own, the access has its bank from further back.
                yield cause._replace(hides_more=True) if cause and not other else cause

    def _rival(self, bank: Bank, access: Span | None, where: Location, select: Select) -> Cause:
        """The remedy takes every object of the other bank, or its select would stay."""
        function, wanted = self._placed.function, select.bank
        what = f"'{self._unit.tokens.quote(*access)}'" if access else "the caller"
        cause = Cause(where, f"{what} needs {bank.name} in the same window")
        if not (self._placement.calls and access):
            return cause
        if not self._are_alike(bank, wanted):
            remedy = f"if {bank.name} and {wanted.name} are seen through separate windows"
            return cause._replace(remedies=(f"{remedy}, say so in a bank model",), hides_more=True)
        users = [
            node for node in function.nodes if bank in self._placement.calls.accesses.needs(node)
        ]
        is_own = (
            function.first <= access.first <= function.body.last
            and bank not in self._placed.expects
        )
        if not is_own or any(node.op is Op.CALL for node in users):
            return cause
        names = dict.fromkeys(f"'{self._unit.quote(root_of(node.operands[0]))}'" for node in users)
        objects = (
            " and ".join(names) if len(names) <= MOST_CAUSES else f"what {function.name}() uses"
        )
        return cause._replace(remedies=(f"move {objects} from {bank.name} to {wanted.name}",))

    def _are_alike(self, one: Bank, other: Bank) -> bool:
        """Both ROM or both RAM, so that an object can move between them."""
        return self._unit.spaces[one.name].const == self._unit.spaces[other.name].const

    def _entry(self, bank: Bank) -> Cause:
        symbol, name = self._placed.function.symbol, f"{self._placed.function.name}()"
        where = self._unit.tokens.location(symbol.token)
        if symbol.has("__interrupt"):
            return Cause(where, "an interrupt can come under any bank")
        if symbol.address_taken:
            return Cause(
                where, f"{name} can be called through a pointer or from assembly, under any bank"
            )
        if symbol.storage is Storage.STATIC:
            calls = self._placement.calls
            if calls and not calls.callers_may_select(self._placed.function):
                why = "it has none, one writes to a device, or it is __critical"
                return Cause(where, f"{name} cannot leave the select to its callers: {why}")
            if bank in self._placed.barred:
                return Cause(where, f"{name} may first look at its caller's bank")
            return Cause(where, f"{name} is not always called under {bank.name}")
        remedies = (f"make {name} static, since its callers here have {bank.name} in force",)
        return Cause(
            where,
            f"other files can call {name}, under any bank",
            remedies * self._callers_provide(bank),
        )

    def _callers_provide(self, bank: Bank) -> bool:
        calls, function = self._placement.calls, self._placed.function
        if not (calls and calls.callers_may_select(function)) or bank in self._placed.barred:
            return False
        return all(bank in self._states(caller).at(at) for caller, at in self._calls_of(function))

    def _calls_of(self, callee: Function | None) -> list[tuple[FunctionPlacement, int]]:
        """Each with the vertex before it."""
        return [
            (caller, caller.lowered.graph.edges[number][0])
            for caller in self._placement.functions
            for number, edge in enumerate(caller.lowered.payloads)
            if edge and edge.effect and edge.effect.callee is callee
        ]

    def _effect(self, edge: FlowEdge, effect: Effect, left: list[Bank], wanted: Bank) -> Cause:
        node = edge.cause or edge.statement
        where = self._unit.tokens.location(node.first)
        name = edge.cause.callee.name if edge.cause and edge.cause.callee else ""
        words = {"name": name, "text": self._unit.quote(node)}
        own = effect.reason & ~Reason.CALLEE
        devices = Reason.DEVICE | Reason.ANY_DEVICE
        if Reason.CALLEE in effect.reason and not own & devices:
            other = next((bank for bank in left if bank.window == wanted.window), None)
            if other is None or self._placement.calls is None:
                return Cause(where, f"{name}() leaves no one bank on every path")
            # With several calls, it may pay to leave the bank that the others want.
            is_sure = own is Reason.ACCESS and len(self._calls_of(effect.callee)) == 1
            is_sure &= self._are_alike(other, wanted)
            remedies = (f"move what {name}() uses from {other.name} to {wanted.name}",)
            return Cause(where, f"{name}() leaves {other.name}", remedies * is_sure)
        inside = Reason.CALLEE in effect.reason
        reason = next((text for flag, text in _REASONS.items() if flag in own and not inside), "")
        calls, function = self._placement.calls, self._placed.function
        writes = calls.semantics[function].writes_device if calls else Reason.NONE
        own |= writes if own is Reason.ASSEMBLY else Reason.NONE  # the remedy makes it a call
        writer = function.name if writes else name
        reason = (
            reason.format(**words)
            or f"{writer}() writes to a device, which may be the bank register"
        )
        if not all(flag in _REMEDIES for flag in own) or (inside and own is not Reason.DEVICE):
            return Cause(where, reason)
        return Cause(
            where, reason, tuple(_REMEDIES[flag].format(**words) for flag in own), hides_more=True
        )
