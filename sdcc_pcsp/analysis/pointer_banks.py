"""Decides, for one window, under which bank each use of a plain pointer runs.

    struct enemy *e = &enemies[i];  d = damage;  e->hp -= d;        needs the bank of enemies

In order of precedence:

1. A select written by hand stays in force.
2. A pointer into one bank needs that bank.
3. A parameter that may lead into several banks, or come from another file, is left to the callers
   if nothing selects before its use. Each call is then a use of its argument.
4. Any other pointer into several banks is reported.
"""

from collections.abc import Mapping, Sequence

from sdcc_pcsp.analysis import library
from sdcc_pcsp.analysis.pointees import NOWHERE, Parameter, Pointee, Pointees, Provenance, Unknown
from sdcc_pcsp.analysis.pointer_uses import Origins, Use
from sdcc_pcsp.analysis.pointers import escaping_spaces
from sdcc_pcsp.analysis.source_banks import ENTRY, UNSEEN, Cause, Events
from sdcc_pcsp.analysis.window_events import WindowEvents
from sdcc_pcsp.errors import Notice
from sdcc_pcsp.frontend.tree import Expr, Function, Op
from sdcc_pcsp.target.windows import Bank

Banks = dict[Bank, list[Pointee]]

_MODEL = "if they are seen through separate windows, say so in a bank model (--pcsp-model)"


