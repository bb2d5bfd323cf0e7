"""The abstract memory of the points-to analysis: the pointers that each object may hold."""

from collections import defaultdict
from collections.abc import Container, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import product
from typing import NamedTuple

from sdcc_pcsp.analysis.pointees import (
    NOWHERE,
    Base,
    Parameter,
    Pointee,
    Pointees,
    Provenance,
    Unknown,
)
from sdcc_pcsp.frontend.tree import Function, Storage, Symbol
from sdcc_pcsp.frontend.types import Shape, Space, Type, parts_of, size_of

_LARGEST_STRUCT = 256  # whose members are told apart in a copy from an array
_ADDRESSES = 0x10000


class Sent(NamedTuple):
    """A plain pointer into a bank, on its way to other files."""

    to: Unknown
    space: Space
    provenance: Provenance


class Memory:
    """Sets that only grow. Whoever reads one is put in `stale` when it does."""

    def __init__(self, recursive: Container[Function]) -> None:
        self._recursive = recursive
        self.reader: Function | None = None
        self.stale: dict[Function | None, None] = {}
        self.sent: set[Sent] = set()
        self.forwarded: set[str] = set()  # the channels whose pointers go on to other files
        self.left_for_others: dict[Function, Pointees] = defaultdict(frozenset)  # in their objects
        self._arrays = cache(_arrays_in)
        self._sets: dict[Hashable, Pointees] = {}
        self._cells: dict[Base, dict[int | None, Pointees]] = defaultdict(dict)
        self._deferred: dict[Function, dict[tuple[Pointee, Pointee], None]] = defaultdict(dict)
        self._escaped: dict[Base, set[tuple[Unknown, int | None]]] = {}
        self._readers: dict[Hashable, dict[Function | None, None]] = defaultdict(dict)

    def get(self, key: Hashable) -> Pointees:
        """A set that is no part of an object: arguments, results, the value of a definition."""
        self._readers["set", key][self.reader] = None
        return self._sets.get(key, NOWHERE)

    def add(self, key: Hashable, pointees: Pointees) -> None:
        if not pointees <= (known := self._sets.get(key, NOWHERE)):
            self._sets[key] = known | pointees
            self.stale |= self._readers["set", key]

    def concrete(self, pointees: Pointees) -> Pointees:
        """With all the arguments of each parameter in its place."""
        if not any(isinstance(each.base, Parameter) for each in pointees):
            return pointees
        found: set[Pointee] = set()
        for each in pointees:
            if isinstance(each.base, Parameter):
                found.update(map(each.standing_for, self.get(each.base)))
            else:
                found.add(each)
        return frozenset(found)

    def load(self, places: Pointees, *, is_pointer: bool) -> Pointees:
        found = NOWHERE
        for place in self.concrete(places):
            cell = self._cell(place)
            for offset, held in self._read(place.base):
                if None in (offset, cell) or offset == cell:
                    is_own = self._is_own(place.base) and place in places
                    found |= held if is_own else self.concrete(held)
            if is_pointer:
                found |= {_read_from(place, writer) for writer in self._other_writers(place)}
        return found

    def store(self, places: Pointees, value: Pointees) -> None:
        """A parameter that is stored through a parameter waits for each call: see `deferred`."""
        through, passed = _parameters_in(places), _parameters_in(value)
        if self.reader and through and passed:
            pairs = dict.fromkeys(product(through, passed))
            if not pairs.keys() <= self._deferred[self.reader].keys():
                self._deferred[self.reader] |= pairs
                self.stale |= self._readers["set", self.reader]
            self.store(through, value - passed)
            places -= through
        for place in self.concrete(places) if value else ():
            base, cell = place.base, self._cell(place)
            held = value if self._is_own(base) and place in places else self.concrete(value)
            for outside in self._outside(place, storing=True):
                self.send(held, outside)
            if self.reader and isinstance(base, Unknown):
                self.left_for_others[self.reader] |= held
            known = self._cells[base].get(cell, NOWHERE)
            if not (held <= known or (isinstance(base, Unknown) and not base.has_parts)):
                self._cells[base][cell] = known | held
                self.stale |= self._readers[base]

    def deferred(self, function: Function) -> list[tuple[Pointee, Pointee]]:
        """Each place and value, in terms of its parameters, of the stores that a call makes."""
        self._readers["set", function][self.reader] = None
        return list(self._deferred[function])

    def copy(
        self,
        to: Pointees,
        origins: Pointees,
        size: int | None,
        pointers: Sequence[int | None] = (None,),
    ) -> None:
        """`pointers` are the offsets at which what is copied may hold one."""
        for origin in self.concrete(origins):
            for cell, held in self._read(origin.base):
                distances = (_distance(origin.offset, n) for n in self._offsets(origin, cell, size))
                copied = [n for n in distances if n is None or 0 <= n < (size or n + 1)]
                is_own = self._is_own(origin.base) and origin in origins
                places = frozenset(place.plus(n) for place in to for n in copied)
                self.store(places, held if is_own else self.concrete(held))
            for distance in pointers:
                writers = self._other_writers(origin.plus(distance))
                unknown = frozenset(_read_from(origin, writer) for writer in writers)
                self.store(frozenset(p.plus(distance) for p in to), unknown)

    def send(self, pointees: Pointees, to: Unknown, *, writable: bool = True) -> None:
        """Hand pointers to code that we cannot see, and with them all that they lead to."""
        pending = [(each, to) for each in self.concrete(pointees)]
        seen = set(pending)
        for each, receiver in pending:
            if each.space and receiver.channel and each.provenance is not Provenance.GUESSED:
                provenance = Provenance.CAST if each.is_typed else each.provenance
                self.sent.add(Sent(receiver, each.space, provenance))
            if not (each.space or each.is_typed):
                self.forwarded.update(self._channels_in(each))
            way_out = receiver, each.offset
            if (writable or receiver is not to) and way_out not in self._escaped.get(each.base, ()):
                self._escaped.setdefault(each.base, set()).add(way_out)
                self.stale |= self._readers[each.base]
            held = {
                (inner, receiver.at(_distance(each.offset, self._offset_of(each.base, cell))))
                for cell, pointees in self._read(each.base)
                for inner in self.concrete(pointees)
            } - seen
            seen |= held
            pending += held

    def has_escaped(self, base: Base) -> bool:
        """Whether code that we cannot see has been given its address."""
        return base in self._escaped

    def contents(self, places: Iterable[Pointee]) -> Pointees:
        """The pointers that are anywhere in these objects."""
        held = (pointees for place in places for _, pointees in self._read(place.base))
        return self.concrete(NOWHERE.union(*held))

    def _channels_in(self, pointee: Pointee) -> list[str]:
        """Its own, or those of the pointers that other files may have stored in its object."""
        base = pointee.base
        if isinstance(base, Unknown):
            return [base.channel] * bool(base.channel)
        if not isinstance(base, Symbol) or _is_constant(base):
            return []
        pointers = (n for n, part in parts_of(base.type) if part.shape is Shape.POINTER)
        return [writer.channel for n in pointers for writer in self._named(Pointee(base, n))]

    def _cell(self, place: Pointee) -> int | None:
        """A union or a cast may reach any element of an array, and all share the first's cell."""
        offset = place.offset
        for elements in self._arrays(place.base):
            if offset is not None and elements.start <= offset < elements.stop:
                offset = elements.start + (offset - elements.start) % elements.step
        return offset

    def _offset_of(self, base: Base, cell: int | None) -> int | None:
        """The cell of a buffer stands for each of its bytes."""
        return None if any(n.step == 1 and cell in n for n in self._arrays(base)) else cell

    def _offsets(self, origin: Pointee, cell: int | None, size: int | None) -> Sequence[int | None]:
        """Those that share a cell, as far as a copy of `size` bytes from `origin` may reach."""
        if cell is None:
            return [None]
        offsets, start = [cell], origin.offset or 0
        for elements in self._arrays(origin.base):
            if elements.start <= cell < elements.stop:
                if elements.step == 1:
                    return [None]
                count = min(size or _LARGEST_STRUCT, _LARGEST_STRUCT) // elements.step + 2
                first = max(start - elements.start, 0) // elements.step
                starts = {*elements[:count], *elements[first : first + count]}
                offsets = [each - elements.start + n for each in starts for n in offsets]
                start -= first * elements.step
        return offsets

    def _read(self, base: Base) -> list[tuple[int | None, Pointees]]:
        self._readers[base][self.reader] = None
        return list(self._cells[base].items())

    def _is_own(self, base: Base) -> bool:
        """Whether it lives no longer than the parameters of the function that is being read."""
        if isinstance(base, Symbol) and self.reader:
            may_be_outer = base.address_taken and self.reader in self._recursive
            is_local = base.storage is Storage.AUTO and base.owner == self.reader.name
            return is_local and not may_be_outer
        return base is self.reader

    def _outside(self, place: Pointee, *, storing: bool) -> list[Unknown]:
        """The ways in which other files reach a place."""
        if isinstance(place.base, Unknown):
            return [place.base.at(place.offset, back=storing)]
        return self._named(place) + [
            receiver.at(_distance(start, place.offset), back=not storing)
            for receiver, start in self._escaped.get(place.base, ())
        ]

    def _named(self, place: Pointee) -> list[Unknown]:
        base = place.base
        if not isinstance(base, Symbol) or base.storage is not Storage.EXTERN:
            return []
        whole = Unknown(base.name)
        return [whole if base.type.is_scalar else whole.at(place.offset)]

    def _other_writers(self, place: Pointee) -> list[Unknown]:
        return [] if _is_constant(place.base) else self._outside(place, storing=False)


