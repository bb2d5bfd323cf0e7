"""Builds that are broken on purpose, and that no verifier of assembly has yet seen."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from random import Random
from typing import Any, NamedTuple
from unittest.mock import patch

from scripts.rig import BOARD, BuildError, measure
from sdcc_pcsp.driver.arguments import parse_command_line
from sdcc_pcsp.driver.compiler import compile_handoff
from sdcc_pcsp.driver.sources import open_source
from sdcc_pcsp.emit.c.inlining import inline_selects
from sdcc_pcsp.emit.c.managed import ManagedWriter
from sdcc_pcsp.emit.handoff import BARRIER
from sdcc_pcsp.target.assemblers import assembler_for, assembler_options
from sdcc_pcsp.verify.asm import Facts, Verdict, check

_WRITER, _select = "sdcc_pcsp.emit.c.managed.ManagedWriter", ManagedWriter._select

# The verifier's place in the driver, and the step after it that takes out the marks that it reads.
_UNVERIFIED: dict[str, Any] = {
    "sdcc_pcsp.verify.asm.check": lambda *_: Verdict([], 0, []),
    "sdcc_pcsp.driver.compiler.without_marks": str,
}
# For each guard, what to replace and with what.
GUARDS: dict[str, dict[str, Any]] = {
    "anchors": {
        "sdcc_pcsp.emit.c.erasure.anchors": lambda *_: [],
        f"{_WRITER}._is_movable": lambda *_: False,
    },
    "barriers": {
        "sdcc_pcsp.emit.c.erasure.guard_calls": lambda *_: [],
        "sdcc_pcsp.emit.asm.finishing.inline_selects": lambda code, selects: inline_selects(
            code, selects
        ).replace(f", {BARRIER}())", ")"),
        f"{_WRITER}._select": lambda *arguments: (
            _select(*arguments).removeprefix(f"{BARRIER}(), ").removesuffix(f", {BARRIER}()")
        ),
    },
    "folding": {"sdcc_pcsp.ir.lowering.foldable": lambda _: set()},
}
DELETED, MOVED = "deleted", "moved"
_FARTHEST = 12  # instructions that a select is moved past

_SELECT = re.compile(r"\s+(?:l?call|jsr)\s+(?:_|__pcsp_saving_)select\w+$")
_REGISTER = re.compile(r"[^;]*\b(?:0x[7b]000|_MAPPER)\b")  # of the board's RAM window
_LOAD = re.compile(r"\s+(?:ld\s+\w+, *\(|ld[ax]\s+[^#\s]|movx\s+a)")
_STORE = re.compile(r"\s+(?:ld\s+\(|st[ax]\s+(?!\d+,s)|clr\s+,x|movx\s+@)")
_STRAIGHT = re.compile(r"\s+(?!j|[als]jmp|b(?!it|set|clr)|cbeq|cjne|d[bj]nz|ret|rt[si])[a-z][^$]*$")


class File(NamedTuple):
    assembly: str
    facts: Facts | None


class Build(NamedTuple):
    port: str
    flags: Sequence[str]
    files: Sequence[File]

    def is_stopped(self) -> bool:
        return any(facts and check(text, facts, self.flags).faults for text, facts in self.files)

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
    flags = [*flags, *["--no-optsdcc-in-asm"] * ("--sdcccall" in flags)]  # as the rig compiles
    with ExitStack() as stack:
        for name, replacement in (_UNVERIFIED | GUARDS.get(without, {})).items():
            stack.enter_context(patch(name, replacement))
        for path in map(str, sources):
            line = parse_command_line([f"-m{port}", f"-I{BOARD}", *flags, "-c", path])
            source = open_source(line, path)
            handoff = source.translate().handoff
            compiled = compile_handoff(source.toolchain, line, path, handoff)
            if compiled.run.status:
                raise BuildError(compiled.run.stderr.decode("latin-1"))
            files.append(File(compiled.assembly, handoff.facts))
    return Build(port, flags, files)


def mutants(original: Build, mutation: str, rng: Random) -> Iterator[tuple[str, Build]]:
    """Each select deleted or moved in turn, in a random order, with where it was."""
    texts = [file.assembly.split("\n") for file in original.files]
    managed = any(flag.startswith("--pcsp-manage") for flag in original.flags)
    sites = [(n, site) for n, lines in enumerate(texts) for site in _selects(lines, managed)]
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


def _selects(lines: Sequence[str], managed: bool) -> Iterator[int]:
    """The line of each call of a selector, and of each store that is inlined or managed."""
    inlined = addressed = False
    for number, line in enumerate(lines):
        inlined |= line.startswith("\t; inlined ")
        addressed |= managed and bool(_REGISTER.match(line))
        addressed &= not _LOAD.match(line)
        if _SELECT.match(line) or ((inlined or addressed) and _STORE.match(line)):
            inlined = addressed = False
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
