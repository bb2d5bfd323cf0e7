"""Compile a program, link it to the board, run it, and say what it cost."""

from __future__ import annotations

import functools
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from scripts.rig.commands import call
from scripts.rig.objects import areas, code_bytes, count_selects, defines, without_data
from scripts.rig.ports import BOARD, PORTS, ROM_BANKS
from scripts.rig.simulate import simulate
from scripts.rig.timer import HANDLER, timer_commands

STOCK = ("sdcc",)
OURS = (sys.executable, "-m", "sdcc_pcsp")
# Among the flags, this has `measure` summarise the sources first and compile against the summary.
WHOLE_PROGRAM = "--pcsp-summary=summary.json"


class Outcome(NamedTuple):
    value: int | None  # None: run() never returned
    code_bytes: int
    ticks: int
    selects: int  # calls in the code, however often they run


def measure(
    port: str, sources: Sequence[Path], cc: Sequence[str] = STOCK, flags: Sequence[str] = ()
) -> Outcome:
    """Compile each of `sources` on its own with `cc`, and run the program on the board.

    Stock SDCC compiles the board and links, with the same `flags` less our own. Raises
    BuildError when a step fails.
    """
    # Newer linkers refuse the start-up code for its calling convention, though it passes nothing.
    common = (f"-I{BOARD}", *["--no-optsdcc-in-asm"] * ("--sdcccall" in flags))
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        flags = with_summary(port, sources, [*common, *flags], work, cc)
        objects = [work / f"{n}_{Path(source).stem}.rel" for n, source in enumerate(sources)]
        for source, rel in zip(sources, objects, strict=True):
            call(
                [*cc, f"-m{port}", *flags, "-c", str(Path(source).resolve()), "-o", rel.name], work
            )
        stock_flags = (f"-m{port}", *(flag for flag in flags if not flag.startswith("--pcsp-")))
        timed = defines(objects, HANDLER)
        stock_flags += ("-DTIMER",) * timed
        image = _link(port, objects, stock_flags, work / "image.ihx")
        devices = timer_commands(PORTS[port], image) if timed else []
        roms = _rom_images(port, objects, stock_flags, work)
        value, ticks = simulate(PORTS[port], image, roms, devices)
        return Outcome(value, code_bytes(objects), ticks, count_selects(objects))


def with_summary(
    port: str, sources: Sequence[Path], flags: Sequence[str], folder: Path, cc: Sequence[str]
) -> list[str]:
    """The flags, with a summary in `folder` in place of WHOLE_PROGRAM if that is among them."""
    others = [flag for flag in flags if flag != WHOLE_PROGRAM]
    if WHOLE_PROGRAM not in flags:
        return others
    files = [str(Path(source).resolve()) for source in sources]
    call([*cc, "summarise", f"-m{port}", *others, *files, "-o", "summary.json"], folder)
    return [*others, f"--pcsp-summary={folder.resolve() / 'summary.json'}"]


def _link(port: str, objects: Sequence[Path], flags: tuple[str, ...], image: Path) -> Path:
    work = image.parent
    for name, content in _compiled_board(flags).items():
        (work / name).write_bytes(content)
    # The linker refuses an address for an area that no object has.
    present = {name for name, _ in areas(objects)}
    addresses = PORTS[port].bank_addresses()
    bases = [f"-Wl-b{area}={base:#x}" for area, base in addresses.items() if area in present]
    inputs = ["board.rel", *(rel.name for rel in objects)]
    if PORTS[port].parts_areas:
        # ROM banks stay apart: the linker lays an area out differently when it has contents.
        unloaded = (area for area in addresses if area in present and not area.startswith("rom"))
        (work / "banks.s").write_text("".join(f"\t.area {area} (NOLOAD)\n" for area in unloaded))
        call(["sdas6808", "-lo", "banks.rel", "banks.s"], work)
        inputs.insert(1, "banks.rel")
    call([*STOCK, *flags, *PORTS[port].link_flags, *bases, *inputs, "-o", image.name], work)
    return image


def _rom_images(
    port: str, objects: Sequence[Path], flags: tuple[str, ...], work: Path
) -> list[Path]:
    """One image for each ROM bank, linked without the contents of the other banks.

    The banks share their addresses, and most of SDCC's linkers cut an address to 16 bits, so a
    single image cannot tell them apart.
    """
    roms = [f"{PORTS[port].area_prefix}rom{n}" for n in range(ROM_BANKS)]
    if not any(size for name, size in areas(objects) if name in roms):
        return []
    originals = {rel: rel.read_text("latin-1") for rel in objects}
    images = []
    for rom in roms:
        for rel, text in originals.items():
            rel.write_text(without_data(text, set(roms) - {rom}), "latin-1")
        images.append(_link(port, objects, flags, work / f"{rom}.ihx"))
    return images


@functools.cache
def _compiled_board(flags: tuple[str, ...]) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        call([*STOCK, *flags, "-c", str(BOARD / "board.c")], work)
        return {file.name: file.read_bytes() for file in work.iterdir()}
