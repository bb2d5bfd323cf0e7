"""Reads SDCC's assembly line by line: its symbols, its functions and its objects."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sdcc_pcsp.errors import PcspError
from sdcc_pcsp.target.assemblers import Syntax

RULE = ";" + "-" * 56

_CODE = re.compile(r"""(?:[^;"]|"[^"]*")*""")
_DEFINITION = re.compile(r"([A-Za-z_][\w$\x80-\xff]*)(?:(::?)\s*$|\s*=)")
_INSTRUCTION = re.compile(r"\s+[A-Za-z][\w.]*(?:\s*$|\s+[^=\s])")
_DATA = re.compile(r"\s+\.(db|byte|dw|word|ds|ascii)\s+(.*)")
_DEBUG_SYMBOL = re.compile(r"[GFL][^\s;]*\$\S*\s*==\s*\.\s*$")
_FUNCTION_HEADER = re.compile(r";(?: Function|\t function) (\S+)\s*$")
_LOCAL_SUFFIX = re.compile(r"_\d+_\d+$")


class Block(NamedTuple):
    """An object: the lines of its debug symbol, its label and its data."""

    label: str
    lines: range
    size: int
    area: str


def unexpected(problem: str) -> PcspError:
    return PcspError(f"cannot finish SDCC's assembly: {problem}")


def code_of(line: str) -> str:
    """The line without its comment."""
    if ";" not in line:
        return line
    found = _CODE.match(line)
    return found[0] if found else ""


def is_instruction(line: str) -> bool:
    return _INSTRUCTION.match(code_of(line)) is not None


def area_of(line: str) -> str | None:
    """The area that the line switches to, if it does."""
    words = line.replace("(", " ").split() if ".area" in line else []
    return words[1] if len(words) > 1 and words[0] == ".area" else None


def functions(lines: Sequence[str]) -> dict[str, range]:
    """The lines of each function by its C name, from its heading to its last instruction."""
    found: dict[str, range] = {}
    name = None
    for number, line in enumerate(lines):
        if header := _FUNCTION_HEADER.match(line):
            name = header[1]
            found[name] = range(number, number + 1)
        elif name and is_instruction(line):
            found[name] = range(found[name].start, number + 1)
    return found


def plain_bytes(lines: Iterable[str], syntax: Syntax) -> bytes | None:
    """The data on some lines, if it is all numbers."""
    found = b""
    for data in filter(None, (_DATA.match(code_of(line)) for line in lines)):
        width = {"db": 1, "byte": 1, "dw": 2, "word": 2}.get(data[1])
        numbers = [number.strip(" \t#") for number in data[2].split(",")]
        if not width or not all(re.fullmatch("0x[0-9a-f]+", n, re.I) for n in numbers):
            return None
        for number in numbers:
            value = int(number, 16) % 256**width
            found += value.to_bytes(width, "big" if syntax.big_endian else "little")
    return found


def without(lines: Sequence[str], ranges: Iterable[range]) -> list[str]:
    gone = {number for span in ranges for number in span}
    return [line for number, line in enumerate(lines) if number not in gone]


class Symbols:
    """Where each label and equate is defined. Valid until the lines change."""

    def __init__(self, lines: Sequence[str]) -> None:
        self._lines = lines
        self._places: dict[str, tuple[int, str]] = {}
        self._locals: dict[str, list[str]] = {}
        area = ""
        for number, line in enumerate(lines):
            area = area_of(line) or area
            if found := _DEFINITION.match(line):
                label = found[1]
                self._places[label] = (number, area)
                if suffix := _LOCAL_SUFFIX.search(label):
                    self._locals.setdefault(label[: suffix.start()], []).append(label)

    def __contains__(self, label: str) -> bool:
        return label in self._places

    def label(self, name: str, function: str | None) -> str | None:
        """The label of an object. None for a static local that SDCC dropped as unused."""
        if function is None:
            if f"_{name}" not in self._places:
                raise unexpected(f"it does not define '{name}'")
            return f"_{name}"
        # SDCC adds the nesting level and the number of the block.
        stem = f"_{function}_{name}"
        labels = self._locals.get(stem, [])
        if len(labels) > 1:
            raise unexpected(f"'{name}' in '{function}' may be {' or '.join(labels)}; rename one")
        if not labels and self._has_unknown_suffix(stem):
            raise unexpected(f"the label of '{name}' in '{function}' has an unknown form")
        return labels[0] if labels else None

    def block(self, label: str) -> Block:
        first, area = self._places[label]
        end, size = first + 1, 0
        for number in range(end, len(self._lines)):
            code = code_of(self._lines[number])
            if data := _DATA.match(code):
                end, size = number + 1, size + _size(data[1], data[2].strip())
            elif code.strip():  # SDCC puts remarks between the parts of some objects
                break
        if not self._lines[first].rstrip().endswith(":") or not size:
            raise unexpected(f"no data follows {label}")
        if _DEBUG_SYMBOL.match(self._lines[first - 1]):
            first -= 1
        return Block(label, range(first, end), size, area)

    def _has_unknown_suffix(self, stem: str) -> bool:
        form = re.compile(re.escape(stem) + r"(_\d[\da-f]*)+")
        others = (label for label in self._places if not _LOCAL_SUFFIX.search(label))
        return any(form.fullmatch(label) for label in others)


def _size(directive: str, operands: str) -> int:
    if directive == "ascii":
        return len(re.sub(r"\\(?:[0-7]{1,3}|.)", "x", operands)) - 2
    if directive == "ds":
        if not operands.isdecimal():
            raise unexpected(f"'.ds {operands}' is not a plain size")
        return int(operands)
    return (operands.count(",") + 1) * (2 if directive in ("dw", "word") else 1)
