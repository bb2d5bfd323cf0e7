"""Build random banked programs, run them in ucsim, and compare with the host's compiler.

Exits with status 1 if one of our builds is wrong or refused.
"""

from __future__ import annotations

import argparse
import compileall
import os
import shlex
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import sdcc_pcsp
from scripts.markdown_table import markdown_table
from scripts.random_programs import FEATURES, Program, features_of, generate
from scripts.random_programs.trial import Trial, Verdict, build, flags_for, judge, our_flags
from scripts.rig import OURS, PORTS, STOCK, TARGETS, host_value

BUILDS = ("ours", "stock", "stock-saving", "flat")
_STOCK_FLAGS = {"stock": [], "stock-saving": ["-DSAVING_SELECTORS"], "flat": ["-DFLAT"]}
_REPORT_EVERY = 25
_SEEDS_PER_PROGRAM = 1000  # how far --with searches

Counts = Counter[tuple[str, str, Verdict]]


@dataclass(frozen=True)
class Settings:
    ports: list[str]
    builds: list[str]
    our_flags: list[str]
    without: list[str]
    keep: Path


def try_seed(seed: int, settings: Settings) -> Counts:
    program, counts = generate(seed, settings.without), Counts()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sources = program.write(folder)
        expected = host_value(sources)
        for port in settings.ports:
            sound = False  # a right build shows that SDCC can compile the program itself
            for kind in sorted(settings.builds, key=BUILDS.index):
                flags = _flags(kind, program, port, folder, settings)
                attempt = build if sound and kind.startswith("stock") else judge
                trial = attempt(port, sources, expected, OURS if kind == "ours" else STOCK, flags)
                counts[kind, port, trial.verdict] += 1
                if trial.verdict is Verdict.RIGHT:
                    sound = True
                elif not kind.startswith("stock"):
                    _keep(kind, program, port, trial, settings)
    return counts


def _flags(kind: str, program: Program, port: str, folder: Path, settings: Settings) -> list[str]:
    if kind == "ours":
        return [*our_flags(program, port, folder), *settings.our_flags]
    return [*flags_for(program, port).compiler, *_STOCK_FLAGS[kind]]


def _keep(kind: str, program: Program, port: str, trial: Trial, settings: Settings) -> None:
    folder = settings.keep / trial.verdict.name.lower() / f"{program.seed}-{port}"
    sources = map(str, program.write(folder))
    flags = _flags(kind, program, port, folder, settings)
    again = shlex.join(["python", "-m", "scripts.rig", port, *sources, *flags])
    (folder / "report.txt").write_text(f"{again}\n\n{trial.detail}\n")
    print(f"{trial.verdict}: {again}", file=sys.stderr, flush=True)


def _table(counts: Counts, settings: Settings) -> str:
    header = ["Build", "Port", *(verdict.capitalize() for verdict in Verdict)]
    rows = (
        [kind, port, *(counts[kind, port, verdict] for verdict in Verdict)]
        for kind in settings.builds
        for port in settings.ports
    )
    return markdown_table(header, rows, labels=2)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m scripts.fuzz", description=__doc__)
    add = parser.add_argument
    add("-n", "--count", type=int, default=100, help="how many programs (default: %(default)s)")
    add("--first", type=int, default=0, metavar="SEED")
    add("--ports", nargs="+", choices=PORTS, default=TARGETS)
    add("--builds", nargs="+", choices=BUILDS, default=["ours"], help="flat tries SDCC itself")
    add("--flags", default="", help="more flags for our builds, as --flags='--pcsp-...'")
    add("--without", nargs="+", choices=FEATURES, default=[], metavar="FEATURE")
    add(
        "--with",
        nargs="+",
        choices=FEATURES,
        default=[],
        metavar="FEATURE",
        dest="wanted",
        help="pass over the seeds that lack one of these",
    )
    add("--jobs", type=int, default=os.cpu_count())
    add("--keep", type=Path, default=Path("build/fuzz"), help="folder for the programs that fail")
    return parser


def main() -> None:
    args = _parser().parse_args()
    settings = Settings(args.ports, args.builds, shlex.split(args.flags), args.without, args.keep)
    # Where Python is told to write no bytecode, that would be half the cost of each compile.
    compileall.compile_dir(Path(sdcc_pcsp.__file__).parent, quiet=1)
    candidates = range(args.first, args.first + args.count * _SEEDS_PER_PROGRAM)
    fitting = (s for s in candidates if {*args.wanted} <= features_of(s, args.without))
    seeds = list(islice(fitting, args.count))
    if len(seeds) < args.count:
        raise SystemExit(f"too few programs have all of {' '.join(args.wanted)}")
    counts = Counts()
    with ThreadPoolExecutor(args.jobs) as pool:
        for done, result in enumerate(pool.map(lambda seed: try_seed(seed, settings), seeds), 1):
            counts += result
            if done % _REPORT_EVERY == 0 and done < len(seeds):
                heading = f"After {done} of {len(seeds)} programs, from seed {args.first}:"
                print(heading, _table(counts, settings), "", sep="\n", file=sys.stderr, flush=True)
    print(_table(counts, settings))
    faults = (Verdict.WRONG, Verdict.REFUSED)
    if any(counts["ours", port, fault] for port in settings.ports for fault in faults):
        raise SystemExit(f"the programs that failed are in {settings.keep}")


if __name__ == "__main__":
    main()
