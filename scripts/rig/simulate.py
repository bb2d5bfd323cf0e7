"""Run a linked image in ucsim, with bank hardware behind both windows."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from scripts.rig.commands import BuildError, call
from scripts.rig.objects import records
from scripts.rig.ports import RAM_BANKS, ROM_BANKS, WINDOW_SIZE, Port

MAX_INSTRUCTIONS = 3_000_000
MAX_TIMED_INSTRUCTIONS = 100_000  # a device that is made of breakpoints slows the simulator
_FINISHED = "01"


class Run(NamedTuple):
    value: int | None
    ticks: int


def simulate(
    port: Port, image: Path, roms: Sequence[Path] = (), devices: Sequence[str] = ()
) -> Run:
    """Run an Intel hex image; the value is None if run() never returns.

    ROM bank n holds what the image `roms[n]` has in the ROM window. The commands in `devices` run
    first.

    Ticks count from the start of main(). Start-up code clears unbanked memory only, so counting
    it would charge the build without banks for work that the banked builds skip.
    """
    result, phase = port.registers + 2, port.registers + 4
    script = [
        *_window("ram_banks", port, port.registers, port.ram, port.ram_window, RAM_BANKS),
        *_window("rom_banks", port, port.registers + 1, port.rom, port.rom_window, ROM_BANKS),
        *(line for bank, rom in enumerate(roms) for line in _load_rom(port, bank, rom)),
        f"set memory {port.ram} {port.registers} {RAM_BANKS - 1} {ROM_BANKS - 1} 0 0 0",
        "set error stack off",
        f"break {port.ram} w {phase}",
        *(f"step {MAX_TIMED_INSTRUCTIONS if devices else MAX_INSTRUCTIONS}", "state") * 2,
        f"dump /h {port.ram} {result} {phase}",
        "quit",
    ]
    # ucsim reads a file several times faster than its standard input.
    image.with_suffix(".devices").write_text("".join(f"{line}\n" for line in devices))
    command = [*port.simulator, "-C", f"{image.stem}.devices", image.name]
    text = call(command, image.parent, "\n".join(script) + "\n")
    reports = re.findall(rf"^0x0*{result:x}\s+(\w\w) (\w\w) (\w\w)", text, re.M)
    clocks = re.findall(r"since last reset.*\((\d+) clks\)", text)
    if not reports or len(clocks) != 2:
        raise BuildError(f"{port.simulator[0]} gave no result:\n{text[-2000:]}")
    high, low, reached = reports[-1]
    value = int(high + low, 16) if reached == _FINISHED else None
    return Run(value, int(clocks[1]) - int(clocks[0]))


def _window(chip: str, port: Port, register: int, space: str, start: int, banks: int) -> list[str]:
    last = start + WINDOW_SIZE - 1
    return [
        f"memory create chip {chip} {banks * WINDOW_SIZE} 8",
        f"memory create banker {port.ram} {register} {banks - 1} {space} {start} {last}",
        *(f"memory create bank {space} {start} {n} {chip} {n * WINDOW_SIZE}" for n in range(banks)),
        f"fill {chip} 0 {banks * WINDOW_SIZE - 1} 0xa5",
    ]


def _load_rom(port: Port, bank: int, image: Path) -> Iterator[str]:
    for address, data in records(image):
        if 0 <= (offset := address - port.rom_window) < WINDOW_SIZE:
            yield f"set memory rom_banks {bank * WINDOW_SIZE + offset} {' '.join(map(str, data))}"
