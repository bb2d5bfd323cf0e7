"""Finds in C's types the pointers that lead into banks, so that loading one ties what follows."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from sdcc_pcsp.frontend.tree import Symbol
from sdcc_pcsp.frontend.types import Shape, Tag, Type, mentions_space, offset_of, size_of
from sdcc_pcsp.verify.asm.facts import Layout, Parameter, Region


@dataclass(frozen=True)
class Field:
    """One member, in every struct of a type."""

    tag: Tag
    name: str
    type: Type = field(compare=False)


Holder = Symbol | Field


def element_of(own: Type) -> Type:
    while own.shape is Shape.ARRAY:
        own = own.inner
    return own


class Layouts:
    def __init__(
        self, selectors: frozenset[str], family: str, types: Mapping[Holder, Type]
    ) -> None:
        """`types` stand in for those that are declared."""
        self._types = types
        self._tags = {holder.tag for holder in types if isinstance(holder, Field)}
        self.table = [Layout(1, {})]
        self._selectors, self._family = selectors, family
        self._numbers: dict[Tag | tuple[Region, int], int] = {}

    def region(self, own: Type) -> Region:
        """That of an object of a type."""
        selector = own.space.selector if own.space else ""
        return Region("", selector if selector in self._selectors else "", self._number(own))

    def parameter(self, own: Type) -> Parameter:
        size = self._size(own) if own.is_scalar and own.name != "__bit" else 0
        return Parameter(size, self._target(own) if size else None)

    def _target(self, own: Type) -> Region | None:
        region = self.region(own.inner) if own.shape is Shape.POINTER else Region()
        return region if region.bank or region.layout else None

    def _size(self, own: Type) -> int:
        """0 for a pointer whose size depends on more than its type says."""
        if own.shape is Shape.POINTER:
            far = self._family in ("z80", "sm83") and own.inner.memory
            if far or (own.inner.shape is Shape.FUNCTION and self._family == "mcs51"):
                return 0
        return size_of(own) or 0

    def _number(self, own: Type) -> int:
        own = element_of(own)
        if (target := self._target(own)) and (size := self._size(own)):
            if (target, size) not in self._numbers:
                self._numbers[target, size] = len(self.table)
                self.table.append(Layout(size, {0: (target, size)}))
            return self._numbers[target, size]
        if own.shape is not Shape.RECORD or not own.tag:
            return 0
        if own.tag not in self._numbers:
            self._numbers[own.tag] = 0
            size = self._size(own)
            is_banked = mentions_space(own.unqualified()) or self._reaches_field(own, set())
            if size and is_banked and self._is_certain(own):
                # Entered before its members, which may point at it.
                pointers: dict[int, tuple[Region, int]] = {}
                self._numbers[own.tag] = len(self.table)
                self.table.append(Layout(size, pointers))
                pointers.update(self._pointers(own, 0))
        return self._numbers[own.tag]

    def _reaches_field(self, own: Type, seen: set[Tag]) -> bool:
        """Whether a member that `types` gives a bank is anywhere in a type."""
        while own.shape in (Shape.ARRAY, Shape.POINTER):
            own = own.inner
        if not (self._tags and own.tag) or own.tag in seen:
            return False
        seen.add(own.tag)
        members = own.tag.members or ()
        return own.tag in self._tags or any(self._reaches_field(m.type, seen) for m in members)

    def _is_certain(self, own: Type) -> bool:
        """Whether we know the place of every member, and none runs on past the end."""
        members = (own.tag.members or ()) if own.shape is Shape.RECORD and own.tag else ()
        inner = all(size_of(m.type) and self._is_certain(element_of(m.type)) for m in members)
        return inner and bool(self._size(own))

    def _pointers(self, own: Type, start: int) -> Iterator[tuple[int, tuple[Region, int]]]:
        if target := self._target(own):
            yield start, (target, self._size(own))
        elif own.shape is Shape.RECORD and own.tag and own.tag.keyword == "struct":
            for name, member in own.tag.members or ():
                if name and (offset := offset_of(own, name)) is not None:
                    followed = self._types.get(Field(own.tag, name, member), member)
                    yield from self._pointers(followed, start + offset)
