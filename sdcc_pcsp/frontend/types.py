"""C types as SDCC has them: 16-bit int, memory kinds and named address spaces."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

FROM_TYPEOF = "typeof"  # a hint: the bank and the memory are those of another object
_NONE: frozenset[str] = frozenset()


class Shape(Enum):
    VOID = auto()
    INTEGER = auto()
    FLOAT = auto()
    POINTER = auto()
    ARRAY = auto()
    FUNCTION = auto()
    RECORD = auto()
    UNKNOWN = auto()  # from a declaration that could not be parsed


class Space(NamedTuple):
    """What one `__addressmod` declares."""

    name: str
    selector: str
    const: bool


class Member(NamedTuple):
    name: str | None
    type: Type


@dataclass(eq=False, slots=True)
class Tag:
    """A struct, union or enum. Its members arrive after the first mention, so it is mutable."""

    keyword: str
    name: str | None
    token: int  # the opening brace, or the first mention
    members: list[Member] | None = None
    integer: Type | None = None  # what an enum is stored as


class Type(NamedTuple):
    """An array has the qualifiers of its element."""

    shape: Shape
    name: str = ""  # the spelling of a scalar
    size: int = 0  # the bytes of a scalar
    signed: bool = False
    says_signed: bool = False  # without the keyword, the sign of a bit-field is up to SDCC
    bits: int | None = None  # the width of a bit-field
    target: Type | None = None  # what is pointed at, the element, or the result
    length: int | None = None
    bound: str = ""  # the length as C text, which is known even where its value is not
    tag: Tag | None = None
    parameters: tuple[Type, ...] | None = None
    variadic: bool = False
    attributes: tuple[str, ...] = ()
    const: bool = False
    volatile: bool = False
    hints: frozenset[str] = _NONE  # such as `restrict` and `_Optional`, which `_Generic` heeds
    memory: str = ""  # "__xdata" and its kin, or "__sfr"
    space: Space | None = None

    @property
    def inner(self) -> Type:
        return self.target or UNKNOWN

    @property
    def is_arithmetic(self) -> bool:
        return self.shape in (Shape.INTEGER, Shape.FLOAT)

    @property
    def is_scalar(self) -> bool:
        return self.is_arithmetic or self.shape is Shape.POINTER

    @property
    def pointee_space(self) -> Space | None:
        return self.inner.space if self.shape is Shape.POINTER else None

    def qualified_like(self, other: Type) -> Type:
        """This type with the qualifiers of `other` added."""
        if not (other.const or other.volatile or other.hints or other.memory or other.space):
            return self
        return self._replace(
            target=self.inner.qualified_like(other) if self.shape is Shape.ARRAY else self.target,
            const=self.const or other.const,
            volatile=self.volatile or other.volatile,
            hints=self.hints | other.hints,
            memory=other.memory or self.memory,
            space=other.space or self.space,
        )

    def unqualified(self) -> Type:
        if not (self.const or self.volatile or self.hints or self.memory or self.space):
            return self
        target = self.inner.unqualified() if self.shape is Shape.ARRAY else self.target
        return self._replace(
            target=target, const=False, volatile=False, hints=_NONE, memory="", space=None
        )

    def outside_banks(self) -> Type:
        """For an object that cannot be in a bank: without one that only a `typeof` gave it."""
        if FROM_TYPEOF not in self.hints:
            return self
        return self.unqualified().qualified_like(self._replace(hints=_NONE, memory="", space=None))

    def settled(self) -> Type:
        """For an object that can: its bank is now its own, wherever it came from."""
        return self.unqualified().qualified_like(self._replace(hints=self.hints - {FROM_TYPEOF}))


def integer(name: str, size: int, signed: bool) -> Type:
    return Type(Shape.INTEGER, name, size, signed)


def bit_precise(width: int, signed: bool) -> Type:
    return integer(f"{'' if signed else 'un'}signed _BitInt({width})", (width + 7) // 8, signed)


def width_of(own: Type) -> int:
    """The bits of an integer or a pointer."""
    _, precise, width = own.name.partition("_BitInt(")
    return own.bits or (int(width[:-1]) if precise else 8 * own.size)


def pointer_to(target: Type) -> Type:
    return Type(Shape.POINTER, size=2, target=target)


VOID = Type(Shape.VOID, "void")
UNKNOWN = Type(Shape.UNKNOWN, volatile=True)
BOOL = integer("_Bool", 1, False)
SCHAR, UCHAR = integer("signed char", 1, True), integer("unsigned char", 1, False)
INT, UINT = integer("int", 2, True), integer("unsigned int", 2, False)
LONG, ULONG = integer("long", 4, True), integer("unsigned long", 4, False)
LLONG, ULLONG = integer("long long", 8, True), integer("unsigned long long", 8, False)
FLOAT = Type(Shape.FLOAT, "float", 4, True)
PROMOTED = (INT, UINT, LONG, ULONG, LLONG, ULLONG)


def of_count(value: int | None) -> Type:
    """The type of a number that SDCC works out itself, such as a size. C has sizes unsigned."""
    fitting = (own for own in (INT, LONG) if (value or 0) >> (8 * own.size - 1) in (0, -1))
    return next(fitting, LLONG)


def value_type(declared: Type) -> Type:
    """The type of the value read from an object; a bit-field's is the least that holds it."""
    plain = declared.unqualified()
    if plain.bits is None:
        return plain
    if "_BitInt" in plain.name:
        return plain._replace(bits=None)
    if plain.name != "_Bool" and plain.bits <= 8:
        return SCHAR if plain.signed else UCHAR
    if plain.name == "_Bool":
        return BOOL
    return INT if plain.bits < 16 else promote(plain)


