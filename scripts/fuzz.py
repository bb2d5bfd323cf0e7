"""Build random banked programs, run them in ucsim, and compare with the host's compiler.

Exits with status 1 if one of our builds is wrong or refused.
"""

from __future__ import annotations

import argparse
import math
import os
import shlex
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

from scripts.machines import MACHINE_OF
from scripts.markdown_table import markdown_table
from scripts.random_programs import FEATURES, FIRMWARE, Program, features_of, generate
from scripts.random_programs.flags import flags_for, less_effort, our_flags
from scripts.random_programs.trial import Subject, Trial, Verdict, build, judge
from scripts.rig import FORKED, PORTS, STOCK, TARGETS, host_value

BUILDS = ("ours", "stock", "stock-saving", "flat")
_STOCK_FLAGS = {"stock": [], "stock-saving": ["-DSAVING_SELECTORS"], "flat": ["-DFLAT"]}
_FAULTS = (Verdict.WRONG, Verdict.REFUSED)
_REPORT_EVERY = 25
_SEEDS_PER_PROGRAM = 1000  # how far --with searches

Results = dict[tuple[str, str], Verdict]  # of one program, by kind of build and port


@dataclass(frozen=True)
class Settings:
    ports: list[str]
    builds: list[str]
    compiler: tuple[str, ...]
    our_flags: list[str]
    without: list[str]
    full_effort: bool
    keep: Path


def try_seed(seed: int, settings: Settings) -> Results:
    program, results = generate(seed, settings.without), Results()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sources = program.write(folder)
        expected = host_value(sources)
        for port in settings.ports:
            subject = Subject(port, sources, expected, "banked_code" in program.features)
            sound = False  # a right build shows that SDCC can compile the program itself
            for kind in sorted(settings.builds, key=BUILDS.index):
                flags = _flags(kind, program, port, folder, settings)
                attempt = build if sound and kind.startswith("stock") else judge
                cc = settings.compiler if kind == "ours" else STOCK
                trial = attempt(subject, cc, flags)
                results[kind, port] = trial.verdict
                if trial.verdict is Verdict.RIGHT:
                    sound = True
                elif not kind.startswith("stock"):
                    _keep(kind, program, port, trial, settings)
    return results


def _flags(kind: str, program: Program, port: str, folder: Path, settings: Settings) -> list[str]:
    effort = [] if settings.full_effort else less_effort(program, port)
    if kind == "ours":
        return [*our_flags(program, port, folder), *effort, *settings.our_flags]
    return [*flags_for(program, port).compiler, *effort, *_STOCK_FLAGS[kind]]


def _keep(kind: str, program: Program, port: str, trial: Trial, settings: Settings) -> None:
    folder = settings.keep / trial.verdict.name.lower() / f"{program.seed}-{port}"
    sources = map(str, program.write(folder))
    flags = _flags(kind, program, port, folder, settings)
    is_banked = "banked_code" in program.features and port in MACHINE_OF and kind == "ours"
    runner = ["scripts.machines", MACHINE_OF[port]] if is_banked else ["scripts.rig", port]
    again = shlex.join(["python", "-m", *runner, *sources, *flags])
    (folder / "report.txt").write_text(f"{again}\n\n{trial.detail}\n")
    print(f"{trial.verdict}: {folder / 'report.txt'}", file=sys.stderr, flush=True)


def _verdict_table(results: Iterable[Results], settings: Settings) -> str:
    counts = Counter(item for each in results for item in each.items())
    header = ["Build", "Port", *(verdict.capitalize() for verdict in Verdict)]
    rows = (
        [kind, port, *(counts[(kind, port), verdict] for verdict in Verdict)]
        for kind in settings.builds
        for port in settings.ports
    )
    return markdown_table(header, rows, labels=2)


def _feature_report(results: dict[int, Results], settings: Settings) -> str:
    """How many programs had each feature; for the habits of firmware, also how many failed."""
    had, failed = Counter[str](), Counter[str]()
    for seed, own in results.items():
        had.update(features := features_of(seed, settings.without))
        failed.update(features if _has_fault(own) else ())
    rows = ([name, had[name], failed[name]] for name in FIRMWARE)
    others = ", ".join(f"{name} {had[name]}" for name in FEATURES if name not in FIRMWARE)
    table = markdown_table(["Feature", "Programs", "With a fault of ours"], rows, labels=1)
    return f"{table}\n\nOther features: {others}"


def _has_fault(results: Results) -> bool:
    return any(kind == "ours" and verdict in _FAULTS for (kind, _), verdict in results.items())


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m scripts.fuzz", description=__doc__)
    add = parser.add_argument
    add("-n", "--count", type=int, default=100, help="how many programs (default: %(default)s)")
    add("--minutes", type=float, default=math.inf, help="report on those done by then")
    add("--first", type=int, default=0, metavar="SEED")
    add("--ports", nargs="+", choices=PORTS, default=TARGETS)
    add("--builds", nargs="+", choices=BUILDS, default=["ours"], help="flat tries SDCC itself")
    add("--flags", default="", help="more flags for our builds, as --flags='--pcsp-...'")
    add("--compiler", default="", metavar="COMMAND", help="another sdcc-pcsp to try")
    features = partial(add, nargs="+", default=[], metavar="FEATURE")
    features("--without", choices=(*FEATURES, "firmware"), help="`firmware` is all of its habits")
    features("--with", choices=FEATURES, dest="wanted", help="pass over the seeds that lack one")
    add("--full-effort", action="store_true", help="never curb SDCC's slowest passes")
    add("--jobs", type=int, default=os.cpu_count())
    add("--keep", type=Path, default=Path("build/fuzz"), help="folder for the programs that fail")
    return parser


def _settings(args: argparse.Namespace) -> Settings:
    without = [*args.without, *(FIRMWARE if "firmware" in args.without else ())]
    without += ["timer"] * (not all(PORTS[port].timer for port in args.ports))
    compiler = tuple(shlex.split(args.compiler)) or FORKED
    flags = shlex.split(args.flags)
    return Settings(args.ports, args.builds, compiler, flags, without, args.full_effort, args.keep)


def main(argv: Sequence[str] | None = None) -> None:
    args = _parser().parse_args(argv)
    settings = _settings(args)
    candidates = range(args.first, args.first + args.count * _SEEDS_PER_PROGRAM)
    fitting = (s for s in candidates if {*args.wanted} <= features_of(s, settings.without))
    seeds = list(islice(fitting, args.count))
    if len(seeds) < args.count:
        raise SystemExit(f"too few programs have all of {' '.join(args.wanted)}")
    results: dict[int, Results] = {}
    deadline = time.monotonic() + args.minutes * 60
    with ProcessPoolExecutor(args.jobs) as pool:
        trials = pool.map(partial(try_seed, settings=settings), seeds)
        for seed, own in zip(seeds, trials, strict=True):
            results[seed] = own
            if time.monotonic() > deadline:
                pool.shutdown(cancel_futures=True)
                break
            if len(results) % _REPORT_EVERY == 0 and len(results) < len(seeds):
                heading = f"After {len(results)} of {len(seeds)} programs, from seed {args.first}:"
                table = _verdict_table(results.values(), settings)
                print(heading, table, "", sep="\n", file=sys.stderr, flush=True)
    print(f"{len(results)} programs, from seed {args.first}\n")
    print(
        _feature_report(results, settings), _verdict_table(results.values(), settings), sep="\n\n"
    )
    if any(map(_has_fault, results.values())):
        raise SystemExit(f"the programs that failed are in {settings.keep}")


if __name__ == "__main__":
    main()
