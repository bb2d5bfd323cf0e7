"""The instructions of the 8051. An address in internal or paged RAM is one byte, its low half."""

import re
from functools import cache

from sdcc_pcsp.verify.asm.machine import Family, Machine, UnknownInstruction
from sdcc_pcsp.verify.asm.reader import Control, Transfer
from sdcc_pcsp.verify.asm.values import (
    FRAME,
    HIGH,
    LOW,
    STACK,
    Address,
    Value,
    add_bytes,
    add_words,
    combine,
    is_zero,
    shift,
    signed,
    term_of,
)

Operands = tuple[str, ...]

_REGISTERS = {
    **{name: name for name in ("a", "b", "dpl", "dph", "sp", "psw", "bits")},
    **{f"{prefix}{n}": f"r{n}" for n in range(8) for prefix in ("r", "ar", "")},
    **{f"b{n}": f"b{n}" for n in range(8)},
    "acc": "a",
    "c": "cf",
    "_bp": "bp",
}
_BITS = tuple(f"b{n}" for n in range(8))  # the registers of `bits`
_LOGIC = {"anl": "and", "orl": "or", "xrl": "xor"}
_BRANCHES = ("jz", "jnz", "jc", "jnc", "jb", "jnb", "jbc", "cjne", "djnz")


@cache
def _bit_of(text: str) -> tuple[str, int] | None:
    """The byte and the number in `acc.7` or `b[0]`."""
    found = re.fullmatch(r"(.+)[.\[]([0-7])\]?", text)
    return (found[1], int(found[2])) if found else None


def _near(byte: Value) -> Value:
    if not isinstance(byte, Address) or byte.part == HIGH:
        return None
    if byte.region in (FRAME, STACK) and byte.offset is not None:
        return Address(byte.region, signed(byte.offset, 8))
    return Address(byte.region, byte.offset)


def _address(m: Machine, text: str) -> Value:
    if text == "@dptr":
        return m.word("dpl", "dph")
    if text == "@a+dptr":
        return add_words(m.word("dpl", "dph"), m.cells.get("a"))
    if text.startswith("@"):
        return _near(m.cells.get(text[1:]))
    return m.evaluate(term_of(text))


def _read(m: Machine, text: str) -> Value:
    if text == "sp":
        return m.stack_pointer()
    if text in _REGISTERS:
        value = m.cells.get(_REGISTERS[text])
        return value if isinstance(value, int | Address) else None
    if text.startswith("#"):
        return m.evaluate(term_of(text), byte=True)
    if text.startswith("/"):
        return is_zero(_read(m, text[1:]))
    if bit := _bit_of(text):
        value = _read(m, bit[0])
        return value >> bit[1] & 1 if isinstance(value, int) else None
    return m.load(_address(m, text))


def _write(m: Machine, text: str, value: Value) -> None:
    if text == "psw":  # another set of registers
        m.forget("cf", *(f"r{n}" for n in range(8)))
    elif text == "bits":
        m.forget(*_BITS)
    elif text == "sp":
        near = _near(value)
        m.set("sp", near._replace(part=LOW) if isinstance(near, Address) else None)
    elif text in _REGISTERS:
        m.set(_REGISTERS[text], value)
    elif bit := _bit_of(text):
        _write(m, bit[0], None)
    else:
        m.store(_address(m, text), value)


def _move(m: Machine, _: str, operands: Operands) -> None:
    target, source = operands
    if target == "dptr":
        m.set_word("dpl", "dph", m.evaluate(term_of(source)))
    else:
        _write(m, target, _read(m, source))


def _exchange(m: Machine, mnemonic: str, operands: Operands) -> None:
    values = [_read(m, text) for text in operands]
    for text, value in zip(reversed(operands), values, strict=True):
        _write(m, text, value if mnemonic == "xch" else None)


def _arithmetic(m: Machine, mnemonic: str, operands: Operands) -> None:
    one, other = (_read(m, text) for text in operands)
    if mnemonic in _LOGIC:
        result = combine(_LOGIC[mnemonic], one, other)
    else:
        carry = 0 if mnemonic == "add" else m.cells.get("cf")
        result, carry = add_bytes(one, other, carry, -1 if mnemonic == "subb" else 1)
        m.set("cf", carry)
    _write(m, operands[0], result)


def _count(m: Machine, mnemonic: str, operands: Operands) -> None:
    if operands[0] == "dptr":
        m.set_word("dpl", "dph", add_words(m.word("dpl", "dph"), 1))
    else:
        value, _ = add_bytes(_read(m, operands[0]), 1, 0, 1 if mnemonic == "inc" else -1)
        _write(m, operands[0], value)


def _complement(m: Machine, _: str, operands: Operands) -> None:
    (text,) = operands
    _write(m, text, combine("xor", _read(m, text), 0xFF if text == "a" else 1))


def _rotate(m: Machine, mnemonic: str, _: Operands) -> None:
    value, carry = shift(m.cells.get("a"), m.cells.get("cf"), left=mnemonic == "rlc")
    m.set("a", value)
    m.set("cf", carry)


def _branch(m: Machine, mnemonic: str, operands: Operands) -> bool | None:
    if mnemonic == "djnz":
        _write(m, operands[0], None)
        return None
    if mnemonic == "cjne":
        one, other = _read(m, operands[0]), _read(m, operands[1])
        m.forget("cf")
        if not (isinstance(one, int) and isinstance(other, int)):
            return None
        m.set("cf", int(one < other))
        return one != other
    if len(operands) != 1 + ("b" in mnemonic):
        raise UnknownInstruction
    zero = is_zero(_read(m, operands[0] if "b" in mnemonic else "a" if "z" in mnemonic else "c"))
    if mnemonic == "jbc":
        _write(m, operands[0], 0)
    return None if zero is None else zero == (mnemonic in ("jz", "jnc", "jnb"))


def decode(mnemonic: str, operands: Operands) -> Control:
    target = "" if not operands or operands[-1].startswith("@") else operands[-1]
    if mnemonic in ("ret", "reti") or (mnemonic, target) == ("ljmp", "__sdcc_banked_ret"):
        return Control(Transfer.RETURN)
    if mnemonic in ("lcall", "acall", "call"):
        return Control(Transfer.CALL, target)
    if mnemonic in ("ljmp", "ajmp", "sjmp", "jmp") or mnemonic in _BRANCHES:
        return Control(Transfer.JUMP, target, mnemonic in _BRANCHES)
    return Control()


_SEMANTICS = {
    "mov movx movc": _move,
    "xch xchd": _exchange,
    "push": lambda m, _, operands: m.push(_read(m, operands[0])),
    "pop": lambda m, _, operands: _write(m, operands[0], m.pop()),
    "add addc subb anl orl xrl": _arithmetic,
    "inc dec": _count,
    "clr setb": lambda m, mnemonic, operands: _write(m, operands[0], int(mnemonic == "setb")),
    "cpl": _complement,
    "rlc rrc": _rotate,
    "rl rr swap": lambda m, *_: m.forget("a"),
    "mul div da": lambda m, *_: m.forget("a", "b", "cf"),
    "nop ret reti lcall acall call ljmp ajmp sjmp jmp": lambda *_: None,
    " ".join(_BRANCHES): _branch,
}

FAMILY = Family(
    decode,
    {name: run for names, run in _SEMANTICS.items() for name in names.split()},
    growth=1,
    slack=0,
    entry={"sp": Address(FRAME, 0, LOW)},
    kept=("sp", "bp"),
)