def _is_constant(base: Base) -> bool:
    return isinstance(base, Symbol) and base.defined and base.type.const


def is_buffer(own: Type) -> bool:
    """Whether it is an array whose type has no pointers, so that one may lie at any byte."""
    return own.shape is Shape.ARRAY and all(p.shape is not Shape.POINTER for _, p in parts_of(own))


def _arrays_in(base: Base) -> list[range]:
    """The offsets of each one's elements, with outer arrays first."""
    found = []
    for start, part in parts_of(base.type) if isinstance(base, Symbol) else ():
        if part.shape is Shape.ARRAY:
            stride = 1 if is_buffer(part) else size_of(part.inner) or 1
            found.append(range(start, start + (size_of(part) or _ADDRESSES), stride))
    return found


def _parameters_in(pointees: Pointees) -> Pointees:
    return frozenset(each for each in pointees if isinstance(each.base, Parameter))


def _read_from(place: Pointee, writer: Unknown) -> Pointee:
    """Where it is taken to lead into the bank of its place, that is no surer than a cast."""
    beside = place.space or place.beside
    provenance = Provenance.CAST if beside else Provenance.IMPLICIT
    return Pointee(replace(writer, beside=beside), provenance=provenance)


def _distance(start: int | None, end: int | None) -> int | None:
    return None if start is None or end is None else end - start
