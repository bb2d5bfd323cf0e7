"""Tells the calls of one function apart by their arguments, since the assembly has only its label.

    fill(row0);       needs bank 0, and its argument does not lead into bank 1
    fill(row1);       the other way round
    aim(&p);          the argument is where `p` lies in the frame

What holds for every call in the C that a call in the assembly may be, holds for that one.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from sdcc_pcsp.frontend.lvalues import origin_of, root_of
from sdcc_pcsp.frontend.tree import Expr, Function, Op, Storage, Symbol
from sdcc_pcsp.frontend.types import Shape, Type
from sdcc_pcsp.verify.asm.facts import Argument, Site
from sdcc_pcsp.verify.asm.followed import holder_of
from sdcc_pcsp.verify.asm.functions import CALLED_BY_SDCC
from sdcc_pcsp.verify.asm.layouts import Holder, Layouts
from sdcc_pcsp.verify.program import Assumptions


class Sites:
    def __init__(
        self, assumed: Assumptions, layouts: Layouts, types: Mapping[Holder, Type]
    ) -> None:
        self._windows, self._followed = assumed.windows, assumed.followed
        self._layouts, self._types = layouts, types

    def of(self, parts: Sequence[Function]) -> dict[str, tuple[Site, ...]]:
        """By the callee's label. `parts` are one function and those that are expanded in it."""
        # SDCC gives the slot of a variable in an inner block to others too.
        outermost = (each.symbol for s in parts[0].body.body for each in s.declarators)
        lasting = {s for s in (*parts[0].parameters, *outermost) if s.storage is Storage.AUTO}
        found: dict[str, list[Site]] = defaultdict(list)
        for call in (call for part in parts for call in part.calls):
            # SDCC may also work out where a pointer to a function leads, and call that by name.
            callee = call.callee
            if callee and not (callee.address_taken or callee.name.lstrip("_") in CALLED_BY_SDCC):
                found[f"_{callee.name}"].append(self._site(call, lasting))
        return {
            label: tuple(sites)
            for label, sites in found.items()
            if any(site.banks or any(each.layout for each in site.arguments) for site in sites)
        }

    def _site(self, call: Expr, lasting: set[Symbol]) -> Site:
        banks, values = self._followed.get(call, ()), call.operands[1:]
        evident = {value: self._evident_bank(value) for value in values}
        unclear = [value for value in values if evident[value] is None]
        # The call needs its bank for some argument, and only one may be left that it can be.
        sole = unclear[0] if len(unclear) == 1 and not _changes_bank(unclear[0]) else None
        unexplained = {self._windows.get(bank) for bank in banks if bank not in evident.values()}
        arguments = []
        for value in values:
            own = evident[value]
            outside = {bank for bank in self._windows if own not in (None, bank)}
            if value is sole:
                outside = {b for b, w in self._windows.items() if w in unexplained} - set(banks)
            arguments.append(Argument(frozenset(outside), self._local_layout(value, lasting)))
        return Site(banks, tuple(arguments))

    def _evident_bank(self, value: Expr) -> str | None:
        """Of the object that a value is the address of: "" for none, or None if we cannot tell."""
        if value.value is not None or (value.type.shape is Shape.INTEGER and value.type.size < 2):
            return ""
        if _changes_bank(value):
            return None
        value = _uncast(value)[-1]
        root = root_of(value.operands[0]) if value.op is Op.ADDRESS else None
        return self._layouts.region(root.type).bank if root and root.symbol else None

    def _local_layout(self, value: Expr, lasting: set[Symbol]) -> int:
        lvalue = value.operands[0] if value.op is Op.ADDRESS else None
        if not lvalue or root_of(lvalue).symbol not in lasting or lvalue.op is Op.DEREF:
            return 0
        holder = holder_of(lvalue)
        own = self._types.get(holder, lvalue.type) if holder else lvalue.type
        return self._layouts.region(own).layout


def _uncast(value: Expr) -> list[Expr]:
    """It and what it is a cast of in turn, each without its arithmetic."""
    found = [origin_of(value)]
    while found[-1].op is Op.CAST:
        found.append(origin_of(found[-1].operands[0]))
    return found


def _changes_bank(value: Expr) -> bool:
    """Whether a cast in it names a bank, or makes a pointer of a number."""
    casts = _uncast(value)[:-1]
    types = (own for cast in casts for own in (cast.type, cast.operands[0].type))
    if any(own.shape is not Shape.POINTER for own in types):
        return True
    return any(cast.type.inner.space for cast in casts)