def promote(operand: Type) -> Type:
    if operand.shape is not Shape.INTEGER or "_BitInt" in operand.name:
        return operand
    if operand.size < INT.size:
        return INT
    return next(t for t in PROMOTED if (t.size, t.signed) == (operand.size, operand.signed))


def common(left: Type, right: Type) -> Type:
    """The usual arithmetic conversions."""
    if not (left.is_arithmetic and right.is_arithmetic):
        return UNKNOWN
    if Shape.FLOAT in (left.shape, right.shape):
        return left if left.shape is Shape.FLOAT and right != FLOAT else right
    return max(
        promote(left),
        promote(right),
        key=lambda t: (width_of(t), not t.signed, "_BitInt" not in t.name),
    )


def compatible(left: Type, right: Type) -> bool:
    """Compatibility as `_Generic` sees it. An enum is compatible with its integer type."""
    if left.shape is not right.shape:
        return False
    if (left.const, left.volatile, left.space) != (right.const, right.volatile, right.space):
        return False
    if (left.memory, left.hints) != (right.memory, right.hints):
        return False
    if left.shape is Shape.RECORD:
        return left.tag is right.tag
    if left.target is None or right.target is None:
        return left.name == right.name
    if None not in (left.length, right.length) and left.length != right.length:
        return False
    if left.parameters is not None and right.parameters is not None:
        pairs = zip(left.parameters, right.parameters, strict=False)
        if len(left.parameters) != len(right.parameters) or not all(
            compatible(a.unqualified(), b.unqualified()) for a, b in pairs
        ):
            return False
    return compatible(left.target, right.target)


def find_member(record: Type, name: str) -> Type | None:
    """The type of a member, looking through anonymous structs and unions."""
    for member in (record.tag.members or ()) if record.tag else ():
        found = member.type if member.name == name else None
        if member.name is None and member.type.shape is Shape.RECORD:
            found = find_member(member.type, name)
        if found is not None:
            return found.qualified_like(record)
    return None


def mentions_space(checked: Type, seen: set[Tag] | None = None) -> bool:
    """Whether a named address space is anywhere in a type, its members included."""
    if checked.space:
        return True
    seen = set() if seen is None else seen
    parts = [*(checked.parameters or ()), *([checked.target] if checked.target else [])]
    if checked.tag and checked.tag not in seen:
        seen.add(checked.tag)
        parts += [member.type for member in checked.tag.members or ()]
    return any(mentions_space(part, seen) for part in parts)


def signatures_clash(one: Type, other: Type) -> bool:
    """Whether two functions disagree on the bank that a parameter or the result points into."""
    parameters = zip(one.parameters or (), other.parameters or (), strict=False)
    return any(
        a.shape is b.shape and a.pointee_space != b.pointee_space
        for a, b in ((one.inner, other.inner), *parameters)
    )


def size_of(sized: Type) -> int | None:
    """The bytes of an object. SDCC pads nothing but bit-fields, which do not straddle bytes."""
    if sized.shape is Shape.ARRAY:
        element = size_of(sized.inner)
        return None if element is None or sized.length is None else element * sized.length
    if sized.shape is not Shape.RECORD:
        return sized.size or None
    extents = _extents(sized)
    return None if extents is None else (max((e.stop for e in extents), default=0) + 7) // 8


def offset_of(record: Type, name: str) -> int | None:
    """The bytes before a member, looking through anonymous structs and unions."""
    members = (record.tag.members or ()) if record.tag else ()
    for member, extent in zip(members, _extents(record) or (), strict=False):
        inner = None if member.name else offset_of(member.type, name)
        if member.name == name or inner is not None:
            return extent.start // 8 + (inner or 0)
    return None


def parts_of(whole: Type, offset: int = 0) -> Iterator[tuple[int, Type]]:
    """Itself, its members and its first element, at any depth, each with its offset."""
    yield offset, whole
    if whole.shape is Shape.ARRAY:
        yield from parts_of(whole.inner, offset)
    elif whole.shape is Shape.RECORD and whole.tag:
        for member, extent in zip(whole.tag.members or (), _extents(whole) or (), strict=False):
            yield from parts_of(member.type, offset + extent.start // 8)


def is_in_array(whole: Type, offset: int, stride: int) -> bool:
    """Whether the byte at `offset` is in the first element of an array of elements that long."""
    return any(
        part.shape is Shape.ARRAY and 0 <= offset - start < stride and size_of(part.inner) == stride
        for start, part in parts_of(whole)
    )


def _extents(record: Type) -> list[range] | None:
    """The bits that each member takes."""
    if record.tag is None or record.tag.members is None:
        return None
    extents, bits = [], 0
    for member in record.tag.members:
        width = member.type.bits
        if width is None:
            size = 0 if member.type.shape is Shape.ARRAY and not member.type.bound else None
            size = size_of(member.type) if size is None else size
            if size is None:
                return None
            width = 8 * size
        if width == 0 or bits % 8 + width > 8:
            bits += -bits % 8
        extents.append(range(bits, bits + width))
        bits = 0 if record.tag.keyword == "union" else bits + width
    return extents
