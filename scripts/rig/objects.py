"""Read SDCC's object files, and the assembly that it leaves beside them."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

# Constants and initial values count too: ports differ in which of them share the code's area,
# and a build must not look smaller for moving bytes from one to the other.
_IN_ROM = re.compile(r"_?(CODE|CSEG|GSINIT|HOME|CONST|XINIT|INITIALIZER|rom\d)")
_SELECT = re.compile(
    r"^\s+(?:[al]?call|[als]?jmp|jp|jr|jsr|bsr|bra)\s+(?:\w+\s*,\s*)?\w*_select(?:_rom)?\d\b", re.M
)
_DATA_RECORD = 0


def areas(objects: Iterable[Path]) -> list[tuple[str, int]]:
    """The name and size of every area of every object."""
    return [
        (name, int(size, 16))
        for rel in objects
        for name, size in re.findall(r"^A (\S+) size ([0-9A-F]+)", rel.read_text("latin-1"), re.M)
    ]


def records(image: Path) -> Iterator[tuple[int, bytes]]:
    """The address and the bytes of each data record in an Intel hex image."""
    for record in image.read_text().split():
        fields = bytes.fromhex(record[1:])
        if fields[3] == _DATA_RECORD:
            yield int.from_bytes(fields[1:3]), fields[4:-1]


def defines(objects: Iterable[Path], symbol: str) -> bool:
    return any(f"\nS {symbol} Def" in rel.read_text("latin-1") for rel in objects)


def code_bytes(objects: Iterable[Path]) -> int:
    """The bytes that the objects take in ROM."""
    return sum(size for name, size in areas(objects) if _IN_ROM.fullmatch(name))


def count_selects(objects: Iterable[Path]) -> int:
    """The direct calls to a selector in the objects' assembly.

    An inlined selector is not counted, nor are the far calls of mcs51's huge model.
    """
    listings = (rel.with_suffix(".asm").read_text("latin-1") for rel in objects)
    return sum(len(_SELECT.findall(listing)) for listing in listings)


def without_data(text: str, dropped: Collection[str]) -> str:
    """An object's text less the contents of some areas, whose sizes and symbols stay.

    Contents come as a T line with the bytes, then an R line that has the area's number.
    """
    names = re.findall(r"^A (\S+)", text, re.M)
    big_endian = re.search(r"^[XDQ]H", text, re.M)

    def keep(record: re.Match[str]) -> str:
        number = int(record[1] + record[2] if big_endian else record[2] + record[1], 16)
        return "" if names[number] in dropped else record[0]

    return re.sub(r"^T .*\nR \w\w \w\w (\w\w) (\w\w).*\n", keep, text, flags=re.M)
