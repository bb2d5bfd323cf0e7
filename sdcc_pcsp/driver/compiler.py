"""Has SDCC compile preprocessed C to assembly, as if it were the user's own file.

--c1mode is the obvious way and a poor one: it names the module after the output path, writes no
debug records, and rejects a file that only declares `main`. So the text goes into a scratch file
with the source's name, and the preprocessor is told that its work is already done.
"""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Callable, Mapping
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from sdcc_pcsp.driver.arguments import SOURCE, CommandLine, parse_command_line, split_suffix
from sdcc_pcsp.driver.process import Finished, capture
from sdcc_pcsp.driver.toolchain import Toolchain
from sdcc_pcsp.emit.asm.conditions import AS_GENERATED, keeping_operands, may_lose_operands
from sdcc_pcsp.emit.asm.debug import finish_debug_records, rename_dwarf_unit
from sdcc_pcsp.emit.asm.faults import suspicion
from sdcc_pcsp.emit.asm.finishing import finish_assembly, prepare_code
from sdcc_pcsp.emit.asm.inline import mark_inline_assembly, without_marks
from sdcc_pcsp.emit.asm.shifts import keeping_signed_bytes
from sdcc_pcsp.emit.handoff import Handoff
from sdcc_pcsp.errors import Location, Notice, PcspError, SourceError
from sdcc_pcsp.target.assemblers import syntax_for

if TYPE_CHECKING:
    from sdcc_pcsp.verify.asm import Verdict

_LEFT_OUT = frozenset(
    (
        *(SOURCE, "-x", "-o", "-c", "-S", "-E", "--c1mode", "--use-stdout"),
        *("-M", "-MD", "-D", "-U", "-A", "-d", "-Wp", "--include"),
    )
)

_OF_MESSAGES = ("--Werror", "--vc")
# SDCC's default effort is 3000. Its LOSPRE can lift a load that two branches share above a select.
_OTHER_WAYS = (*(f"--max-allocs-per-node {n}" for n in (5000, 10000, 1000, 300)), "--nolospre")

# The second pass takes only the short form of a line marker, and would check that the flags
# after the name nest as #includes do, which they need not in rewritten text.
_LINE_MARKER = re.compile(r'^#[ \t]*(?:line[ \t]+)?(\d+(?: "(?:[^"\\\n]|\\.)*")?)[ \d]*$', re.M)


class Compiled(NamedTuple):
    """The result of one run of SDCC's compiler.

    `run` holds SDCC's status and its messages, not yet shown. If it failed, that is all.
    """

    run: Finished
    assembly: str  # one character for each byte
    side_files: Mapping[str, bytes]  # by suffix, such as ".adb"
    notices: tuple[Notice, ...] = ()
    verdict: Verdict | None = None  # on the finished assembly

    @property
    def is_rejected(self) -> bool:
        return bool(self.verdict and self.verdict.faults)


def compile_as_written(
    toolchain: Toolchain,
    line: CommandLine,
    source: str,
    handoff: Handoff,
    as_written: Callable[[], str],
) -> Compiled:
    """Compile rewritten C, but with the messages that the user's own text gets.

    Selects and temporaries can add a warning or move one. So if SDCC has anything to say, it is
    asked again about `as_written`, which differs from the source only by its banks.
    """
    compiled = compile_handoff(toolchain, line, source, handoff)
    if not compiled.run.stderr:
        return compiled
    original = compile_text(toolchain, line, source, as_written()).run
    if original.status:
        return compiled._replace(run=original) if compiled.run.status else compiled
    if compiled.run.status and line.has("--Werror"):
        lenient = line.dropping({"--Werror"})
        compiled = compile_handoff(toolchain, lenient, source, handoff)
    if compiled.run.status:
        require_confirmed(toolchain, line, source, handoff)
    else:
        compiled.run.stderr = original.stderr
    return compiled


def require_confirmed(
    toolchain: Toolchain, line: CommandLine, source: str, handoff: Handoff
) -> None:
    """Raise SourceError if it is only for its confirmations that SDCC rejects the code."""
    plain = line.dropping(_OF_MESSAGES)
    run = compile_text(toolchain, plain, source, prepare_code(handoff)).run
    unconfirmed = prepare_code(handoff._replace(confirmed=""))
    if not run.status or compile_text(toolchain, plain, source, unconfirmed).run.status:
        return
    place = re.search(rb"^(.+):(\d+): (?:syntax )?error", run.stderr, re.M)
    raise SourceError(
        f"{toolchain.release()} gives a part of this expression another type than sdcc-pcsp"
        " expects; assign each banked operand to a variable first",
        Location(os.fsdecode(place[1]), int(place[2])) if place else Location(source),
    )


