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
    """The objects of main.c, which is stock's to compile, and of `sources`.

    In a flag, `{bank}` is the digit that ends a source's name. Other sources get no such flag.
    """
    objects = []
    for number, source in enumerate((RUNTIME / "main.c", *sources)):
        rel = work / f"{number}_{source.stem}.rel"
        bank = source.stem[-1]
        own = [f.replace("{bank}", bank) for f in flags if bank.isdigit() or "{bank}" not in f]
        command = [*cc, *own] if number else [*STOCK, *stock_flags(own)]
        call(
            [*command, f"-m{port}", f"-I{RUNTIME}", "-c", str(source.resolve()), "-o", rel.name],
            work,
        )
        objects.append(rel)
    return objects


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
