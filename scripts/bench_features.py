"""Measure what each optimisation brings: the overhead of banking with it and without it.

Overhead is against the build without banks: bytes when built for size, ticks when built for speed,
as a mean over the programs. Prints Markdown, and stops if a build computes the wrong value.
"""

from __future__ import annotations

import argparse
import sys
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from statistics import mean

from scripts.firmware import ablation
from scripts.markdown_table import markdown_table
from scripts.rig import OURS, PORTS, STOCK, TESTDATA, Outcome, measure
from scripts.rig.build import WHOLE_PROGRAM
from scripts.rig.model import model_flags

Program = tuple[Path, ...]
Build = tuple[tuple[str, ...], tuple[str, ...]]  # a compiler, and flags

WORKLOADS = [(path,) for path in sorted((TESTDATA / "workloads").glob("*.c"))]
DEMO = [tuple(sorted((TESTDATA / "demo").glob("*.c")))]
LOOKUP = [(TESTDATA / "rig" / "lookup.c",)]


@cache
def _outcome(port: str, program: Program, build: Build, goal: str) -> Outcome:
    return measure(port, program, build[0], [f"--opt-code-{goal}", *build[1]])


def _overhead(port: str, programs: Sequence[Program], build: Build, goal: str) -> str:
    shares = []
    for program in programs:
        flat = _outcome(port, program, (STOCK, ("-DFLAT",)), goal)
        banked = _outcome(port, program, build, goal)
        if banked.value != flat.value:
            raise SystemExit(f"{program[0]} is wrong when built with {build}")
        by_size, by_speed = banked.code_bytes / flat.code_bytes, banked.ticks / flat.ticks
        shares.append((by_size if goal == "size" else by_speed) - 1)
    return f"{mean(shares):+.1%}"


def _without(name: str, *flags: str) -> Build:
    return (sys.executable, ablation.__file__, name), flags


def main() -> None:
    parser = argparse.ArgumentParser("python -m scripts.bench_features", description=__doc__)
    parser.add_argument("--port", choices=PORTS, default="z80")
    port = parser.parse_args().port
    plain: Build = OURS, ()
    visible, preserving = "-DVISIBLE_SELECTORS", "-DPRESERVING_SELECTORS"
    with tempfile.TemporaryDirectory() as folder:
        model = tuple(model_flags(port, Path(folder), registers=False, readable=False))
        features: list[tuple[str, Sequence[Program], Build, Build]] = [
            ("Pricing saved registers", WORKLOADS, _without("saves"), plain),
            ("Estimated frequencies", WORKLOADS, _without("frequencies"), plain),
            ("Calls that do not forget", WORKLOADS, _without("calls"), plain),
            ("... of that, expected banks", WORKLOADS, _without("expecting"), plain),
            ("Reordering", WORKLOADS, _without("orders"), plain),
            ("`__preserves_regs`", WORKLOADS, plain, (OURS, (preserving,))),
            ("Inlined selectors", WORKLOADS, _without("inlining", visible), (OURS, (visible,))),
            ("Two windows (`lookup.c`)", LOOKUP, plain, (OURS, model)),
            ("Whole program (the demo)", DEMO, plain, (OURS, (WHOLE_PROGRAM,))),
        ]
        rows = [
            [
                name,
                *(_overhead(port, programs, b, goal) for goal in ("size", "speed") for b in builds),
            ]
            for name, programs, *builds in features
        ]
    header = ("Optimisation", "Bytes without", "With", "Ticks without", "With")
    print(markdown_table(header, rows, 1))


if __name__ == "__main__":
    main()
