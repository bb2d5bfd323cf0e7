"""What a pointer may lead to."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum, auto
from typing import NamedTuple

from sdcc_pcsp.frontend.tree import Expr, Function, Symbol
from sdcc_pcsp.frontend.types import Space, is_in_array, size_of

_LARGEST_OFFSET = 256  # in an object of unknown size
_MOST_STEPS = 2
ANYWHERE = "somewhere"  # in place of an offset, in the name of a channel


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
        if not self.has_parts:
            return Unknown()
        where = ANYWHERE if offset is None or offset < 0 else offset
        channel = f"pointer_{where}_{'left_' * back}in_{self.channel}"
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

    @property
    def beside(self) -> Space | None:
        return self.base.beside if isinstance(self.base, Unknown) and not self.space else None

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


Pointees = frozenset[Pointee]
NOWHERE: Pointees = frozenset()


def guessed(pointees: Iterable[Pointee]) -> Pointees:
    """A program that casts its addresses is left to the order of its source."""
    uncast = (each for each in pointees if each.provenance is not Provenance.CAST or each.beside)
    return frozenset(each._replace(provenance=Provenance.GUESSED) for each in uncast)
