"""The Master System's mapper and an 8051 with code banks, in ucsim."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from scripts.machines.linking import FINISHED, REPORT, assemble, compile_program, link
from scripts.rig import PORTS, BuildError
from scripts.rig.commands import call

MOST_INSTRUCTIONS = 300_000
_BANK_SIZE = 0x4000


class Window(NamedTuple):
    """`register` and `space` are in ucsim's words."""

    areas: str  # how their names begin
    register: str
    mask: int
    space: str
    address: int

    def commands(self, chip: str) -> Iterator[str]:
        banks = self.mask // (self.mask & -self.mask) + 1
        last = self.address + _BANK_SIZE - 1
        yield f"memory create chip {chip} {banks * _BANK_SIZE} 8"
        yield f"memory create banker {self.register} {self.mask} {self.space} {self.address} {last}"
        for bank in range(banks):
            start = bank * _BANK_SIZE
            yield f"memory create bank {self.space} {self.address} {bank} {chip} {start}"
        yield f"fill {chip} 0 {banks * _BANK_SIZE - 1} 0"
        yield f"set memory {self.register} 0"


class Machine(NamedTuple):
    port: str
    rom: Window
    ram: Window
    link_flags: tuple[str, ...] = ()


MACHINES = {
    "master-system": Machine(
        "z80",
        Window("_CODE_", "rom 0xfffe", 3, "rom", 0x4000),
        Window("_DATA_", "rom 0xfffc", 4, "rom", 0x8000),
        ("--data-loc", "0xc010"),
    ),
    "8051": Machine(
        "mcs51",
        Window("BANK", "sfr 0xb1", 3, "rom", 0x8000),
        Window("DATA_", "sfr 0xb2", 1, "xram", 0x8000),
        ("-Wl-r", "--code-size", "0x40000", "--xram-size", "0x20000"),
    ),
}


def run(
    machine: Machine, sources: Sequence[Path], work: Path, cc: Sequence[str], flags: Sequence[str]
) -> int | None:
    """The value of run(); None if that never returns."""
    port, rom, ram, link_flags = machine
    objects = compile_program(port, sources, work, cc, flags)
    if port == "z80":
        objects.insert(0, assemble("sdasz80", "master_system", work))
    image = link(
        port, objects, {rom.areas: rom.address, ram.areas: ram.address}, [*flags, *link_flags]
    )
    script = [
        *rom.commands("rom_banks"),
        *ram.commands("ram_banks"),
        *_load(image, rom),
        "set error stack off",
        f"break {ram.space} w {REPORT + 2}",
        f"step {MOST_INSTRUCTIONS}",
        f"dump /h {ram.space} {REPORT} {REPORT + 2}",
        "quit",
    ]
    text = call(PORTS[port].simulator, work, "\n".join(script) + "\n")
    reports = re.findall(rf"^0x0*{REPORT:x}\s+(\w\w) (\w\w) (\w\w)", text, re.M)
    if not reports:
        raise BuildError(f"{PORTS[port].simulator[0]} gave no result:\n{text[-2000:]}")
    high, low, state = reports[-1]
    return int(high + low, 16) if int(state, 16) == FINISHED else None


def _load(image: Path, rom: Window) -> Iterator[str]:
    """Commands that put an Intel hex image in memory. The upper address is the bank."""
    bank = 0
    for record in image.read_text().split():
        fields = bytes.fromhex(record[1:])
        address, kind, data = int.from_bytes(fields[1:3]), fields[3], fields[4:-1]
        if kind == 4:
            bank = int.from_bytes(data)
        elif kind == 0:
            where = (
                f"rom_banks {bank * _BANK_SIZE + address - rom.address}"
                if bank
                else f"rom {address}"
            )
            yield f"set memory {where} {' '.join(map(str, data))}"
