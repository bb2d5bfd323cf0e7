"""Linker symbols that two files define differently if a plain pointer would miss its bank.

    /* a.c */  take(row0);                                 sends bank0 by take's argument: 0
    /* b.c */  take(char *p) { calls1++; return *p; }      cannot read bank0 by it: 1

A program that casts the address may know what it does, so it is stopped only where no use of the
pointer can find the bank. Without a cast, every use must find it on every path that we can see,
and the pointer may not go on to a further file, where its bank would be forgotten.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache

from sdcc_pcsp.analysis import library
from sdcc_pcsp.analysis.evaluation import follow
from sdcc_pcsp.analysis.pointees import ANYWHERE, NOWHERE, Parameter, Pointee, Provenance, Unknown
from sdcc_pcsp.analysis.pointer_banks import PointerBanks
from sdcc_pcsp.analysis.pointer_uses import Use
from sdcc_pcsp.analysis.source_banks import (
    ENTRY,
    UNSEEN,
    Cause,
    Event,
    Events,
    SourceBanks,
    accessed,
)
from sdcc_pcsp.frontend.tree import Expr, Function, Op, Storage, Symbol
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.target.windows import Bank

_NEVER = "{}_must_not_lead_into"
_UNSURE = "{}_needs_the_qualifier"
_ON_RETURN = "{}_is_used_at_once_and_needs_the_qualifier"
_FORWARDED = "{}_is_passed_on_and_needs_the_qualifier"
_HOOK = "{}_must_not_switch_away_from"
_PLACE = re.compile(rf"pointer_(\d+|{ANYWHERE})_(?=(?:left_)?in_)")
_KEPT, _NOT_KEPT = 1, 2

Claim = tuple[str, Bank]


def link_claims(windows: Sequence[PointerBanks]) -> dict[str, int]:
    found: dict[str, int] = {}
    for window in map(_Claims, windows):
        claims = dict.fromkeys(_with_vague_places(window.excluded(), is_sent=False), 1)
        claims |= dict.fromkeys(_with_vague_places(window.sent(), is_sent=True), 0)
        found |= {f"__pcsp_{name}_{bank.name}": n for (name, bank), n in claims.items()}
    return dict(sorted(found.items()))


def _with_vague_places(claims: Iterable[Claim], *, is_sent: bool) -> Iterator[Claim]:
    """A file that cannot tell where in an object a pointer lies meets the other's every claim."""
    own, others = ("sent", "read") if is_sent else ("read", "sent")
    for name, bank in claims:
        if place := _PLACE.match(name):
            rest = name[place.end() :]
            yield f"pointer_{others}_{ANYWHERE}_{rest}", bank
            name = f"pointer_{own}_{ANYWHERE}_{rest}" if place[1] == ANYWHERE else name
        yield name, bank


def about_pointers(claims: Mapping[str, int]) -> dict[str, int]:
    """Less those that a hook makes of itself, which lapse once it puts the bank back."""
    return {name: n for name, n in claims.items() if not (n and _HOOK.format("") in name)}


