"""Reads ASxxxx assembly into instructions, labels and control flow. It knows nothing of banks.

A numbered label such as `00101$` belongs to the last named label before it, and is renamed to
`00101$7` to say which. Data is passed over, as SDCC puts it in code only after a jump or after a
call that takes it as arguments.
"""

import re
from collections.abc import Callable, Iterator
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

from sdcc_pcsp.errors import Location

INLINE = "inline assembly"  # the mnemonic of one instruction that stands for all of a block
_BEGIN_INLINE, _END_INLINE = ";inline", ";end-inline"
NAME = r"[A-Za-z_\x80-\xff][\w$.\x80-\xff]*"

_LABEL = re.compile(rf"\s*({NAME}|\d+\$)::?")
_NUMBERED = re.compile(r"(?<![\w$])\d+\$")
_SOURCE_LINE = re.compile(r";\s*(\S.*?):(\d+): ")
_NUMBERS = (".db", ".dw", ".byte", ".word")
_DATA = (*_NUMBERS, ".ds", ".ascii", ".asciz", ".str", ".strz", ".blkb", ".blkw")


class Transfer(Enum):
    NEXT = auto()
    JUMP = auto()
    CALL = auto()
    RETURN = auto()


class Control(NamedTuple):
    """How an instruction passes control on."""

    transfer: Transfer = Transfer.NEXT
    target: str = ""  # "" if it is computed
    conditional: bool = False

    @property
    def falls_through(self) -> bool:
        return self.conditional or self.transfer in (Transfer.NEXT, Transfer.CALL)


Decoder = Callable[[str, tuple[str, ...]], Control]


class Instruction:
    remarks: tuple[str, ...] = ()  # the indented comments just before it
    labels: tuple[str, ...] = ()
    following: "Instruction | None" = None  # in its area
    cases: "tuple[Instruction, ...]" = ()  # where it may go, if it jumps through a table

    def __init__(
        self, mnemonic: str, operands: tuple[str, ...], control: Control, line: int, comment: str
    ) -> None:
        self.mnemonic, self.control = mnemonic, control
        self.operands = operands  # without blanks
        self.line = line  # in the assembly, from 1
        self.data: list[str] = []  # the values that follow it
        self._comment = comment  # the last in which SDCC quotes the C

    @property
    def source(self) -> Location | None:
        found = _SOURCE_LINE.match(self._comment)
        return Location(found[1], int(found[2])) if found else None

    def __str__(self) -> str:
        return f"{self.mnemonic} {','.join(self.operands)}".strip()


class Program(NamedTuple):
    instructions: list[Instruction]
    labels: dict[str, Instruction]  # each with the first instruction after it in its area
    areas: dict[str, Instruction]  # the first of each
    options: str  # of the `.optsdcc` line

    def functions(self) -> Iterator[tuple[str, Instruction]]:
        """The named labels that stand before code."""
        return ((name, first) for name, first in self.labels.items() if not is_numbered(name))


def is_numbered(label: str) -> bool:
    return label[:1].isdigit() and "$" in label


def read(text: str, decode: Decoder) -> Program:
    reader = _Reader(cache(decode))
    for number, line in enumerate(text.split("\n"), 1):
        reader.add(number, line)
    program = reader.program
    for instruction in program.instructions:
        control = instruction.control
        if not (control.falls_through or program.labels.get(control.target)):
            instruction.cases = _cases(instruction, program, reader.taken)
    return program._replace(options=reader.options)


def _cases(jump: Instruction, program: Program, taken: set[str]) -> tuple[Instruction, ...]:
    """A table comes straight after the jump through it, and holds addresses or jumps."""
    named = (found[0] for value in jump.data if (found := re.search(r"\d+\$\d+", value)))
    cases = [program.labels[name] for name in dict.fromkeys(named) if name in program.labels]
    entry = jump.following
    if cases or not (entry and taken.intersection(entry.labels)):
        return tuple(cases)
    while entry and not (cases and entry.labels):
        cases.append(entry)
        entry = None if entry.control.falls_through else entry.following
    return tuple(cases)


@cache
def _split(code: str) -> tuple[str, tuple[str, ...]]:
    mnemonic, *rest = code.split(None, 1)
    if rest and mnemonic in ("ioi", "ioe"):  # a Rabbit's prefix, which moves a port into memory
        return _split(rest[0])
    operands = "".join(rest[0].split()).split(",") if rest else []
    return mnemonic.lower(), tuple(operands)


class _Reader:
    def __init__(self, decode: Decoder) -> None:
        self.program = Program([], {}, {}, "")
        self.taken: set[str] = set()  # the numbered labels that are used as addresses
        self.options = ""
        self._decode = decode
        self._area, self._scope, self._inline = "", 0, False
        self._last: dict[str, Instruction] = {}  # by area
        self._labels: dict[str, list[str]] = {"": []}  # that wait for an instruction, by area
        self._remarks: list[str] = []
        self._source = ""

    def add(self, number: int, line: str) -> None:
        if not line or line.startswith(";--"):
            return
        code, _, remark = line.partition(";")
        code = code.partition('"')[0]
        if not code.strip():
            self._comment(number, line, remark.strip() if code else "")
            return
        while ":" in code and (label := _LABEL.match(code)):
            self._label(label[1])
            code = code[label.end() :]
        if self._inline or "=" in code or not code.strip():
            return
        if "$" in code:
            code = _NUMBERED.sub(rf"\g<0>{self._scope}", code)
        mnemonic, operands = _split(code)
        if mnemonic == ".area":
            self._area = "".join(operands).partition("(")[0]
            self._labels.setdefault(self._area, [])
        elif mnemonic == ".optsdcc":
            self.options = code
        elif mnemonic in _DATA:
            self._labels[self._area].clear()
            if mnemonic in _NUMBERS and self._area in self._last:
                self._last[self._area].data += operands
        elif mnemonic[0] != ".":
            control = self._decode(mnemonic, operands)
            if "$" in code and not control.target:
                self.taken.update(re.findall(r"\d+\$\d+", code))
            self._append(Instruction(mnemonic, operands, control, number, self._source))

    def _comment(self, number: int, line: str, remark: str) -> None:
        if line.strip() == _END_INLINE:
            self._inline = False
        elif line.strip() == _BEGIN_INLINE:
            self._inline = True
            self._append(Instruction(INLINE, (), Control(), number, self._source))
        elif remark and not self._inline:
            self._remarks.append(remark)
        elif ": " in line and _SOURCE_LINE.match(line):
            self._source = line

    def _label(self, name: str) -> None:
        if name[0].isdigit():
            name += str(self._scope)
        else:
            self._scope += 1
        if not self._inline:
            self._labels[self._area].append(name)

    def _append(self, instruction: Instruction) -> None:
        if labels := self._labels[self._area]:
            instruction.labels = tuple(labels)
            self.program.labels.update(dict.fromkeys(labels, instruction))
            labels.clear()
        if self._remarks:
            instruction.remarks, self._remarks = tuple(self._remarks), []
        if last := self._last.get(self._area):
            last.following = instruction
        self._last[self._area] = instruction
        self.program.areas.setdefault(self._area, instruction)
        self.program.instructions.append(instruction)
