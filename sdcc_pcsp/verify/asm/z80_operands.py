"""The operands of the z80 and its kin: what each names, and how it is read and written."""

import re
from functools import cache
from typing import NamedTuple

from sdcc_pcsp.verify.asm.machine import Machine, UnknownInstruction
from sdcc_pcsp.verify.asm.values import Term, Value, add_words, halves, term_of, whole

PAIRS = {
    "bc": ("c", "b"), "de": ("e", "d"), "hl": ("l", "h"),
    "ix": ("ixl", "ixh"), "iy": ("iyl", "iyh"), "af": ("f", "a"),
}  # fmt: skip
_BYTES = frozenset(name for names in PAIRS.values() for name in names)
_STEPS = {"(hl+)": 1, "(hli)": 1, "(hl-)": -1, "(hld)": -1}
_INDEXED = re.compile(r"(.*)\((bc|de|hl|ix|iy|sp)([-+][\dx]+)?\)")


class Operand(NamedTuple):
    register: str = ""  # or the base of an address
    term: Term | None = None
    indirect: bool = False
    step: int = 0

    @property
    def is_word(self) -> bool:
        return not self.indirect and (self.register in PAIRS or self.register == "sp")


@cache
def operand_of(text: str) -> Operand:
    if text in _BYTES or text in PAIRS or text == "sp":
        return Operand(text)
    if text in _STEPS:
        return Operand("hl", Term("", 0), True, _STEPS[text])
    if text == "(c)":
        return Operand("bc", Term("", 0), True)
    if indexed := _INDEXED.fullmatch(text):
        return Operand(indexed[2], term_of(indexed[1] + (indexed[3] or "")), True)
    if re.match(r"\(?[a-z](?!_)", text):
        raise UnknownInstruction
    return Operand("", term_of(text), text.startswith("("))


def pair(m: Machine, name: str) -> Value:
    return m.stack_pointer() if name == "sp" else m.word(*PAIRS[name])


def set_pair(m: Machine, name: str, value: Value) -> None:
    if name == "sp":
        m.set("sp", value)
    else:
        m.set_word(*PAIRS[name], value)


def address_of(m: Machine, operand: Operand) -> Value:
    if not operand.register:
        return m.evaluate(operand.term and Term(*operand.term[:2]))
    address = add_words(pair(m, operand.register), m.evaluate(operand.term))
    if operand.step:
        set_pair(m, "hl", add_words(address, operand.step))
    return address


def read(m: Machine, operand: Operand, *, word: bool = False) -> tuple[Value, ...]:
    """Its bytes, the lowest first. A pair is not read as a word, which would lose a lone half."""
    if operand.indirect:
        address = address_of(m, operand)
        return (m.load(address), m.peek(add_words(address, 1))) if word else (m.load(address),)
    if operand.register in PAIRS:
        return tuple(map(m.cells.get, PAIRS[operand.register]))
    if operand.register in _BYTES:
        return (m.cells.get(operand.register), 0) if word else (m.cells.get(operand.register),)
    if operand.register:
        return halves(m.stack_pointer())
    return halves(m.evaluate(operand.term)) if word else (m.evaluate(operand.term, byte=True),)


def write(m: Machine, operand: Operand, *values: Value) -> None:
    if operand.indirect:
        address = address_of(m, operand)
        for index, value in enumerate(values):
            m.store(add_words(address, index), value)
    elif not operand.register or len(values) != 1 + operand.is_word:
        raise UnknownInstruction
    elif operand.register == "sp":
        m.set("sp", whole(*values))
    else:
        for name, value in zip(PAIRS.get(operand.register, operand[:1]), values, strict=True):
            m.set(str(name), value)
