"""Which bank of a named address space each node needs, and which can tell what is in force."""

from collections.abc import Container, Iterator, Mapping
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from sdcc_pcsp.analysis import library
from sdcc_pcsp.analysis.call_graph import CallGraph, is_direct
from sdcc_pcsp.analysis.code_banks import CodeBanks, Keepers
from sdcc_pcsp.analysis.effects import Observation
from sdcc_pcsp.analysis.evaluation import GraphOf
from sdcc_pcsp.analysis.link_claims import about_pointers, link_claims
from sdcc_pcsp.analysis.observers import Shadows, is_special_register
from sdcc_pcsp.analysis.pointees import NOWHERE, Pointee, Pointees, Provenance, Unknown
from sdcc_pcsp.analysis.pointer_banks import PointerBanks
from sdcc_pcsp.analysis.pointer_uses import Origins, find_uses, is_placed_elsewhere, is_plain_access
from sdcc_pcsp.analysis.points_to import PointsTo
from sdcc_pcsp.analysis.spaces import AddressSpaces
from sdcc_pcsp.analysis.window_events import WindowEvents
from sdcc_pcsp.errors import Notice
from sdcc_pcsp.frontend.expressions import signature
from sdcc_pcsp.frontend.lvalues import is_device, is_foreign
from sdcc_pcsp.frontend.temporaries import is_large_record
from sdcc_pcsp.frontend.tree import ACCESSES, Expr, Function, Op, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.windows import Bank


class Earlier(NamedTuple):
    """What still holds of a unit from before we added routines to it."""

    claims: Mapping[str, int] = {}
    notices: tuple[Notice, ...] = ()
    keepers: Keepers = Keepers()


