"""The flags that a random program is built with. They are drawn from its seed and the port."""

from __future__ import annotations

from pathlib import Path
from random import Random
from typing import NamedTuple

from scripts.random_programs.features import FIRMWARE, RESTORING_HANDLERS
from scripts.random_programs.program import Program
from scripts.rig import WHOLE_PROGRAM, model_flags

_GOALS = [[], ["--opt-code-size"], ["--opt-code-speed"]]
_SELECTORS = [[], [], ["-DSAVING_SELECTORS"], ["-DPRESERVING_SELECTORS"], ["-DVISIBLE_SELECTORS"]]
_MCS51_MODELS = ["", "", "--model-medium", "--model-large", "--stack-auto"]
_MCS51_MODELS += ["--model-large --stack-auto"]
# At its default, the z80's register allocator takes as long as all the rest of a trial.
_LESS_EFFORT = ["--max-allocs-per-node", "300"]
_QUICK_PORTS = ("mcs51", "hc08", "s08")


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
    is_thorough = not program.features & FIRMWARE.keys() or rng.random() < 0.1
    effort = [] if is_thorough or port in _QUICK_PORTS else _LESS_EFFORT
    return Flags([*goal, *convention, *effort], selectors)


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
