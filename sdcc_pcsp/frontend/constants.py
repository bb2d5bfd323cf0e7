"""Literals, and arithmetic on integer constants at SDCC's widths."""

import operator
import re
from collections.abc import Callable

from sdcc_pcsp.frontend import types
from sdcc_pcsp.frontend.types import Shape, Type

_INTEGER = re.compile(r"(0x[0-9a-f]+|0b[01]+|0o[0-7]+|[0-9]+)([ulz]*)(wbu?)?")
_CHARACTER = re.compile(r"\\(?:x[0-9a-fA-F]+|[0-7]{1,3}|.)|.", re.S)
_VARIES = re.compile(r"\\[uU]|\\[xo]\{")  # escapes whose meaning depends on the standard
_ESCAPES = dict(zip("abfnrtv", (7, 8, 12, 10, 13, 9, 11), strict=True))
_WIDE = {"": None, "u8": None, "u": types.UINT, "U": types.ULONG, "L": types.ULONG}
COMPARISONS = ("==", "!=", "<", ">", "<=", ">=")


def _quotient(left: int, right: int) -> int:
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


_BINARY: dict[str, Callable[[int, int], int]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": _quotient,
    "%": lambda left, right: left - right * _quotient(left, right),
    "&": operator.and_, "|": operator.or_, "^": operator.xor,
    "<<": operator.lshift, ">>": operator.rshift,
    "==": operator.eq, "!=": operator.ne, "<": operator.lt, ">": operator.gt,
    "<=": operator.le, ">=": operator.ge,
}  # fmt: skip


def literal(spelling: str, difference: Type = types.INT) -> tuple[Type, int | None]:
    """The type and the value of a number or a character. `difference` is ptrdiff_t."""
    if spelling in ("true", "false"):
        return types.BOOL, int(spelling == "true")
    if spelling == "nullptr":
        return types.pointer_to(types.VOID), 0
    if spelling.endswith("'"):
        prefix, _, inside = spelling[:-1].partition("'")
        codes = [] if _VARIES.search(inside) else characters(inside)
        plain = len(codes) == 1 and codes[0] < 0x80  # above that, the sign of char decides
        own = types.UCHAR if prefix == "u8" else _WIDE.get(prefix) or types.INT
        return own, codes[0] if plain else None
    match = _INTEGER.fullmatch(spelling.lower().replace("'", ""))
    if not match or len(match[1]) > 100:
        return types.FLOAT, None
    digits, suffix, precise = match.groups()
    octal = re.fullmatch("0[0-7]*", digits)
    value = int(digits, 8 if octal else 10 if digits.isdigit() else 0)
    if precise:
        signed = "u" not in suffix + precise
        return types.bit_precise(max(value.bit_length(), 1) + signed, signed), value
    longs = suffix.count("l") + (suffix == "z" and difference.size > types.INT.size)
    for candidate in types.PROMOTED[2 * longs :]:
        allowed = not candidate.signed if "u" in suffix else candidate.signed or digits[0] == "0"
        if allowed and wrap(value, candidate) == value:
            return candidate, value
    return types.ULLONG, wrap(value, types.ULLONG)


def characters(inside: str) -> list[int]:
    """The codes between the quotes of a string or a character."""
    codes = []
    for piece in _CHARACTER.findall(inside):
        if len(piece) > 2 and piece[1] == "x":
            codes.append(int(piece[2:], 16))
        elif len(piece) > 1 and piece[1] in "01234567":
            codes.append(int(piece[1:], 8))
        else:
            codes.append(_ESCAPES.get(piece[1:], ord(piece[-1])))
    return codes


def string_type(pieces: list[str], char: Type) -> Type:
    """The type of adjacent string literals."""
    prefix = max((piece.partition('"')[0] for piece in pieces), key=len)
    element = _WIDE.get(prefix) or char
    text = " ".join(pieces)
    length = None
    if element is char and not _VARIES.search(text):
        length = 1 + sum(len(characters(piece.partition('"')[2][:-1])) for piece in pieces)
    bound = str(length) if length else f"sizeof({text}) / {element.size}"
    return Type(Shape.ARRAY, target=element, length=length, bound=bound)


def wrap(value: int | None, into: Type) -> int | None:
    """A value converted to an integer or pointer type; None for any other."""
    if value is None or into.shape not in (Shape.INTEGER, Shape.POINTER):
        return None
    if into.name in ("_Bool", "__bit"):
        return int(value != 0)
    modulus = 1 << types.width_of(into)
    value %= modulus
    return value - modulus if into.signed and value >= modulus // 2 else value


def fold_unary(sign: str, value: int | None, result: Type) -> int | None:
    if value is None:
        return None
    return wrap({"-": -value, "+": value, "~": ~value, "!": int(not value)}[sign], result)


def fold_binary(sign: str, left: int | None, right: int | None, working: Type) -> int | None:
    """`left sign right`, worked out in the operands' common type."""
    shifts = sign in ("<<", ">>")
    left, right = wrap(left, working), right if shifts else wrap(right, working)
    if left is None or right is None:
        return None
    if (sign in "/%" and right == 0) or (shifts and not 0 <= right < types.width_of(working)):
        return None
    return wrap(int(_BINARY[sign](left, right)), working)
