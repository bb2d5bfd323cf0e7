"""What a pointer may lead to, and the abstract memory that holds such pointers."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from itertools import product
from typing import NamedTuple

from sdcc_pcsp.frontend.tree import Expr, Function, Storage, Symbol
from sdcc_pcsp.frontend.types import Shape, Space, is_in_array, parts_of, size_of

_LARGEST_OFFSET = 256  # in an object of unknown size
_MOST_STEPS = 2


@dataclass(frozen=True)
class Parameter:
    """Whatever the caller passed. The variable arguments are one more parameter."""

    function: Function
    position: int


@dataclass(frozen=True)
class Unknown:
    """Somewhere that we cannot follow.

    `channel` names the parameter, result or global by which another file gave the pointer.
    `beside` is the space of the object that another file stored it in.
    """

    channel: str = ""
    lent_to: str = ""  # the function whose callers put its bank in force
    returned_by: str = ""
    is_member: bool = False
    is_shared: bool = False  # by all the functions that one pointer could call
    beside: Space | None = None

    @property
    def has_parts(self) -> bool:
        """Whether places in it are told apart. Channels go one level deep."""
        return bool(self.channel) and not self.is_member

    def at(self, offset: int | None, *, back: bool = False) -> "Unknown":
        """For a pointer that is stored there: by the file that got the object, if `back`."""
        if not self.has_parts or offset is None or offset < 0:
            return Unknown()
        channel = f"pointer_{offset}_{'left_' * back}in_{self.channel}"
        return Unknown(channel, "" if back else self.lent_to, "", True, self.is_shared)


# An Expr is a literal or the call that allocates; a Function stands for its variable arguments.
Base = Symbol | Expr | Function | Parameter | Unknown


class Provenance(IntEnum):
    """How an address came to lose its bank."""

    IMPLICIT = auto()
    CAST = auto()
    GUESSED = auto()  # it was given to unseen code, which may have handed it back


class Pointee(NamedTuple):
    """A place in an object. All the elements of an array have the offset of its first."""

    base: Base
    offset: int | None = 0  # None for anywhere in it
    space: Space | None = None
    provenance: Provenance = Provenance.IMPLICIT
    is_typed: bool = False  # the type of the pointer that holds it names the space
    steps: frozenset[tuple[int, int]] = frozenset()  # in a parameter's: each offset and stride

    def plus(self, distance: int | None) -> "Pointee":
        if distance == 0 or self.offset is None:
            return self
        if isinstance(self.base, Unknown) and not self.base.has_parts:
            return self
        size = size_of(self.base.type) if isinstance(self.base, Symbol) else None
        least = -_LARGEST_OFFSET if isinstance(self.base, Parameter) else 0
        if distance is None or not least <= self.offset + distance < (size or _LARGEST_OFFSET):
            return self._replace(offset=None, steps=frozenset())
        return self._replace(offset=self.offset + distance)

    def stepped(self, stride: int) -> "Pointee":
        """After arithmetic, which may lead anywhere in the object unless it is in such an array."""
        base, offset = self.base, self.offset
        if offset is None or isinstance(base, Unknown):
            return self
        if isinstance(base, Parameter):
            is_many = len(self.steps) >= _MOST_STEPS and (offset, stride) not in self.steps
            return (
                self.plus(None) if is_many else self._replace(steps=self.steps | {(offset, stride)})
            )
        is_kept = isinstance(base, Symbol) and is_in_array(base.type, offset, stride)
        return self if is_kept else self.plus(None)

    def standing_for(self, actual: "Pointee") -> "Pointee":
        """Of a parameter: where it leads if the argument leads to `actual`."""
        provenance = max(self.provenance, actual.provenance)
        moved = actual.plus(self.offset)
        for offset, stride in self.steps:
            stepped = actual.plus(offset).stepped(stride)
            is_lost = stepped.offset is None or len(moved.steps | stepped.steps) > _MOST_STEPS
            moved = (
                moved.plus(None) if is_lost else moved._replace(steps=moved.steps | stepped.steps)
            )
        space = self.space or actual.space
        return Pointee(moved.base, moved.offset, space, provenance, self.is_typed, moved.steps)


class Sent(NamedTuple):
    """A plain pointer into a bank, on its way to other files."""

    to: Unknown
    space: Space
    provenance: Provenance


Pointees = frozenset[Pointee]
NOWHERE: Pointees = frozenset()


class Memory:
    """Sets that only grow. Whoever reads one is put in `stale` when it does."""

    def __init__(self) -> None:
        self.reader: Function | None = None
        self.stale: dict[Function | None, None] = {}
        self.sent: set[Sent] = set()
        self.forwarded: set[str] = set()  # the channels whose pointers go on to other files
        self._sets: dict[Hashable, Pointees] = {}
        self._cells: dict[Base, dict[int | None, Pointees]] = defaultdict(dict)
        self._deferred: dict[Function, dict[tuple[Pointee, Pointee], None]] = defaultdict(dict)
        self._escaped: dict[Base, tuple[Unknown, int | None]] = {}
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
            for offset, held in self._read(place.base):
                if None in (offset, place.offset) or offset == place.offset:
                    is_own = self._is_own(place.base) and place in places
                    found |= held if is_own else self.concrete(held)
            if is_pointer and (writer := self._other_writer(place)):
                found |= {Pointee(replace(writer, beside=_space_of(place)))}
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
            base = place.base
            held = value if self._is_own(base) and place in places else self.concrete(value)
            if outside := self._outside(place, storing=True):
                self.send(held, outside)
            known = self._cells[base].get(place.offset, NOWHERE)
            if not (held <= known or (isinstance(base, Unknown) and not base.has_parts)):
                self._cells[base][place.offset] = known | held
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
            for offset, held in self._read(origin.base):
                distance = _distance(origin.offset, offset)
                if distance is None or 0 <= distance < (size or distance + 1):
                    is_own = self._is_own(origin.base) and origin in origins
                    places = frozenset(place.plus(distance) for place in to)
                    self.store(places, held if is_own else self.concrete(held))
            for distance in pointers if self._other_writer(origin) else ():
                writer = self._other_writer(origin.plus(distance)) or Unknown()
                unknown = Pointee(replace(writer, beside=_space_of(origin)))
                self.store(frozenset(p.plus(distance) for p in to), frozenset({unknown}))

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
            if (writable or receiver is not to) and each.base not in self._escaped:
                self._escaped[each.base] = receiver, each.offset
                self.stale |= self._readers[each.base]
            held = {
                (inner, receiver.at(_distance(each.offset, offset)))
                for offset, pointees in self._read(each.base)
                for inner in self.concrete(pointees)
            } - seen
            seen |= held
            pending += held

    def contents(self, places: Iterable[Pointee]) -> Pointees:
        """The pointers that are anywhere in these objects."""
        held = (pointees for place in places for _, pointees in self._read(place.base))
        return self.concrete(NOWHERE.union(*held))

    def _channels_in(self, pointee: Pointee) -> list[str]:
        """Its own, or those of the pointers that other files may have stored in its object."""
        base = pointee.base
        if isinstance(base, Unknown):
            return [base.channel] * bool(base.channel)
        if not isinstance(base, Symbol) or base.storage is not Storage.EXTERN:
            return []
        pointers = (n for n, part in parts_of(base.type) if part.shape is Shape.POINTER)
        writers = (self._other_writer(Pointee(base, offset)) for offset in pointers)
        return [writer.channel for writer in writers if writer]

    def _read(self, base: Base) -> list[tuple[int | None, Pointees]]:
        self._readers[base][self.reader] = None
        return list(self._cells[base].items())

    def _is_own(self, base: Base) -> bool:
        """Whether it lives no longer than the parameters of the function that is being read."""
        if isinstance(base, Symbol) and self.reader:
            return base.storage is Storage.AUTO and base.owner == self.reader.name
        return base is self.reader

    def _outside(self, place: Pointee, *, storing: bool) -> Unknown | None:
        """How other files reach a place, if they can."""
        base = place.base
        if isinstance(base, Unknown):
            return base.at(place.offset, back=storing)
        if isinstance(base, Symbol) and base.storage is Storage.EXTERN:
            whole = Unknown(base.name)
            return whole if base.type.is_scalar else whole.at(place.offset)
        if base in self._escaped:
            receiver, start = self._escaped[base]
            return receiver.at(_distance(start, place.offset), back=not storing)
        return None

    def _other_writer(self, place: Pointee) -> Unknown | None:
        base = place.base
        is_constant = isinstance(base, Symbol) and base.defined and base.type.const
        return None if is_constant else self._outside(place, storing=False)


def _parameters_in(pointees: Pointees) -> Pointees:
    return frozenset(each for each in pointees if isinstance(each.base, Parameter))


def guessed(pointees: Iterable[Pointee]) -> Pointees:
    """A program that casts its addresses is left to the order of its source."""
    uncast = (each for each in pointees if each.provenance is not Provenance.CAST)
    return frozenset(each._replace(provenance=Provenance.GUESSED) for each in uncast)


def _space_of(place: Pointee) -> Space | None:
    return place.space or (place.base.beside if isinstance(place.base, Unknown) else None)


def _distance(start: int | None, end: int | None) -> int | None:
    return None if start is None or end is None else end - start