def compile_handoff(
    toolchain: Toolchain, line: CommandLine, source: str, handoff: Handoff
) -> Compiled:
    """Compile rewritten C to finished, verified assembly. Writes only to a scratch folder."""
    if dialects := set(line.values("--asm=")) - {"asxxxx"}:
        problem = f"--asm={min(dialects)} cannot be used on a file with banks; only asxxxx can"
        raise PcspError(problem, Location(source))
    text = prepare_code(handoff)
    text = mark_inline_assembly(text) if handoff.facts else text
    compiled = _compile_soundly(
        toolchain, line, source, text, partial(_finish, line, source, handoff)
    )
    if compiled.verdict:
        compiled.verdict.require_right()
    return compiled


def _finish(line: CommandLine, source: str, handoff: Handoff, compiled: Compiled) -> Compiled:
    """Edit SDCC's assembly, and have the result verified."""
    # Without -m, a compiler with a name such as z80-sdcc takes its port from that name.
    port = re.search(r"^\t\.optsdcc -m(\w+)", compiled.assembly, re.M)
    if port and not line.has("-m") and port[1] != line.port:
        raise PcspError(f"a file with banks needs an explicit -m{port[1]}", Location(source))
    try:
        assembly = finish_assembly(compiled.assembly, handoff, syntax_for(line.port, line.flags))
    except PcspError as error:
        raise PcspError(error.message, error.location or Location(source)) from None
    side_files = dict(compiled.side_files)
    if ".adb" in side_files:
        side_files[".adb"] = finish_debug_records(side_files[".adb"], handoff)
    verdict = None
    if handoff.facts:
        from sdcc_pcsp.verify.asm import check

        verdict = check(assembly, handoff.facts, line.flags)
        assembly = f"{without_marks(assembly)}; sdcc-pcsp: {verdict}\n"
    return compiled._replace(assembly=assembly, side_files=side_files, verdict=verdict)


def _compile_soundly(
    toolchain: Toolchain,
    line: CommandLine,
    source: str,
    text: str,
    finish: Callable[[Compiled], Compiled],
) -> Compiled:
    """Where SDCC is visibly at fault, have it take another way. Returns the best of the tries."""
    first = _compile_mended(toolchain, line, source, text)
    if first.run.status and b"genconstprop" in first.run.stderr:  # an internal error of that pass
        line = parse_command_line([*line.without(()), "--nogenconstprop"])
        first = _compile_mended(toolchain, line, source, text)
    if first.run.status:
        return first
    others = (parse_command_line([*line.without(()), *way.split()]) for way in _OTHER_WAYS)
    flawed = []
    for attempt in chain([first], (_compile_mended(toolchain, o, source, text) for o in others)):
        if attempt.run.status:
            continue
        finished = finish(attempt)
        if problem := suspicion(attempt.assembly):
            finished = finished._replace(notices=(Notice("warning", problem, Location(source)),))
        elif not finished.is_rejected:
            return finished
        flawed.append(finished)
    return min(flawed, key=lambda each: each.is_rejected)


def _compile_mended(toolchain: Toolchain, line: CommandLine, source: str, text: str) -> Compiled:
    compiled = compile_text(toolchain, line, source, text)
    if not may_lose_operands(compiled.assembly):
        return compiled._replace(assembly=keeping_signed_bytes(compiled.assembly))
    verbatim = parse_command_line([*line.without(("--peep-file",)), *AS_GENERATED])
    raw = compile_text(toolchain, verbatim, source, text)
    mended = keeping_operands(raw.assembly)
    return compiled if mended == raw.assembly else raw._replace(assembly=mended)


def compile_text(toolchain: Toolchain, line: CommandLine, source: str, text: str) -> Compiled:
    """Compile preprocessed text as it stands. Writes nothing outside a scratch folder."""
    with tempfile.TemporaryDirectory(prefix="sdcc-pcsp-") as scratch:
        # rename_dwarf_unit can shorten a name but not lengthen one, so pad the path if need be.
        name = split_suffix(os.path.basename(source))[0] + ".c"
        padding = max(0, len(os.fsencode(source)) - len(scratch) - len(name))
        copy = os.path.join(scratch, *[os.curdir] * padding, name)
        with open(copy, "wb") as file:
            file.write(_LINE_MARKER.sub(r"# \1", text).encode("latin-1"))
        folder = os.path.join(scratch, "out")
        os.mkdir(folder)
        command = [toolchain.sdcc, *line.without(_LEFT_OUT), "-Wp-fpreprocessed,-w", "-S", copy]
        run = capture([*command, "-o", os.path.join(folder, "out.asm")], toolchain.environ)
        run.stderr = run.stderr.replace(os.fsencode(copy), os.fsencode(source))
        if run.status:
            return Compiled(run, "", {})
        files = {}
        for entry in sorted(os.listdir(folder)):
            with open(os.path.join(folder, entry), "rb") as made:
                files[entry.removeprefix("out")] = made.read()
    if ".asm" not in files:
        raise PcspError(f"{toolchain.sdcc} wrote no assembly", Location(source))
    assembly = files.pop(".asm").decode("latin-1").replace("\r\n", "\n")
    return Compiled(run, rename_dwarf_unit(assembly, _as_bytes(copy), _as_bytes(source)), files)


def _as_bytes(path: str) -> str:
    return os.fsencode(path).decode("latin-1")
