"""From the SDCC arguments of a subcommand to preprocessed sources."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from typing import TYPE_CHECKING

import click

from sdcc_pcsp import parsing
from sdcc_pcsp.driver.arguments import FILE, CommandLine, parse_command_line
from sdcc_pcsp.driver.preprocess import preprocess
from sdcc_pcsp.driver.process import Finished
from sdcc_pcsp.driver.toolchain import Toolchain, find_toolchain
from sdcc_pcsp.errors import Location, PcspError, SourceError
from sdcc_pcsp.frontend.ir import Function, Unit
from sdcc_pcsp.messages import relay
from sdcc_pcsp.models.releases import Release
from sdcc_pcsp.models.targets import Options, Target, target_for
from sdcc_pcsp.settings import Settings, load_settings
from sdcc_pcsp.writing import refuse_overwriting, write_atomically

if TYPE_CHECKING:  # `check` needs no solver, and importing one takes longer than most checks
    from sdcc_pcsp.pipeline import Translation

# Whatever click does not know is SDCC's.
SDCC_STYLE = {"ignore_unknown_options": True}
function_option = click.option("--function", "name", metavar="NAME", help="Only this function.")
output_option = click.option(
    "--output", metavar="FILE", help="Write here instead of stdout. Also -o FILE."
)
sdcc_arguments = click.argument(
    "arguments",
    nargs=-1,
    type=click.UNPROCESSED,
    metavar="[SDCC FLAGS] FILE.c",
    shell_complete=click.Path().shell_complete,
)


@dataclass(frozen=True)
class Source:
    """One C file, with all that is needed to compile it."""

    path: str
    line: CommandLine
    settings: Settings
    toolchain: Toolchain
    target: Target
    text: str  # preprocessed

    def require(self, run: Finished) -> None:
        """Show what a run of SDCC said, and stop if it failed."""
        relay(run.stderr)
        if run.status:
            raise PcspError("SDCC cannot compile this file", Location(self.path))

    def parse(self) -> Unit:
        with self.blaming_sdcc_first():
            return parsing.parse(self.text, self.path, self.target)

    def require_valid(self, text: str) -> None:
        """Let SDCC compile `text` in place of this file's, for its verdict alone."""
        from sdcc_pcsp.driver.compiler import compile_text

        self.require(compile_text(self.toolchain, self.line, self.path, text).run)

    def translate(self) -> Translation:
        from sdcc_pcsp import pipeline

        with self.blaming_sdcc_first():
            return pipeline.translate(self.text, self.path, self.target, self.settings)

    @contextmanager
    def blaming_sdcc_first(self) -> Iterator[None]:
        """C that we refuse may simply be wrong, and then SDCC's own message is the one to show."""
        try:
            yield
        except SourceError:
            from sdcc_pcsp import pipeline

            self.require_valid(pipeline.erase(self.text))
            raise


def command_line(arguments: Sequence[str], *, single: bool = False) -> CommandLine:
    line = parse_command_line(arguments)
    if not line.sources or line.has(FILE):
        stray = f", and {line.values(FILE)[0]} is not one" if line.has(FILE) else ""
        raise click.UsageError(f"name a C file{stray}")
    if single and len(line.sources) > 1:
        raise click.UsageError("name one C file at a time")
    return line


def open_source(line: CommandLine, path: str) -> Source:
    if not os.path.isfile(path):
        raise PcspError("no such file", Location(path))
    settings = load_settings(line.own_flags, path)
    toolchain = find_toolchain(settings, line.compiler)
    target = target_for(Options(line.port, line.flags, toolchain.release()))
    if target is None:
        raise PcspError(f"the {line.port} port is not supported", Location(path))
    _warn_if_too_old(target.release)
    found = preprocess(toolchain, line, path)
    source = Source(path, line, settings, toolchain, target, found.text)
    source.require(Finished(found.status, stderr=found.messages))
    return source


@cache
def _warn_if_too_old(release: Release) -> None:
    """Once. Only compiling is refused: an old SDCC still preprocesses for an analysis."""
    if not release.is_supported:
        relay(f"sdcc-pcsp: warning: {release} is {release.standing}\n".encode())


def function_named(unit: Unit, name: str) -> Function:
    if name not in unit.functions:
        close = get_close_matches(name, unit.functions, n=1)
        advice = f"; did you mean {close[0]}?" if close else ""
        raise PcspError(f"no function {name} is defined{advice}", Location(unit.tokens.source))
    return unit.functions[name]


def deliver(
    content: str | bytes, output: str | None, inputs: Sequence[str] = (), *, is_c: bool = False
) -> None:
    """Write a command's result to `output`, or to stdout. None of `inputs` is ever overwritten."""
    if output and output != "-":
        refuse_overwriting(output, inputs, with_c=is_c)
        write_atomically(output, content, is_c=is_c)
    else:
        sys.stdout.flush()
        data = content.encode("utf-8", "surrogateescape") if isinstance(content, str) else content
        sys.stdout.buffer.write(data)