class _Claims:
    """Those of one window."""

    def __init__(self, banks: PointerBanks) -> None:
        self._banks, self._events, self._unit = banks, banks.events, banks.events.unit
        self._memory = banks.events.points_to.memory
        self._all = {b for b in self._events.spaces.banks if b.window == self._events.window}
        self._source = cache(self._source_banks)

    def sent(self) -> Iterator[Claim]:
        for to, space, provenance in self._memory.sent:
            if not (bank := self._events.spaces.bank_of(space)) or bank not in self._all:
                continue
            bank = bank._replace(name=space.name)
            yield _NEVER.format(to.channel), bank
            if provenance is Provenance.IMPLICIT:
                yield _UNSURE.format(to.channel), bank
                yield _FORWARDED.format(to.channel), bank
                function = self._unit.functions.get(to.returned_by)
                if function and not self._returns_with(function, bank):
                    yield _ON_RETURN.format(to.channel), bank
        for call, bank in self._banks.passed_to_unseen():
            hooks = library.HOOKS.get(call.callee.name, ()) if call.callee else ()
            yield from ((_HOOK.format(h), bank) for h in hooks if h not in self._unit.functions)

    def excluded(self) -> set[Claim]:
        never = set(self._never())
        claims = {(_NEVER.format(channel), bank) for channel, bank in never}
        claims.update(
            (form.format(channel), bank)
            for form, channel, bank in self._unsure()
            if (channel, bank) not in never
        )
        forwarded = self._memory.forwarded
        claims.update((_FORWARDED.format(c), bank) for c in forwarded for bank in self._all)
        for hook in filter(None, map(self._unit.functions.get, library.CALLED_BY_LIBRARY)):
            missed = self._missed(self._source("").leaves[hook])
            claims.update((_HOOK.format(hook.name), bank) for bank in missed)
        # Spaces with one selector are one bank to us, but the other file may know only one of them.
        names = defaultdict(list)
        for space in self._unit.spaces.values():
            names[space.selector].append(space.name)
        return {
            (c, bank._replace(name=name)) for c, bank in claims for name in names[bank.selector]
        }

    def _never(self) -> Iterator[Claim]:
        """Where we select for this file's own pointers, or no use of a parameter finds the bank."""
        possible: dict[str, set[Bank]] = defaultdict(set)
        for use in self._banks.uses:
            for position, pointees in self._banks.pointers(use).items():
                for source in filter(None, map(_channel, self._memory.concrete(pointees))):
                    if source.is_shared:
                        continue
                    chosen = self._chosen(use, position)
                    yield from ((source.channel, bank) for bank in self._all - chosen)
                    if source.lent_to and not source.is_member:
                        possible[source.channel] |= self._possible(use, chosen)
        yield from ((c, bank) for c, seen in possible.items() for bank in self._all - seen)

    def _is_read(self, use: Use) -> bool:
        return use.node.op is not Op.CALL or self._banks.is_library(use.node)

    def _chosen(self, use: Use, position: int) -> set[Bank]:
        """The banks that our own selects leave a pointer free to lead into."""
        clash, code = self._banks.clashes.get(use.node), self._events.code
        if clash and (own := clash[position]):
            return {own}
        if not self._is_read(use):
            return self._all
        if need := self._banks.needs.get(use.node):
            return {need}
        if self._events.runs_in_window(use.function):
            return self._all - code.sure | {code.resident[self._events.window]}
        return self._all

    def _possible(self, use: Use, chosen: set[Bank]) -> set[Bank]:
        events = self._source("").before(use.node)
        known = accessed(events)
        is_as_written = self._is_read(use) and chosen == self._all
        return known if is_as_written and events and len(known) == len(events) else chosen

    def _unsure(self) -> Iterator[tuple[str, str, Bank]]:
        """Follows each use back, through the callers in this file, to what last selected."""
        pending: list[tuple[Function, Expr, Pointee]] = []
        for use in self._banks.uses:
            body = self._events.body_of(use.node)
            if body is None or body.has_assembly:
                pointees = use.indirect.union(*use.pointers.values())
                pending += [(use.function, use.node, each) for each in pointees]
        seen = set(pending)
        for function, node, pointee in pending:
            is_open = False
            for source in filter(None, map(_channel, self._memory.concrete(frozenset({pointee})))):
                events = self._source(source.returned_by).before(node)
                if need := self._banks.needs.get(node):
                    events = frozenset({Event(Cause.ACCESS, need)})
                missed = self._missed(events)
                is_lent = isinstance(pointee.base, Parameter) or (
                    source.lent_to == function.name
                    and (source.is_member or self._follows_keeping(function, node))
                )
                if ENTRY in events and not (is_lent or function.symbol.is_private):
                    missed = self._all
                # Another file's function, such as the one that gave it, may return with any bank.
                if UNSEEN in events and not source.lent_to:
                    missed = self._all
                is_open |= ENTRY in events
                yield from ((_UNSURE, source.channel, bank) for bank in missed)
                if source.returned_by and Event(Cause.BY_HAND) in events:
                    yield from ((_ON_RETURN, source.channel, bank) for bank in self._all - missed)
            earlier = set(self._in_callers(function, pointee) if is_open else ()) - seen
            seen |= earlier
            pending += earlier

    def _follows_keeping(self, function: Function, node: Expr) -> bool:
        """Whether a parameter is stored on every path to it. If not, an earlier call's is used."""
        before, points_to = 0, self._events.points_to

        def reads_kept(load: Expr) -> bool:
            if load.op is not Op.LOAD or load.type.shape is not Shape.POINTER:
                return False
            places = points_to.places[load.operands[0]]
            held = self._memory.contents(each for each in places if _outlives_calls(each))
            return any(own.lent_to == function.name for own in filter(None, map(_channel, held)))

        def step(each: Expr, state: int) -> int:
            nonlocal before
            before |= state if each is node or reads_kept(each) else 0
            given = each.operands[1].walk() if each.op is Op.ASSIGN else ()
            is_kept = each.type.shape is Shape.POINTER and any(
                part.symbol in function.parameters for part in given
            )
            return _KEPT if is_kept else state

        follow(self._events.graph_of(function), step, _NOT_KEPT)
        return not before & _NOT_KEPT

    def _in_callers(
        self, function: Function, pointee: Pointee
    ) -> Iterator[tuple[Function, Expr, Pointee]]:
        points_to, base = self._events.points_to, pointee.base
        for caller in self._events.graph.callers[function]:
            for call in (c for c in caller.calls if function.symbol in points_to.callees[c]):
                given = frozenset({pointee})
                if isinstance(base, Parameter):
                    end = base.position + 1 if base.position < len(function.parameters) else None
                    given = NOWHERE.union(*points_to.arguments[call][base.position : end])
                yield from ((caller, call, each) for each in given)

    def _returns_with(self, function: Function, bank: Bank) -> bool:
        left = (event.bank for event in self._source("").leaves[function])
        is_undone = self._events.has_own_bank(function.symbol)
        return not is_undone and all(each and each.selector == bank.selector for each in left)

    def _missed(self, events: Events) -> set[Bank]:
        """The banks that an access takes out of force on some path."""
        used = accessed(events)
        return {bank for bank in self._all if used - {bank}}

    def _source_banks(self, returning: str) -> SourceBanks:
        functions = list(self._unit.functions.values())
        return self._events.source_banks(self._banks.needs, self._banks.uses, functions, returning)


def _outlives_calls(place: Pointee) -> bool:
    return isinstance(place.base, Symbol) and place.base.storage is not Storage.AUTO


def _channel(pointee: Pointee) -> Unknown | None:
    base = pointee.base
    return base if isinstance(base, Unknown) and base.channel and not pointee.space else None
