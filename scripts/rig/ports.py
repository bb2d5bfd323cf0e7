"""The board's memory map on each SDCC port that ucsim can run. It must agree with board.h."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from scripts.rig.simulators import simulator
from sdcc_pcsp.driver.toolchain import find_toolchain
from sdcc_pcsp.settings import Settings

TESTDATA = Path(__file__).resolve().parents[2] / "testdata"
BOARD = TESTDATA / "board"

WINDOW_SIZE = 0x1000
TWIN_OFFSET = 0x400
RAM_BANKS = 4
ROM_BANKS = 2


@dataclass(frozen=True)
class Port:
    """`ram` and `rom` are ucsim's names for the address spaces that hold the two windows."""

    simulator: tuple[str, ...]
    area_prefix: str = ""
    link_flags: tuple[str, ...] = ()
    ram: str = "rom"
    rom: str = "rom"
    ram_window: int = 0x5000
    rom_window: int = 0x6000
    registers: int = 0x7000
    timer: str = ""  # the kind of processor, for timer.py; empty if the board has no timer
    parts_areas: bool = False  # its linker moves areas apart that overlap, unless they are NOLOAD

    def bank_addresses(self) -> dict[str, int]:
        """Where the linker is to put each bank's area."""
        ram = {f"bank{n}": self.ram_window for n in range(RAM_BANKS)}
        rom = {f"rom{n}": self.rom_window for n in range(ROM_BANKS)}
        ram["twin0"] = self.ram_window + TWIN_OFFSET
        return {self.area_prefix + area: address for area, address in (ram | rom).items()}


_HC08 = Port(
    simulator("ucsim_m68hc08"),
    link_flags=("--out-fmt-ihx", "--stack-loc", "0x4fff"),
    timer="hc08",
    parts_areas=True,
)

PORTS = {
    "z80": Port(simulator("ucsim_z80"), "_", timer="z80"),
    "hc08": _HC08,
    "mcs51": Port(simulator("ucsim_51"), ram="xram", timer="mcs51"),
    "s08": replace(_HC08, simulator=simulator("ucsim_m68hc08", "HCS08")),
    "sm83": Port(
        simulator("ucsim_z80", "LR35902"),
        "_",
        ram="xram",
        ram_window=0xA000,
        rom_window=0x5000,
        registers=0xB000,
    ),
    "z180": Port(simulator("ucsim_z80", "Z180"), "_"),
    "z80n": Port(simulator("ucsim_z80", "Z80N"), "_"),
    find_toolchain(Settings()).release().ez80_port: Port(simulator("ucsim_z80", "EZ80"), "_"),
    "r2k": Port(simulator("ucsim_rxk", "R2K"), "_"),
    "r2ka": Port(simulator("ucsim_rxk", "R2K"), "_"),
    "r3ka": Port(simulator("ucsim_rxk", "R3KA"), "_"),
}

# The ports that every test and benchmark covers.
TARGETS = ("z80", "hc08", "mcs51")
