"""The lattice of bytes and words: a constant, an address or a half of one, or None for unknown."""

import re
from functools import cache
from typing import NamedTuple

from sdcc_pcsp.verify.asm.facts import Region
from sdcc_pcsp.verify.asm.reader import NAME

WHOLE, LOW, HIGH = range(3)  # a byte that is WHOLE may be either half

FRAME = Region("<frame>")  # the stack, counted from the stack pointer on entry
STACK = Region("<stack>")  # the same, counted from where we last lost track of that pointer


class Address(NamedTuple):
    region: Region
    offset: int | None = 0
    part: int = WHOLE


class Carry(NamedTuple):
    """The carry out of adding a constant to the low byte of an address."""

    low: Address
    added: int


Value = int | Address | None


class Term(NamedTuple):
    """An expression of the assembler's: a label or none, plus a number."""

    label: str
    offset: int
    part: int = WHOLE


_SUMMAND = re.compile(rf"([-+]*)(?:(0x[0-9a-fA-F]+|\d+)(?![\w$])|({NAME}))")
_BYTE_OF_REGISTER = re.compile(r"\(\((\w+)>>(\d+)\)&0xFF\)")  # of an `__sfr16` or an `__sfr32`


@cache
def term_of(text: str) -> Term | None:
    """None for an expression of any other form."""
    if "-(" in text:
        return None
    if byte := _BYTE_OF_REGISTER.fullmatch(text):
        return Term(byte[1], int(byte[2]) // 8)
    text, part = re.sub(r"[#()*]" if text.count("*") <= text.startswith("*") else "#", "", text), 0
    if text[:1] in ("<", ">"):
        text, part = text[1:], LOW if text[0] == "<" else HIGH
    elif text.endswith(">>8"):
        text, part = text[:-3], HIGH
    label, offset, position = "", 0, 0
    while position < len(text):
        found = _SUMMAND.match(text, position)
        if not found or (found[3] and (label or "-" in found[1])):
            return None
        label = found[3] or label
        if found[2]:
            offset += int(found[2], 16 if "x" in found[2] else 10) * (-1) ** found[1].count("-")
        position = found.end()
    return Term(label, offset, part)


def signed(value: int, bits: int) -> int:
    return (value + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)


def halves(word: Value) -> tuple[Value, Value]:
    """Low, then high."""
    if isinstance(word, Address):
        return Address(word.region, word.offset, LOW), Address(word.region, word.offset, HIGH)
    return (None, None) if word is None else (word & 0xFF, word >> 8 & 0xFF)


def whole(low: Value, high: Value) -> Value:
    """The high byte alone says where an address leads: a table may be aligned to a page."""
    if not isinstance(high, Address):
        return low | high << 8 if isinstance(low, int) and high is not None else None
    if high.part == LOW:
        return None
    if not isinstance(low, Address):
        return Address(high.region, None)
    if low.region != high.region:
        return join(Address(low.region), Address(high.region))
    exact = None if low.offset is None or high.offset is None else high.offset - low.offset
    return Address(high.region, high.offset if exact is not None and exact % 256 == 0 else None)


def join(one: Value, other: Value) -> Value:
    if one == other:
        return one
    if not (isinstance(one, Address) and isinstance(other, Address)):
        return None
    if {one.part, other.part} == {LOW, HIGH}:
        return None
    part = one.part if one.part == other.part else WHOLE
    if one.region == other.region:
        return Address(one.region, one.offset if one.offset == other.offset else None, part)
    if not one.region.bank or one.region.bank != other.region.bank:
        return None
    layout = one.region.layout if one.region.layout == other.region.layout else 0
    offset = one.offset if one.offset == other.offset else None
    return Address(Region("", one.region.bank, layout), offset, part)


def add_words(one: Value, other: Value) -> Value:
    if isinstance(other, Address):
        one, other = other, one
    if isinstance(other, Address) or one is None:
        return None
    if isinstance(one, int):
        return None if other is None else (one + other) & 0xFFFF
    if other is None or one.offset is None:
        return None if _is_far(other) else Address(one.region, None, one.part)
    return None if _is_far(other) else Address(one.region, one.offset + signed(other, 16), one.part)


def _is_far(distance: int | None) -> bool:
    """Subtracting a fixed address leaves an integer, and looks like a long step backwards."""
    return distance is not None and signed(distance, 16) <= -0x1000


def add_bytes(
    one: Value, other: Value, carry: int | Carry | None, sign: int = 1
) -> tuple[Value, int | Carry | None]:
    """The sum and the carry; or the difference and the borrow, if `sign` is -1."""
    if isinstance(other, Address) and sign > 0:
        one, other = other, one
    if isinstance(other, Address) or one is None:
        return None, None
    if isinstance(one, int):
        if other is None or not isinstance(carry, int):
            return None, None
        total = one + sign * (other + carry)
        return total & 0xFF, total >> 8 & 1
    if other is None:  # what is subtracted may be another address
        return Address(one.region, None, one.part) if sign > 0 else None, None
    if one.part != LOW and _is_far(sign * other << 8):
        return None, None
    offset, out = None, None
    if one.offset is not None and one.part == LOW and carry == 0:
        offset, out = one.offset + sign * other, Carry(one, sign * other)
    elif isinstance(carry, Carry) and one == carry.low._replace(part=HIGH):
        offset = (one.offset or 0) + signed(carry.added + sign * (other << 8), 16)
    return Address(one.region, offset, one.part), out


def combine(operation: str, one: Value, other: Value) -> Value:
    """`and`, `or` or `xor`."""
    if not (isinstance(one, int) and isinstance(other, int)):
        return 0 if operation == "and" and 0 in (one, other) else None
    return one & other if operation == "and" else one | other if operation == "or" else one ^ other


def shift(value: Value, entering: object, *, left: bool) -> tuple[Value, int | None]:
    """A byte moved by one bit, and the bit that leaves it."""
    if not isinstance(value, int):
        return None, None
    leaving = value >> 7 if left else value & 1
    if not isinstance(entering, int):
        return None, leaving
    return (value << 1 & 0xFF | entering if left else value >> 1 | entering << 7), leaving


def is_zero(value: Value) -> int | None:
    return int(value == 0) if isinstance(value, int) else None
