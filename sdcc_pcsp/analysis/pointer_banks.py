"""Decides, for one window, under which bank each use of a plain pointer runs.

    struct enemy *e = &enemies[i];  d = damage;  e->hp -= d;        needs the bank of enemies

In order of precedence:

1. A select written by hand stays in force.
2. A pointer into one bank needs that bank.
3. A parameter that may lead into several banks, or come from another file, is left to the callers
   if nothing selects before its use. Each call is then a use of its argument.
4. Any other pointer into several banks is reported.
"""

from collections.abc import Iterable, Mapping, Sequence

from sdcc_pcsp.analysis import library
from sdcc_pcsp.analysis.observers import is_special_register
from sdcc_pcsp.analysis.pointees import NOWHERE, Parameter, Pointees, Provenance, Unknown
from sdcc_pcsp.analysis.pointer_notices import PointerNotices
from sdcc_pcsp.analysis.pointer_uses import Banks, Origins, Use, may_be_in_window
from sdcc_pcsp.analysis.pointers import escaping_spaces
from sdcc_pcsp.analysis.possible_selects import sounds_like_a_select
from sdcc_pcsp.analysis.source_banks import ENTRY, UNSEEN, Cause, Events, accessed
from sdcc_pcsp.analysis.window_events import WindowEvents
from sdcc_pcsp.errors import Notice
from sdcc_pcsp.frontend.tree import STORES, Expr, Function, Op
from sdcc_pcsp.target.windows import Bank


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
        self.events, self._origins, self._window = events, origins, events.window
        self._unit, self._memory = events.unit, events.points_to.memory
        self._say = PointerNotices(events.unit, origins)
        rank = {f: n for n, f in enumerate(reversed(events.graph.callers_first()))}
        self.uses = sorted(filter(self._may_matter, uses), key=lambda use: rank[use.function])
        self.needs = {node: bank for node, bank in given.items() if bank.window == self._window}
        self.clashes: dict[Expr, list[Bank | None]] = {}
        self.notices: list[Notice] = []
        self.unchecked: set[Function] = set()
        self._doubts: list[Notice] = []
        self._lent: set[Parameter] = set()
        self._withheld: set[Parameter] = set()  # some call cannot lend their bank
        self._changed: set[Function] = set()
        self._in_place = {u.node: bank for u in self.uses if (bank := self._written_in_place(u))}
        self.needs |= self._in_place
        while self.uses and self._round():
            pass
        self.notices += self._doubts

    def _may_matter(self, use: Use) -> bool:
        pointees = self._memory.concrete(use.indirect.union(*use.pointers.values()))
        channels = (each.base.channel for each in pointees if isinstance(each.base, Unknown))
        return any(channels) or bool(self._origins.by_bank(pointees, self._window))

    def _written_in_place(self, use: Use) -> Bank | None:
        """An address that becomes plain in the call itself holds its bank through the call."""
        if use.node.op is not Op.CALL or self.events.switches_in(use.node):
            return None
        given = [(self.events.spaces.bank_of(s), e) for s, e in escaping_spaces(use.node)]
        own = [(bank, expr) for bank, expr in given if bank and bank.window == self._window]
        is_followed = self.events.body_of(use.node) and not self.events.has_hand_selects
        if is_followed and all(expr in use.node.operands for _, expr in own):
            return None
        return own[0][0] if len({bank for bank, _ in own}) == 1 else None

    def _round(self) -> bool:
        """Says whether anything changed. Only the last round's reports are kept."""
        functions: Iterable[Function] = dict.fromkeys(use.function for use in self.uses)
        functions = self._unit.functions.values() if self.events.has_hand_selects else functions
        self._source = self.events.source_banks(self.needs, self.uses, functions)
        self._inherits = self.events.called_by_hand(self._source, self.needs)
        self._lent = set() if self._changed else self._lent
        lent, self._changed = len(self._lent), set()
        self.clashes, self.notices, self.unchecked = {}, [], set()
        for use in self.uses:
            body = self.events.body_of(use.node)
            # What a callee leaves to its callers is not known until it has settled.
            if not (body and self._changed and self._changed & self.events.reached(body)):
                self._decide(use)
        return bool(self._changed) or len(self._lent) > lent

    def pointers(self, use: Use) -> dict[int, Pointees]:
        """Of a call, only the arguments whose bank the callee does not select itself."""
        body = self.events.body_of(use.node)
        if self.events.switches_in(use.node):
            return {}
        if body is None or self.events.is_opaque(body):
            return use.pointers
        return {n: own for n, own in use.pointers.items() if Parameter(body, n) in self._lent}

    def passed_to_unseen(self) -> list[tuple[Expr, Bank]]:
        """Each call without a body here, with each bank that it is to run under."""
        found = [*self.needs.items()]
        for use in (use for use in self.uses if use.node not in self.needs):
            banks = self._origins.sure(NOWHERE.union(*self.pointers(use).values()), self._window)
            found += [(use.node, bank) for bank in banks if bank.selector]
        return [(n, bank) for n, bank in found if n.op is Op.CALL and not self._unit.callee(n)]

    def _decide(self, use: Use) -> None:
        pointers = self.pointers(use)
        pointees = NOWHERE.union(*pointers.values())
        banks = self._origins.by_bank(pointees, self._window)
        banks = banks if len(banks) > 1 else self._origins.sure(pointees, self._window)
        events = self._source.before(use.node)
        devices = [event.node for event in events if event.node]
        events = frozenset(event for event in events if not event.node)
        by_hand = {event for event in events if event.cause is Cause.BY_HAND}
        by_hand |= self._inherits.get(use.function, set()) if ENTRY in events else set()
        body = self.events.body_of(use.node)
        indirect = NOWHERE if body and not body.has_assembly else use.indirect
        reachable = self._origins.sure(pointees | indirect, self._window)
        if len(banks) < 2 <= len(reachable) and not self.events.switches_in(use.node):
            self.notices.append(self._say.two_banks(use, reachable))
        if len(banks) == 1 and self._in_place.get(use.node) not in (None, *banks):
            # The callee selects for that argument itself, and leaves another's bank to us.
            del self._in_place[use.node], self.needs[use.node]
            self._changed.add(use.function)
        is_by_hand = any({event.bank} != banks.keys() for event in by_hand)
        if not banks:
            guessed = self._origins.by_bank(pointees | indirect, self._window)
            if len(guessed) == 1 and not (by_hand or self.events.switches_in(use.node)):
                self._select(use, guessed, events, devices)
                is_direct = bool(self._origins.by_bank(pointees, self._window))
                if is_direct and accessed(events) - guessed.keys():
                    self.notices.append(self._say.guess(use, guessed))
            elif guessed:
                self.unchecked.add(use.function)
        elif use.node in self.needs and len(banks) == 1:
            return
        elif is_by_hand and use.node not in self.needs and not self._is_split(pointers, banks):
            self.unchecked.add(use.function)
            is_meant = _were_cast(banks) or (
                len(banks) > 1 and all(event.bank in (None, *banks) for event in by_hand)
            )
            if events - by_hand or not is_meant:
                self.notices.append(self._say.hand_select(use, banks))
        elif not self._is_left_to_callers(use, pointees, banks, events):
            if len(banks) > 1:
                self._conflict(use, pointers, banks)
            else:
                self._select(use, banks, events, devices)

    def _is_split(self, pointers: Mapping[int, Pointees], banks: Banks) -> bool:
        """Whether arguments lead into one bank each but not the same, which no select can serve."""
        each = (self._origins.by_bank(own, self._window) for own in pointers.values())
        return len(banks) > 1 and not _were_cast(banks) and all(len(own) < 2 for own in each)

    def _select(self, use: Use, banks: Banks, events: Events, possible: list[Expr]) -> None:
        """`possible` may select by hand just before the use, and our select must not undo that."""
        [bank], function, known = banks, use.function, len(self.needs)
        target = self.events.target
        if function in self.events.serving_banks and bank in self.events.code.banks:
            possible = []  # the bank is put back after each of them
        elif not _were_cast(banks):  # then it is served as a name is, after any other call
            possible = list(filter(_is_plainly_meant, possible))
        for node in possible:
            displaced = accessed(self._source.before(node)) - {bank}
            is_safe = node.op in STORES and is_special_register(node.operands[0], target)
            if displaced and not is_safe and node not in self.needs:
                # It may as well be an access to the window, which must find its own bank.
                if not _were_cast(banks):
                    self._doubts += [self._say.overridden(use, node, bank)] * (node.op is Op.CALL)
                    continue
                self._doubts.append(self._say.possible_select(use, node, bank))
            self._need(function, node, bank)
        if len(self.needs) > known:
            return  # the next round sees what that has left
        is_in_force = all(event.cause is Cause.ACCESS and event.bank == bank for event in events)
        would_reselect = any(node.op not in STORES for node in possible)
        if is_in_force and would_reselect and not function.has_critical_section:
            self.unchecked.add(function)
            self.notices += [self._say.hand_select(use, banks)] * (not _were_cast(banks))
        else:
            self._need(function, use.node, bank)

    def _need(self, function: Function, node: Expr, bank: Bank) -> None:
        is_own = bank == self._origins.resident and self.events.code.is_in(self._window, function)
        if bank.selector and not is_own and node not in self.needs:
            self.needs[node] = bank
            self._changed.add(function)

    def _is_left_to_callers(
        self, use: Use, pointees: Pointees, banks: Banks, events: Events
    ) -> bool:
        passed = frozenset(p for p in pointees if isinstance(p.base, Parameter) and not p.space)
        parameters = {each.base for each in passed if isinstance(each.base, Parameter)}
        target = self.events.target
        is_open = any(may_be_in_window(each, target) for each in self._memory.concrete(passed))
        events |= {UNSEEN} if use.function.has_critical_section else set()
        # Only the caller can tell whether it has selected by hand for an address that it cast.
        is_open |= _were_cast(banks) and UNSEEN not in events and bool(self.events.possible_selects)
        if is_open and banks.keys() <= self.events.code.banks:
            is_open = not self.events.needing_callers_bank(use.function)
        if (
            (len(banks) == 1 and not is_open)
            or self._origins.sure(pointees - passed, self._window)
            or parameters & self._withheld
            or not events <= {ENTRY, UNSEEN}
            or self.events.has_own_bank(use.function.symbol)
        ):
            return False
        if UNSEEN in events:
            # Without casts, no release has let other files pass such a pointer.
            if len(banks) == 1 and not _were_cast(banks):
                return False
            self.notices.append(self._say.unseen_code(use, banks))
        self._lent |= parameters
        self.unchecked.add(use.function)
        return True

    def _conflict(self, use: Use, pointers: Mapping[int, Pointees], banks: Banks) -> None:
        node = use.node
        each = {n: self._origins.by_bank(own, self._window) for n, own in pointers.items()}
        self.unchecked.add(use.function)
        position = next((n for n, own in each.items() if len(own) > 1), None)
        if position is not None:
            is_banked = self.events.runs_in_window(use.function)
            pointer = node.operands[position + (node.op is Op.CALL)]
            is_sure = len(self._origins.sure(pointers[position], self._window)) > 1
            is_fatal = is_sure and (is_banked or not _were_cast(each[position]))
            self.notices.append(self._say.several_banks(use, pointer, each[position], is_fatal))
            return
        body = self.events.body_of(node)
        withheld = {Parameter(body, n) for n in each if each[n]} if body else set()
        if body and not self.events.is_opaque(body):
            self._withheld |= withheld
            self._changed.add(body)
            return
        self.clashes[node] = [
            next(iter(each.get(n, ())), None) for n in range(len(node.operands) - 1)
        ]
        is_fatal = self.is_library(node) and not _were_cast(banks)
        is_fatal |= self._origins.resident in banks
        is_fatal &= len(self._origins.sure(NOWHERE.union(*pointers.values()), self._window)) > 1
        self.notices.append(self._say.two_banks(use, banks, is_fatal))

    def is_library(self, call: Expr) -> bool:
        name = call.callee.name if call.callee else ""
        return name in library.PURE and not self._unit.callee(call)


def _were_cast(banks: Banks) -> bool:
    return all(any(p.provenance is Provenance.CAST for p in own) for own in banks.values())


def _is_plainly_meant(select: Expr) -> bool:
    return sounds_like_a_select(select.callee.name) if select.callee else select.op in STORES