class Accesses:
    """`followed` has the banks of the nodes whose types do not name them.

    `keeping` are the functions of other files that leave the bank alone.
    """

    def __init__(
        self,
        unit: Unit,
        target: Target,
        spaces: AddressSpaces,
        graph_of: GraphOf,
        keeping: Container[str],
        earlier: Earlier,
    ) -> None:
        self.unit, self.spaces, self.earlier = unit, spaces, earlier
        self._target = target
        self.code = code = CodeBanks(unit, target, spaces, earlier.keepers)
        self.shadows = shadows = Shadows(unit, spaces)
        self.points_to = points_to = PointsTo(unit, graph_of)
        self.origins = Origins(unit, spaces, points_to, code)
        uses = [use for f in unit.functions.values() for use in find_uses(f, unit, points_to)]
        self.events = {
            name: WindowEvents(
                name, unit, target, spaces, code, points_to, shadows, graph_of, keeping
            )
            for name in dict.fromkeys(bank.window for bank in spaces.banks)
        }
        self._copied_in_place = dict(self._large_copies())
        self.pointer_banks = {
            name: PointerBanks(events, self.origins, uses, self._copied_in_place)
            for name, events in self.events.items()
        }
        self.windows = list(self.pointer_banks.values())
        self.followed: dict[Expr, tuple[Bank, ...]] = {}
        for window in self.windows:
            for node, bank in window.needs.items():
                self.followed[node] = (*self.followed.get(node, ()), bank)

    def needs(self, node: Expr) -> tuple[Bank, ...]:
        """The banks that must be in force as one node is evaluated, once its operands have been."""
        bank = self.spaces.bank_of(node.operands[0].type.space) if node.op in ACCESSES else None
        return (bank,) if bank else self.followed.get(node, ())

    def may_run(self, call: Expr) -> list[Function]:
        """The functions of this file that it calls in any way, or that unseen code calls back."""
        functions, points_to = self.unit.functions, self.points_to
        names = [symbol.name for symbol in points_to.callees[call]]
        hooks = (h for name in names if name not in functions for h in library.HOOKS.get(name, ()))
        bodies = [functions.get(name) for name in (*names, *hooks)]
        body = self.unit.callee(call)
        if not (body and is_direct(body.symbol, self._target)):
            bodies += points_to.calls.functions_in(NOWHERE.union(*points_to.arguments[call]))
        return [body for body in bodies if body and body.name not in self.spaces.by_selector]

    @cached_property
    def graph(self) -> CallGraph[Function]:
        """Of all that each function `may_run`."""
        functions = self.unit.functions.values()
        return CallGraph({f: chain(*map(self.may_run, f.calls)) for f in functions})

    def observes(self, node: Expr) -> Observation:
        """How far a node other than a call may depend on a bank that it does not need.

        A pointer that we cannot follow may lead into a window, and a register or a shadow may tell
        which bank is there.
        """
        if node.op is Op.ASSEMBLY:
            return Observation.THIS_PATH
        if node.op not in ACCESSES or (lvalue := node.operands[0]).type.space:
            return Observation.NONE
        if node in self._copied_in_place:
            return Observation.NONE
        if node in self.shadows.saves or self.shadows.is_named(lvalue):
            return Observation.THIS_PATH
        if is_special_register(lvalue, self._target):
            return Observation.SOME_PATH
        if is_plain_access(node):
            may_look = self.is_lost(node) or any(map(self._may_tell, self._places(node)))
        else:
            may_look = is_device(lvalue)
        return Observation.THIS_PATH if may_look else self._in_other_files(self._places(node))

    def _in_other_files(self, places: Pointees) -> Observation:
        symbols = (each.base for each in places if isinstance(each.base, Symbol))
        is_outside = any(is_placed_elsewhere(symbol, self._target) for symbol in symbols)
        return self.outside if is_outside else Observation.NONE

    @cached_property
    def outside(self) -> Observation:
        """What other files observe. They may well look if this one lets them choose the bank."""
        by_hand = any(events.has_hand_selects for events in self.events.values())
        is_shared = any(
            sent.to.is_member or not sent.to.lent_to for sent in self.points_to.memory.sent
        )
        return Observation.THIS_PATH if by_hand or is_shared else Observation.SOME_PATH

    def is_lost(self, node: Expr) -> bool:
        """Whether an access through a plain pointer may reach some window under any bank."""
        return self._is_lost(node, self._places(node))

    def observes_through_arguments(self, call: Expr) -> Observation:
        found = Observation.NONE
        for argument, value in zip(call.operands[1:], self.points_to.arguments[call], strict=True):
            if argument.type.shape is Shape.POINTER:
                places = self.points_to.memory.concrete(value)
                if self._is_lost(call, places) or any(map(self._may_tell, places)):
                    return Observation.THIS_PATH
                found |= self._in_other_files(places)
        return found

    def may_be_in_code_bank(self, pointees: Pointees) -> bool:
        """Whether a plain pointer may lead into the bank that a caller runs from."""
        bases = (each.base for each in self.points_to.memory.concrete(pointees) if not each.space)
        return not pointees or any(
            not (base.beside and base.beside.const)
            or self.spaces.bank_of(base.beside) not in self.code.banks
            if isinstance(base, Unknown)
            else self.code.may_hold(base)
            for base in bases
        )

    def reads_code_bank(self, call: Expr, position: int) -> bool:
        """The same for an argument of the C library. What that writes to is not in ROM."""
        own = call.operands[position + 1].type
        parameters = signature(call.operands[0]).parameters or ()
        is_read = position >= len(parameters) or parameters[position].inner.const
        if own.shape is not Shape.POINTER or own.pointee_space or not is_read:
            return False
        return self.may_be_in_code_bank(self.points_to.arguments[call][position])

    def _is_lost(self, node: Expr, places: frozenset[Pointee]) -> bool:
        needed = {bank.window for bank in self.needs(node)}
        if not places or any(isinstance(each.base, Unknown) for each in places):
            return not self.spaces.everywhere <= needed
        banks = {self.origins.bank_of(each) for each in places} - {self.origins.resident}
        return any(bank and bank.window not in needed for bank in banks)

    @property
    def notices(self) -> list[Notice]:
        found = [notice for window in self.windows for notice in window.notices]
        return sorted(
            {*self.earlier.notices, *found, *self._misdeclared()},
            key=lambda each: (each.location, each),
        )

    def claims(self) -> dict[str, int]:
        """Linker symbols, which two files define differently if a pointer would miss its bank."""
        return about_pointers(self.earlier.claims) | link_claims(self.windows)

    def _large_copies(self) -> Iterator[tuple[Expr, Bank]]:
        """The loads of large structs into a bank, through pointers that lead into none we know.

        No temporary has room for one, so it is read under the bank that it goes to.
        """
        for node in self.unit.nodes():
            if node.op is Op.ASSIGN and (bank := self.spaces.bank_of(node.operands[0].type.space)):
                value = node.operands[1]
                is_large = is_plain_access(value) and is_large_record(value.type)
                if is_large and not any(map(self.origins.bank_of, self._places(value))):
                    yield value, bank

    def _places(self, access: Expr) -> frozenset[Pointee]:
        return self.points_to.memory.concrete(self.points_to.places[access.operands[0]])

    def _may_tell(self, place: Pointee) -> bool:
        base = place.base
        if not isinstance(base, Symbol) or place.space:
            return False
        return base.absolute or is_foreign(base, base.type.volatile) or self.shadows.may_hold(base)

    def _misdeclared(self) -> Iterator[Notice]:
        """A plain pointer may be assigned to one with a bank, which may be the wrong one."""
        for node in self.unit.nodes():
            if node.op in ACCESSES and node.operands[0].type.space and (needs := self.needs(node)):
                wrong = frozenset(
                    Pointee(each.base, space=each.base.type.space)
                    for each in self._places(node)
                    if isinstance(each.base, Symbol) and each.provenance is Provenance.IMPLICIT
                    if self.spaces.bank_of(each.base.type.space) not in (None, *needs)
                )
                if banks := self.origins.by_bank(wrong, needs[0].window):
                    message = (
                        f"the type of '{self.unit.quote(node.operands[0])}' says {needs[0].name},"
                        f" but it may be {self.origins.describe(banks, 'or')}"
                    )
                    yield Notice("warning", message, self.unit.tokens.location(node.first))
