"""Compiles a program for one of the machines, and links each bank at the address of its window."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from scripts.rig import STOCK, TESTDATA
from scripts.rig.commands import call
from scripts.rig.objects import areas

RUNTIME = TESTDATA / "code_banks" / "machines"
REPORT = 0xC000  # where main.c leaves two bytes of value, and then FINISHED
FINISHED = 0x5A


def compile_program(
    port: str, sources: Sequence[Path], work: Path, cc: Sequence[str], flags: Sequence[str]
) -> list[Path]:
    """The objects of main.c, which is stock's to compile, and of `sources`."""
    objects = []
    for number, source in enumerate((RUNTIME / "main.c", *sources)):
        rel = work / f"{number}_{source.stem}.rel"
        own = _flags_for(source, flags)
        command = [*cc, *own] if number else [*STOCK, *stock_flags(own)]
        call(
            [*command, f"-m{port}", f"-I{RUNTIME}", "-c", str(source.resolve()), "-o", rel.name],
            work,
        )
        objects.append(rel)
    return objects


def _flags_for(source: Path, flags: Sequence[str]) -> list[str]:
    """A flag such as `--codeseg BANK{bank}` is only for the sources whose names end in a digit."""
    bank = source.stem[-1]
    by_bank = (flag.format(bank=bank) for flag in flags if "{bank}" in flag and bank.isdigit())
    return [*(flag for flag in flags if "{bank}" not in flag), *" ".join(by_bank).split()]


def stock_flags(flags: Sequence[str]) -> list[str]:
    return [flag for flag in flags if not flag.startswith("--pcsp-") and "{bank}" not in flag]


def assemble(assembler: str, name: str, work: Path) -> Path:
    rel = work / f"{name}.rel"
    call([assembler, "-go", rel.name, str(RUNTIME / f"{name}.s")], work)
    return rel


def banks_in(objects: Sequence[Path], prefix: str) -> dict[str, int]:
    """The number of each area that is named by the prefix and a number."""
    matches = (re.fullmatch(rf"{prefix}(\d+)", name) for name, _ in areas(objects))
    return {match[0]: int(match[1]) for match in matches if match}


def link(
    port: str, objects: Sequence[Path], windows: Mapping[str, int], flags: Sequence[str]
) -> Path:
    """`windows` has an address for each prefix of areas. A bank's number goes above bit 16."""
    work = objects[0].parent
    bases = [
        f"-Wl-b{area}={bank << 16 | address:#x}"
        for prefix, address in windows.items()
        for area, bank in banks_in(objects, prefix).items()
    ]
    inputs = [rel.name for rel in objects]
    call([*STOCK, f"-m{port}", *stock_flags(flags), *bases, *inputs, "-o", "image.ihx"], work)
    return work / "image.ihx"
