"""What `lospre` and `regalloc` share: the functions to look at, and where to write."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from sdcc_pcsp.cli import options
from sdcc_pcsp.driver.sources import Source, open_source
from sdcc_pcsp.emit.c.includes import system_headers
from sdcc_pcsp.errors import Location, Notice, SourceError
from sdcc_pcsp.frontend.tree import Function, Unit
from sdcc_pcsp.messages import report_notices


class Subject(NamedTuple):
    source: Source
    unit: Unit
    functions: list[Function]
    output: str | None

    def deliver(self, content: str | bytes, *, is_c: bool = False) -> None:
        inputs = [self.source.path, *self.unit.tokens.files]
        options.deliver(content, self.output, inputs, is_c=is_c)


def open_subject(arguments: Sequence[str], name: str | None, output: str | None) -> Subject:
    """Without a `name`, every function but those in SDCC's own headers."""
    line = options.command_line(arguments, single=True)
    source = open_source(line, line.sources[0])
    unit = source.parse()
    if unit.skipped:
        with suppress(SourceError), source.blaming_sdcc_first():
            raise unit.skipped[0]
        report_notices(
            Notice("warning", f"not analysed: {e.message}", e.location or Location(source.path))
            for e in unit.skipped
        )
    if name is not None:
        return Subject(source, unit, [options.function_named(unit, name)], output or line.output)
    headers = system_headers(unit.tokens.text)
    functions = [
        function
        for function in unit.functions.values()
        if not any(h.start <= unit.tokens.starts[function.first] < h.end for h in headers)
    ]
    return Subject(source, unit, functions, output or line.output)