class PointerBanks:
    """`needs` has the bank of each use that gets one, with those that are `given`.

    `clashes` are the calls whose arguments each lead into one bank, but not the same.
    `unchecked` are the functions that use a pointer into a bank under whichever is in force.
    """

    def __init__(
        self,
        events: WindowEvents,
        origins: Origins,
        uses: Sequence[Use],
        given: Mapping[Expr, Bank],
    ) -> None:
        self._events, self._origins, self._window = events, origins, events.window
        self._unit, self._memory = events.unit, events.points_to.memory
        rank = {f: n for n, f in enumerate(reversed(events.graph.callers_first()))}
        self._uses = sorted(filter(self._may_matter, uses), key=lambda use: rank[use.function])
        self.needs = {node: bank for node, bank in given.items() if bank.window == self._window}
        self.clashes: dict[Expr, list[Bank | None]] = {}
        self.notices: list[Notice] = []
        self.unchecked: set[Function] = set()
        self._lent: set[Parameter] = set()
        self._withheld: set[Parameter] = set()  # some call cannot lend their bank
        self._changed: set[Function] = set()
        for use in self._uses:
            if bank := self._written_in_place(use):
                self.needs[use.node] = bank
        while self._uses and self._round():
            pass

    def excluded(self) -> set[tuple[str, Bank]]:
        """The banks that other files must not send by each channel, since we would read another.

        That is where we select for the pointers of this file, and where no use of a parameter can
        find the bank in force.
        """
        everything = {bank for bank in self._events.spaces.banks if bank.window == self._window}
        possible: dict[str, set[Bank]] = {}
        excluded = set()
        for use in self._uses:
            events, need = self._source.before(use.node), self.needs.get(use.node)
            known = {e.bank for e in events if e.bank and e.cause is Cause.ACCESS}
            as_written = known if events and len(known) == len(events) else everything
            is_read = use.node.op is not Op.CALL or self._is_library(use.node)
            seen = everything if not is_read else {need} if need else as_written
            if is_read and not need and self._events.runs_in_window(use.function):
                code = self._events.code
                seen = everything - code.sure | {code.resident[self._window]}
            for each in self._memory.concrete(NOWHERE.union(*self._pointers(use).values())):
                if isinstance(source := each.base, Unknown) and source.channel and not each.space:
                    if source.is_argument:
                        possible.setdefault(source.channel, set()).update(seen)
                    if seen != as_written:
                        excluded |= {(source.channel, bank) for bank in everything - seen}
        for use in (use for use in self._uses if use.node in self.clashes):
            for position, pointees in use.pointers.items():
                sources = (each.base for each in self._memory.concrete(pointees) if not each.space)
                channels = [s.channel for s in sources if isinstance(s, Unknown) and s.channel]
                if own := self.clashes[use.node][position]:
                    excluded |= {(c, bank) for c in channels for bank in everything - {own}}
        return excluded | {(c, bank) for c, seen in possible.items() for bank in everything - seen}

    def _may_matter(self, use: Use) -> bool:
        pointees = self._memory.concrete(use.indirect.union(*use.pointers.values()))
        channels = (each.base.channel for each in pointees if isinstance(each.base, Unknown))
        banks = self._origins.by_bank(pointees, self._window) or self._beside(use, pointees)
        return any(channels) or bool(banks)

    def _beside(self, use: Use, pointees: Pointees) -> set[Bank]:
        """Where code banks are put back, none stays in force for a pointer that we cannot follow.

        One that was read from a bank is taken to lead into the same.
        """
        if use.function not in self._events.serving_banks:
            return set()
        return self._origins.beside(pointees, self._window) & self._events.code.banks

    def _written_in_place(self, use: Use) -> Bank | None:
        """An address that becomes plain in the call itself holds its bank through the call."""
        if use.node.op is not Op.CALL or self._events.switches_in(use.node):
            return None
        given = [(self._events.spaces.bank_of(s), e) for s, e in escaping_spaces(use.node)]
        own = [(bank, expr) for bank, expr in given if bank and bank.window == self._window]
        is_followed = self._events.body_of(use.node) and not self._events.has_hand_selects
        if is_followed and all(expr in use.node.operands for _, expr in own):
            return None
        return own[0][0] if len({bank for bank, _ in own}) == 1 else None

    def _round(self) -> bool:
        """Says whether anything changed. Only the last round's reports are kept."""
        self._source = self._events.source_banks(self.needs, self._uses)
        self._inherits = self._events.called_by_hand(self._source, self.needs)
        self._lent = set() if self._changed else self._lent
        lent, self._changed = len(self._lent), set()
        self.clashes, self.notices, self.unchecked = {}, [], set()
        for use in self._uses:
            body = self._events.body_of(use.node)
            # What a callee leaves to its callers is not known until it has settled.
            if not (body and self._changed and self._changed & self._events.reached(body)):
                self._decide(use)
        return bool(self._changed) or len(self._lent) > lent

    def _pointers(self, use: Use) -> dict[int, Pointees]:
        """Of a call, only the arguments whose bank the callee does not select itself."""
        body = self._events.body_of(use.node)
        if self._events.switches_in(use.node):
            return {}
        if body is None or self._events.is_opaque(body):
            return use.pointers
        return {n: own for n, own in use.pointers.items() if Parameter(body, n) in self._lent}

    def _decide(self, use: Use) -> None:
        pointers = self._pointers(use)
        pointees = NOWHERE.union(*pointers.values())
        banks = self._origins.sure(pointees, self._window)
        events = self._source.before(use.node)
        devices = [event.node for event in events if event.node]
        events = frozenset(event for event in events if not event.node)
        by_hand = {event for event in events if event.cause is Cause.BY_HAND}
        by_hand |= self._inherits.get(use.function, set()) if ENTRY in events else set()
        if not banks:
            guess = pointees | (NOWHERE if self._events.body_of(use.node) else use.indirect)
            guessed = list(self._origins.by_bank(guess, self._window))
            is_lost = use.indirect or any(event.cause is Cause.ACCESS for event in events)
            if len(guessed) == 1 and is_lost and not (by_hand or self._events.holds_code):
                self._need(use.function, use.node, guessed[0])
            elif len(beside := self._beside(use, pointees)) == 1 and not by_hand:
                self._need(use.function, use.node, *beside)
            elif guessed:
                self.unchecked.add(use.function)
        elif use.node in self.needs and len(banks) == 1:
            return
        elif any({event.bank} != banks.keys() for event in by_hand) and use.node not in self.needs:
            self.unchecked.add(use.function)
            if events - by_hand:
                self._warn_of_hand_select(use, banks)
        elif not self._is_left_to_callers(use, pointees, banks, events):
            if len(banks) > 1:
                self._conflict(use, pointers, banks)
                return
            # If a store just before it selects by hand, our select must not undo that.
            for node in (use.node, *devices * (not self._events.holds_code)):
                self._need(use.function, node, *banks)

    def _need(self, function: Function, node: Expr, bank: Bank) -> None:
        is_own = bank == self._origins.resident and self._events.runs_in_window(function)
        if bank.selector and not is_own and node not in self.needs:
            self.needs[node] = bank
            self._changed.add(function)

    def _is_left_to_callers(
        self, use: Use, pointees: Pointees, banks: Banks, events: Events
    ) -> bool:
        passed = frozenset(p for p in pointees if isinstance(p.base, Parameter) and not p.space)
        parameters = {each.base for each in passed if isinstance(each.base, Parameter)}
        is_open = any(isinstance(each.base, Unknown) for each in self._memory.concrete(passed))
        if (
            (len(banks) == 1 and not is_open)
            or self._origins.sure(pointees - passed, self._window)
            or parameters & self._withheld
            or not events <= {ENTRY, UNSEEN}
            or self._events.runs_in_window(use.function)
        ):
            return False
        if UNSEEN in events:
            # Without casts, no release has let other files pass such a pointer.
            if len(banks) == 1 and not _were_cast(banks):
                return False
            self._warn_of_unseen_code(use, banks)
        self._lent |= parameters
        self.unchecked.add(use.function)
        return True

    def _conflict(self, use: Use, pointers: Mapping[int, Pointees], banks: Banks) -> None:
        node, describe = use.node, self._origins.describe
        each = {n: self._origins.sure(own, self._window) for n, own in pointers.items()}
        self.unchecked.add(use.function)
        position = next((n for n, own in each.items() if len(own) > 1), None)
        if position is not None:
            is_banked = self._events.runs_in_window(use.function)
            pointer = node.operands[position + (node.op is Op.CALL)]
            self._report(
                "warning" if _were_cast(each[position]) and not is_banked else "error",
                node,
                f"'{self._unit.quote(pointer)}' may lead to {describe(each[position], 'or')}, so"
                f" no select is right for it; keep them in one bank, or select by hand; {_MODEL}",
            )
            return
        body = self._events.body_of(node)
        withheld = {Parameter(body, n) for n in each if each[n]} if body else set()
        if body and not self._events.is_opaque(body):
            self._withheld |= withheld
            self._changed.add(body)
            return
        self.clashes[node] = [
            next(iter(each.get(n, ())), None) for n in range(len(node.operands) - 1)
        ]
        is_fatal = self._is_library(node) and not _were_cast(banks)
        self._report(
            "error" if is_fatal or self._origins.resident in banks else "warning",
            node,
            f"this call takes plain pointers to {describe(banks, 'and')}, which share a window;"
            f" go through unbanked memory, or {_MODEL}",
        )

    def _is_library(self, call: Expr) -> bool:
        return bool(call.callee and call.callee.name in library.PURE) and not self._unit.callee(
            call
        )

    def _warn_of_hand_select(self, use: Use, banks: Banks) -> None:
        self._report(
            "warning",
            use.node,
            f"'{self._unit.quote(use.node)}' leads to {self._origins.describe(banks, 'or')}, but"
            " gets no select, since one written by hand may still be in force; select by hand"
            " here too, or give the pointer's type its bank",
        )

    def _warn_of_unseen_code(self, use: Use, banks: Banks) -> None:
        others = ", or anywhere if another file passes it" * (len(banks) == 1)
        advice = f", or make {use.function.name}() static" * (len(banks) == 1)
        self._report(
            "warning",
            use.node,
            f"'{self._unit.quote(use.node)}' may lead to {self._origins.describe(banks, 'or')}"
            f"{others}, so it relies on the caller's bank, which code that we cannot see may have"
            f" changed by now; list what {use.function.name}() calls under keeps_bank{advice}",
        )

    def _report(self, severity: str, node: Expr, message: str) -> None:
        self.notices.append(Notice(severity, message, self._unit.tokens.location(node.first)))


def _were_cast(banks: Banks) -> bool:
    return all(any(p.provenance is Provenance.CAST for p in own) for own in banks.values())
