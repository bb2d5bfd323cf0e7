"""The flags that a random program is built with. They are drawn from its seed and the port."""

from __future__ import annotations

import functools
import re
from pathlib import Path
from random import Random
from typing import NamedTuple

from scripts.random_programs.features import RESTORING_HANDLERS
from scripts.random_programs.program import Program
from scripts.rig import STOCK, WHOLE_PROGRAM, model_flags
from scripts.rig.commands import call

_GOALS = [[], ["--opt-code-size"], ["--opt-code-speed"]]
_SELECTORS = [[], [], ["-DSAVING_SELECTORS"], ["-DPRESERVING_SELECTORS"], ["-DVISIBLE_SELECTORS"]]
_MCS51_MODELS = ["", "", "--model-medium", "--model-large", "--stack-auto"]
_MCS51_MODELS += ["--model-large --stack-auto"]
_QUICK_ALLOCATORS = ("mcs51", "hc08", "s08")
_LONG_FUNCTION = 1000  # characters
_FULL_EFFORT_CHANCE = 0.05


class Flags(NamedTuple):
    compiler: list[str]
    selectors: list[str]


def flags_for(program: Program, port: str) -> Flags:
    rng = Random(f"{program.seed} {port}")
    goal, selectors = rng.choice(_GOALS), rng.choice(_SELECTORS)
    if port == "mcs51":
        convention = rng.choice(_MCS51_MODELS).split()
    elif program.needs_library or rng.random() < 0.4:
        convention = []
    else:
        convention = ["--stack-auto"] if port in ("hc08", "s08") else ["--sdcccall", "0"]
    return Flags([*goal, *convention], selectors)


def our_flags(program: Program, port: str, folder: Path) -> list[str]:
    """All the flags of our build. A bank model, if there is one, is written into `folder`."""
    features, (compiler, selectors) = program.features, flags_for(program, port)
    flags = [*compiler, *selectors, *[WHOLE_PROGRAM] * ("whole_program" in features)]
    if features & {"windows", *RESTORING_HANDLERS}:
        flags += model_flags(
            port,
            folder,
            registers=bool(features & {"registers", "managed"}),
            readable=bool(features & RESTORING_HANDLERS),
            shadow=program.shadow,
            paged=program.paged,
        )
    return flags


def less_effort(program: Program, port: str) -> list[str]:
    """For most trials, flags that curb two passes of SDCC. Each can outlast all the rest.

    They are the z80 family's register allocator, and constant propagation in a long function.
    """
    if Random(f"{program.seed} {port} effort").random() < _FULL_EFFORT_CHANCE:
        return []
    bodies = re.findall(r"^\{$.*?^\}$", "".join(program.files.values()), re.M | re.S)
    is_slow = max(map(len, bodies)) > _LONG_FUNCTION and "--nogenconstprop" in _options()
    allocation = ["--max-allocs-per-node", "300"] * (port not in _QUICK_ALLOCATORS)
    return [*allocation, *["--nogenconstprop"] * is_slow]


@functools.cache
def _options() -> str:
    return call([*STOCK, "--help"], Path.cwd())
