"""Breaks builds on purpose, runs them in ucsim, and counts how many the assembly's verifier stops.

    python -m scripts.mutate_assembly -n 20 --list

A build is broken by switching off one of the guards against SDCC's optimiser, or by deleting or
moving one select in the finished assembly. A mutant counts only if its assembly differs from that
of a right build. Exits with status 1 if the verifier stops a right build that was left alone.
"""

from __future__ import annotations

import argparse
import re
import shlex
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random

from scripts.assembly_mutants import DELETED, GUARDS, MOVED, Build, File, build, mutants
from scripts.markdown_table import markdown_table
from scripts.random_programs import generate
from scripts.random_programs.flags import our_flags
from scripts.rig import PORTS, TARGETS, WHOLE_PROGRAM, BuildError, host_value
from sdcc_pcsp.errors import PcspError

UNTOUCHED = "none"
MUTATIONS = (*GUARDS, DELETED, MOVED)
OUTCOMES = ("wrong, stopped", "wrong, missed", "right, stopped", "right, passed")
_LEFT_OUT = ("banked_code",)  # such programs run on other machines than the board


def outcome(mutant: Build, expected: int) -> str:
    return OUTCOMES[2 * (mutant.value() == expected) + (not mutant.is_stopped())]


def trials(
    port: str, sources: Sequence[Path], flags: Sequence[str], options: argparse.Namespace
) -> Iterator[tuple[str, str, str, Build]]:
    """The mutation, the place, the outcome and the build of each mutant of one program."""
    expected, original = host_value(sources), build(port, sources, flags)
    found = outcome(original, expected)
    yield UNTOUCHED, "", found, original
    for mutation in options.mutations if found == OUTCOMES[-1] else ():
        if mutation in GUARDS:
            mutant = build(port, sources, flags, mutation)
            if list(map(_code, mutant.files)) != list(map(_code, original.files)):
                yield mutation, "", outcome(mutant, expected), mutant
        elif mutation == DELETED or "-DSAVING_SELECTORS" in flags:
            each = mutants(original, mutation, Random(f"{expected} {port} {mutation}"))
            for _, (place, mutant) in zip(range(options.selects), each, strict=False):
                yield mutation, place, outcome(mutant, expected), mutant


def _code(file: File) -> list[str]:
    return re.findall(r"(?m)^\t[a-z].*", re.sub(r"\d+\$|_\d+_\d+", "", file.assembly))


def _programs(
    options: argparse.Namespace, folder: Path
) -> Iterator[tuple[str, str, Sequence[Path], list[str]]]:
    for port in options.ports:
        for path in options.sources:
            for selectors in ("-DSAVING_SELECTORS", "-DVISIBLE_SELECTORS"):
                yield f"{path.stem}{selectors}", port, [path], [selectors, *options.flags]
    for seed in range(options.first, options.first + options.count):
        program = generate(seed, _LEFT_OUT)
        sources = program.write(folder / str(seed))
        for port in options.ports:
            flags = [f for f in our_flags(program, port, sources[0].parent) if f != WHOLE_PROGRAM]
            plain = not any(flag.endswith("_SELECTORS") for flag in flags)
            yield f"seed{seed}", port, sources, flags + ["-DSAVING_SELECTORS"] * plain


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "python -m scripts.mutate_assembly",
        description=__doc__,
        formatter_class=argparse.RawTextHelpFormatter,
    )
    add = parser.add_argument
    add("sources", nargs="*", type=Path, help="programs for the board, each of one file")
    add("--flags", type=shlex.split, default=[], help="more flags for those, as --flags='...'")
    add("-n", "--count", type=int, default=10, help="random programs (default: %(default)s)")
    add("--first", type=int, default=0, metavar="SEED")
    add("--ports", nargs="+", choices=PORTS, default=TARGETS)
    add("--mutations", nargs="*", choices=MUTATIONS, default=MUTATIONS)
    add("--selects", type=int, default=3, help="how many to delete, and to move, in each build")
    add("--list", action="store_true", help="name each mutant that is wrong and missed")
    add("--keep", type=Path, help="a folder for the assembly of those")
    return parser


def main(argv: Sequence[str] | None = None) -> None:
    options, counts = _parser().parse_args(argv), Counter[tuple[str, str]]()
    with tempfile.TemporaryDirectory() as folder:
        for name, port, sources, flags in _programs(options, Path(folder)):
            try:
                for mutation, place, found, mutant in trials(port, sources, flags, options):
                    counts[mutation, found] += 1
                    if found == OUTCOMES[1] or (mutation == UNTOUCHED and found != OUTCOMES[-1]):
                        _show(f"{name} {port} {mutation} {place}".strip(), found, mutant, options)
            except (BuildError, PcspError) as error:
                print(f"{name} {port}: left out: {str(error).strip().splitlines()[-1]}")
    rows = [
        (mutation, *(counts[mutation, found] for found in OUTCOMES))
        for mutation in (UNTOUCHED, *options.mutations)
    ]
    print(markdown_table(("Mutation", *map(str.capitalize, OUTCOMES)), rows, 1))
    if counts[UNTOUCHED, "right, stopped"]:
        raise SystemExit("the verifier stopped a right build")


def _show(name: str, found: str, mutant: Build, options: argparse.Namespace) -> None:
    if options.list:
        print(f"{name}: {found}", flush=True)
    for number, file in enumerate(mutant.files if options.keep else ()):
        options.keep.mkdir(parents=True, exist_ok=True)
        path = options.keep / "-".join([*re.findall(r"\w+", name), f"{number}.asm"])
        path.write_text(file.assembly, "latin-1")


if __name__ == "__main__":
    main()
