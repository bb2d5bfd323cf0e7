"""Breaks builds on purpose, runs them in ucsim, and counts how many the assembly's verifier stops.

    python -m scripts.mutate_assembly -n 20 --list

A build is broken by switching off one of the guards against SDCC's optimiser, or by deleting or
moving one select in the finished assembly. A mutant counts only if its assembly differs from that
of a right build. Exits with status 1 if the verifier stops a right build that was left alone.
"""

from __future__ import annotations

import argparse
import re
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from random import Random
from typing import Any, NamedTuple
from unittest.mock import patch

from scripts.markdown_table import markdown_table
from scripts.random_programs import FIRMWARE, generate
from scripts.random_programs.flags import our_flags
from scripts.rig import BOARD, PORTS, TARGETS, WHOLE_PROGRAM, BuildError, host_value, measure
from sdcc_pcsp.driver.arguments import parse_command_line
from sdcc_pcsp.driver.compiler import compile_handoff
from sdcc_pcsp.driver.sources import open_source
from sdcc_pcsp.emit.c.inlining import inline_selects
from sdcc_pcsp.emit.handoff import BARRIER
from sdcc_pcsp.errors import PcspError
from sdcc_pcsp.target.assemblers import assembler_for, assembler_options
from sdcc_pcsp.verify.asm import Facts, check

# For each guard, what to replace and with what.
GUARDS: dict[str, dict[str, Any]] = {
    "anchors": {"sdcc_pcsp.emit.c.erasure.anchors": lambda *_: []},
    "barriers": {
        "sdcc_pcsp.emit.c.erasure.guard_calls": lambda *_: [],
        "sdcc_pcsp.emit.asm.finishing.inline_selects": lambda code, selects: inline_selects(
            code, selects
        ).replace(f", {BARRIER}())", ")"),
    },
    "folding": {"sdcc_pcsp.ir.lowering.foldable": lambda _: set()},
}
UNTOUCHED, DELETED, MOVED = "none", "deleted", "moved"
MUTATIONS = (*GUARDS, DELETED, MOVED)
OUTCOMES = ("wrong, stopped", "wrong, missed", "right, stopped", "right, passed")
_FARTHEST = 12  # instructions that a select is moved past

_SELECT = re.compile(r"\s+(?:l?call|jsr)\s+(?:_|__pcsp_saving_)select\w+$")
_STORE = re.compile(r"\s+(?:ld\s+\(|st[ax]\s+(?!\d+,s)|clr\s+,x|movx\s+@)")
_STRAIGHT = re.compile(r"\s+(?!j|[als]jmp|b(?!it|set|clr)|cbeq|cjne|d[bj]nz|ret|rt[si])[a-z][^$]*$")


class File(NamedTuple):
    assembly: str
    facts: Facts


class Build(NamedTuple):
    port: str
    flags: Sequence[str]
    files: Sequence[File]

    def is_stopped(self) -> bool:
        return any(check(*file, self.flags).faults for file in self.files)

    def value(self) -> int | None:
        # The rig ends each command with `SOURCE -o OBJECT`, and reads the assembly beside that.
        assembler = f"{assembler_for(self.port)} {assembler_options(False)}"
        script = f'shift $(($# - 3)); cp "$1" "${{3%rel}}asm"; {assembler} "$3" "$1"'
        assemble = ("sh", "-c", script, "sh")
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, f"{n}.asm") for n in range(len(self.files))]
            for path, file in zip(paths, self.files, strict=True):
                path.write_text(file.assembly, "latin-1")
            return measure(self.port, paths, assemble, self.flags).value


def build(port: str, sources: Sequence[Path], flags: Sequence[str], without: str = "") -> Build:
    """Compile without verifying the assembly, and perhaps without one guard."""
    files = []
    with ExitStack() as stack:
        for name, replacement in GUARDS.get(without, {}).items():
            stack.enter_context(patch(name, replacement))
        for path in map(str, sources):
            line = parse_command_line([f"-m{port}", f"-I{BOARD}", *flags, "-c", path])
            source = open_source(line, path)
            handoff = source.translate().handoff
            assert handoff.facts
            unchecked = handoff
            compiled = compile_handoff(source.toolchain, line, path, unchecked)
            if compiled.run.status:
                raise BuildError(compiled.run.stderr.decode("latin-1"))
            files.append(File(compiled.assembly, handoff.facts))
    return Build(port, flags, files)


def mutants(original: Build, mutation: str, rng: Random) -> Iterator[tuple[str, Build]]:
    """Each select deleted or moved in turn, in a random order, with where it was."""
    texts = [file.assembly.split("\n") for file in original.files]
    sites = [(n, site) for n, lines in enumerate(texts) for site in _selects(lines)]
    rng.shuffle(sites)
    for number, site in sites:
        lines = list(texts[number])
        select = lines.pop(site)
        if mutation == MOVED:
            # Only a call that keeps every register can move without harm to anything but the bank.
            places = _within_reach(lines, site) if re.search(r"\s_select", select) else []
            if not places:
                continue
            lines.insert(rng.choice(places), select)
        files = list(original.files)
        files[number] = files[number]._replace(assembly="\n".join(lines))
        yield f"file {number}, line {site + 1}", original._replace(files=files)


def _selects(lines: Sequence[str]) -> Iterator[int]:
    """The line of each call of a selector, and of the store of each inlined one."""
    inlined = False
    for number, line in enumerate(lines):
        inlined |= line.startswith("\t; inlined ")
        if _SELECT.match(line) or (inlined and _STORE.match(line)):
            inlined = False
            yield number


def _within_reach(lines: Sequence[str], site: int) -> list[int]:
    """The places on either side that no label and no branch separates from a line."""
    places = []
    for numbers, after in ((range(site - 1, -1, -1), 0), (range(site, len(lines)), 1)):
        code = (n for n in numbers if lines[n].partition(";")[0].strip() or "inline" in lines[n])
        for _, number in zip(range(_FARTHEST), code, strict=False):
            if not _STRAIGHT.match(lines[number]) or "__pcsp_copy" in lines[number]:
                break
            places.append(number + after)
    return places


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
                yield f"{path.stem}{selectors}", port, [path], [selectors]
    for seed in range(options.first, options.first + options.count):
        program = generate(seed, FIRMWARE)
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
