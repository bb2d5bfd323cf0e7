"""Build programs for machines whose code is banked, and run them.

`gameboy` makes a cartridge and plays it in PyBoy. `simulated` has the Master System and an 8051,
in ucsim. Their start-up code and the header for programs are in testdata/code_banks/machines.
"""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from scripts.machines import gameboy, simulated
from scripts.machines.linking import RUNTIME
from scripts.rig import BOARD, OURS, host_value
from scripts.rig.build import with_summary

MACHINES = ("gameboy", *simulated.MACHINES)
MACHINE_OF = {"sm83": "gameboy"} | {each.port: name for name, each in simulated.MACHINES.items()}


def value_on(
    machine: str, sources: Sequence[Path], cc: Sequence[str] = OURS, flags: Sequence[str] = ()
) -> int | None:
    """The value of the program's run(); None if that never returns."""
    with tempfile.TemporaryDirectory() as folder:
        work, port = Path(folder), next(p for p, name in MACHINE_OF.items() if name == machine)
        flags = with_summary(port, sources, [f"-I{RUNTIME}", f"-I{BOARD}", *flags], work, cc)
        if machine == "gameboy":
            return gameboy.play(gameboy.build_cartridge(sources, work, cc, flags))
        return simulated.run(simulated.MACHINES[machine], sources, work, cc, flags)


def value_in_c(sources: Sequence[Path], flags: Sequence[str] = ()) -> int:
    """The value that the host computes, without banks."""
    return host_value(sources, [f"-I{RUNTIME}", *flags])
