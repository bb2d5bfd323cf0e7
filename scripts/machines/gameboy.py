"""Makes an MBC5 cartridge with SDCC's linker and makebin, and plays it in PyBoy, headless."""

import warnings
from collections.abc import Sequence
from pathlib import Path

from scripts.machines.linking import FINISHED, REPORT, assemble, compile_program, link
from scripts.rig import OURS
from scripts.rig.commands import call

MOST_FRAMES = 600
_WINDOWS = {"_CODE_": 0x4000, "_DATA_": 0xA000}
_LAYOUT = ("--no-std-crt0", "--code-loc", "0x200", "--data-loc", "0xc010")
_MBC5_WITH_RAM = ("-Z", "-yt", "0x1a", "-yo", "8", "-ya", "4")
# Jumps to its own last instruction, which unmaps it. PyBoy's own shows a logo for a second.
_BOOT_ROM = bytes([0xC3, 0xFC, 0x00]).ljust(0xFC, b"\0") + bytes([0x3E, 0x01, 0xE0, 0x50])


def build_cartridge(
    sources: Sequence[Path], work: Path, cc: Sequence[str] = OURS, flags: Sequence[str] = ()
) -> Path:
    """The sources define run(). Areas CODE_n go to ROM bank n, and DATA_n to RAM bank n."""
    objects = [
        assemble("sdasgb", "gameboy", work),
        *compile_program("sm83", sources, work, cc, flags),
    ]
    image = link("sm83", objects, _WINDOWS, [*flags, *_LAYOUT])
    call(["makebin", *_MBC5_WITH_RAM, image.name, "cartridge.gb"], work)
    return work / "cartridge.gb"


def play(cartridge: Path) -> int | None:
    """The value of run(); None if the cartridge crashes or hangs."""
    with warnings.catch_warnings(action="ignore"):  # about where its SDL comes from
        from pyboy import PyBoy

    boot = cartridge.with_name("boot.bin")
    boot.write_bytes(_BOOT_ROM)
    console = PyBoy(
        str(cartridge), window="null", bootrom=str(boot), sound_emulated=False, log_level="CRITICAL"
    )
    try:
        console.set_emulation_speed(0)
        for _ in range(MOST_FRAMES):
            console.tick(1, False)
            high, low, state = console.memory[REPORT : REPORT + 3]
            if state == FINISHED:
                return int(high << 8 | low)
        return None
    finally:
        console.stop(save=False)
