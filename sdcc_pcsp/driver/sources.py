"""One C file, preprocessed, with the SDCC and the settings that it is compiled with."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from sdcc_pcsp import parsing
from sdcc_pcsp.driver.arguments import CommandLine
from sdcc_pcsp.driver.preprocess import preprocess
from sdcc_pcsp.driver.process import Finished
from sdcc_pcsp.driver.toolchain import Toolchain, find_toolchain
from sdcc_pcsp.emit.handoff import Handoff
from sdcc_pcsp.errors import Location, Notice, PcspError, SourceError
from sdcc_pcsp.frontend.depth import deep_recursion
from sdcc_pcsp.frontend.tree import Unit
from sdcc_pcsp.messages import relay, report_notices
from sdcc_pcsp.settings import Settings, load_settings
from sdcc_pcsp.target.ports import Options, Target, target_for
from sdcc_pcsp.target.releases import Release

if TYPE_CHECKING:  # `check` needs no solver, and importing one takes longer than most checks
    from sdcc_pcsp.pipeline import Translation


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
            unit = parsing.parse(self.text, self.path, self.target)
        self._require_readable(unit)
        return unit

    def parse_noting_gaps(self, gap: str) -> Unit:
        """C that we cannot read is either wrong, which SDCC will say, or else draws a warning."""
        unit = self.parse()
        if unit.skipped:
            places = (
                (error.message, error.location or Location(self.path)) for error in unit.skipped
            )
            report_notices(
                Notice("warning", f"{gap}: {problem}", place) for problem, place in places
            )
        return unit

    def _require_readable(self, unit: Unit) -> None:
        """What we cannot parse may bear on no bank, but only if it is C."""
        with deep_recursion(self.path):
            if unit.is_doubtful():
                self._require_valid()

    def _require_valid(self) -> None:
        """Let SDCC compile the text without its banks, for its verdict alone."""
        from sdcc_pcsp.driver.compiler import compile_text
        from sdcc_pcsp.emit.c.erasure import erase_unparsed

        text = erase_unparsed(self.text, self.path)
        self.require(compile_text(self.toolchain, self.line, self.path, text).run)

    def assembly(self, handoff: Handoff) -> str:
        from sdcc_pcsp.driver.compiler import compile_handoff, require_confirmed

        compiled = compile_handoff(self.toolchain, self.line, self.path, handoff)
        if compiled.run.status:
            require_confirmed(self.toolchain, self.line, self.path, handoff)
        self.require(compiled.run)
        return compiled.assembly

    def translate(self) -> Translation:
        from sdcc_pcsp import pipeline

        with self.blaming_sdcc_first():
            translation = pipeline.translate(self.text, self.path, self.target, self.settings)
        self._require_readable(translation.placement.unit)
        return translation

    @contextmanager
    def blaming_sdcc_first(self) -> Iterator[None]:
        """C that we refuse may simply be wrong, and then SDCC's own message is the one to show."""
        try:
            yield
        except SourceError:
            self._require_valid()
            raise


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
