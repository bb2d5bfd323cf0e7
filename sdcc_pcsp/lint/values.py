"""What an expression can be known to be, and arithmetic on that. None stands for anything."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from sdcc_pcsp.frontend import constants, types
from sdcc_pcsp.frontend.types import Shape, Type
from sdcc_pcsp.target.windows import Label, Visibility

WIDTH = 16  # of the widest register that can hold a bank
HUGE = 1 << 64
_NOTHING: frozenset[Var] = frozenset()


class Mark(Enum):
    ENTRY = "the caller's"  # whatever was in force when the code under study began
    RESET = "the reset state"  # where the model does not give its number
    RUN_TIME = "a run-time number"


BankValue = int | Label | Mark | None


@dataclass(eq=False, slots=True)
class Var:
    """A variable, or all the members of one name. As a value, it is what that holds now."""

    name: str
    low: int = -HUGE
    high: int = HUGE
    local: bool = False  # no other function can reach it
    exposed: bool = False  # a store through a pointer may change it
    shared: bool = False  # it may change between any two statements
    tracked: bool = False  # it bears on a bank, or on a branch


class Term(NamedTuple):
    """An operation on values that are not all known. Equal terms have equal values."""

    sign: str
    left: Value
    right: Value
    variables: frozenset[Var]


class Bits(NamedTuple):
    """Read from a bank register. A bit is 0, 1, None, or bit n of a (cell, mark, n)."""

    bits: tuple[int | tuple[int, Mark, int] | None, ...]


class Address(NamedTuple):
    place: Visibility | None
    target: object = None  # the Var or the function, if it is known
    parameter: int | None = None  # the parameter by which it came into this function


class Range(NamedTuple):
    low: int
    high: int
    without: frozenset[int] = frozenset()

    def has(self, number: int) -> bool:
        return self.low <= number <= self.high and number not in self.without

    def covers(self, other: Range) -> bool:
        inside = self.low <= other.low and other.high <= self.high
        return inside and not any(map(other.has, self.without))

    def meet(self, other: Range) -> Range | None:
        low, high = max(self.low, other.low), min(self.high, other.high)
        without = self.without | other.without
        while low in without:
            low += 1
        while high in without:
            high -= 1
        holes = frozenset(number for number in without if low < number < high)
        return Range(low, high, holes) if low <= high else None

    def join(self, other: Range) -> Range:
        holes = (n for n in self.without | other.without if not (self.has(n) or other.has(n)))
        return Range(min(self.low, other.low), max(self.high, other.high), frozenset(holes))


Value = int | Var | Term | Bits | Address | Label | None
ANY = Range(-HUGE, HUGE)
ZERO, NOT_ZERO = Range(0, 0), Range(-HUGE, HUGE, frozenset({0}))


def variables_of(value: object) -> frozenset[Var]:
    if isinstance(value, Term):
        return value.variables
    return frozenset({value}) if isinstance(value, Var) else _NOTHING


def term(sign: str, left: Value, right: Value) -> Term | None:
    """None if an operand is unknown: two unknowns need not be equal, though their terms are."""
    for operand in (left, right):
        if operand is None or (isinstance(operand, Bits) and None in operand.bits):
            return None
    return Term(sign, left, right, variables_of(left) | variables_of(right))


def bounds(own: Type) -> Range:
    if own.shape is not Shape.INTEGER:
        return ANY
    if own.name in ("_Bool", "__bit"):
        return Range(0, 1)
    size = 1 << (own.bits or 8 * own.size)
    return Range(-size // 2, size // 2 - 1) if own.signed else Range(0, size - 1)


def negation(value: Value) -> Value:
    return int(not value) if isinstance(value, int) else term("==", value, 0)


def comparison(sign: str, left: Value, right: Value) -> Value:
    """Only `==` and `<` are kept, so that a test and its opposite share their facts."""
    if isinstance(left, int) and isinstance(right, int):
        return constants.fold_binary(sign, left, right, types.LLONG)
    if sign in (">", "<=") or (sign in ("==", "!=") and isinstance(left, int)):
        left, right = right, left
    plain = term("==" if sign in ("==", "!=") else "<", left, right)
    return plain if sign in ("==", "<", ">") else negation(plain)


def arithmetic(sign: str, left: Value, right: Value, result: Type) -> Value:
    if isinstance(left, int) and isinstance(right, int):
        return constants.fold_binary(sign, left, right, result)
    if result.shape is Shape.POINTER:
        pointer = left if isinstance(left, Address) else right
        return pointer._replace(target=None) if isinstance(pointer, Address) else None
    if isinstance(left, Bits) or isinstance(right, Bits):
        return from_bits(_bitwise(sign, left, right))
    if result.shape is not Shape.INTEGER or isinstance(left, Address | Label):
        return None
    return (
        term(sign, right, left)
        if isinstance(left, int) and sign in "&|^+*"
        else term(sign, left, right)
    )


def bits_of(value: Value) -> Bits:
    if isinstance(value, int):
        return Bits(tuple(value >> n & 1 for n in range(WIDTH)))
    if isinstance(value, Term):
        return (
            bits_of(value.left)
            if value.sign == "as"
            else _bitwise(value.sign, value.left, value.right)
        )
    return value if isinstance(value, Bits) else Bits((None,) * WIDTH)


def from_bits(value: Bits) -> int | Bits:
    if all(isinstance(bit, int) for bit in value.bits):
        return sum(1 << n for n, bit in enumerate(value.bits) if bit)
    return value


def _bitwise(sign: str, left: Value, right: Value) -> Bits:
    first = bits_of(left).bits
    if sign in ("<<", ">>") and isinstance(right, int) and 0 <= right < WIDTH:
        zeros = (0,) * right
        return Bits((zeros + first)[:WIDTH] if sign == "<<" else first[right:] + zeros)
    if sign not in ("&", "|"):
        return bits_of(None)
    decides = int(sign == "|")
    return Bits(
        tuple(
            decides
            if decides in (a, b)
            else b
            if isinstance(a, int)
            else a
            if isinstance(b, int)
            else None
            for a, b in zip(first, bits_of(right).bits, strict=True)
        )
    )
