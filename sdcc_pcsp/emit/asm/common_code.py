"""Moves what must be in view while a code bank is switched from that bank to the usual area."""

import re
from collections.abc import Sequence

from sdcc_pcsp.emit.asm.lines import Symbols, area_of, functions
from sdcc_pcsp.target.assemblers import Syntax

_ENDS_A_FUNCTION = re.compile(r"\s+\.area\b|[A-Za-z_]\w*::?\s*$|;(?: Function|\t function) ")


def move_to_common(lines: Sequence[str], names: Sequence[str], syntax: Syntax) -> list[str]:
    """Each function or constant stays where it is in the text, between two changes of area."""
    if not names:
        return list(lines)
    result, bodies, symbols = list(lines), functions(lines), Symbols(lines)
    spans = [
        _with_tables(lines, bodies[name]) if name in bodies else symbols.block(f"_{name}").lines
        for name in names
        if f"_{name}" in symbols  # an inline function may have no code of its own
    ]
    usual = "\t.area _CODE" if syntax.area_prefix else "\t.area CSEG    (CODE)"
    for span in sorted(spans, key=lambda span: -span.start):
        own = next(line for line in reversed(lines[: span.start]) if area_of(line))
        result[span.start : span.stop] = [usual, *lines[span.start : span.stop], own]
    return result


def _with_tables(lines: Sequence[str], function: range) -> range:
    """A jump table may follow the last instruction."""
    stop = function.stop
    while stop < len(lines) and not _ENDS_A_FUNCTION.match(lines[stop]):
        stop += 1
    while lines[stop - 1].startswith(";") or not lines[stop - 1].strip():
        stop -= 1
    return range(function.start, stop)
