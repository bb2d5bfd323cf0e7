"""Moves the functions that switch a code bank out of that bank, to the port's usual area."""

import re
from collections.abc import Sequence

from sdcc_pcsp.emit.asm.lines import area_of, functions
from sdcc_pcsp.target.assemblers import Syntax

_ENDS_A_FUNCTION = re.compile(r"\s+\.area\b|[A-Za-z_]\w*::?\s*$|;(?: Function|\t function) ")


def move_to_common(lines: Sequence[str], names: Sequence[str], syntax: Syntax) -> list[str]:
    """Each stays where it is in the text, between two changes of area."""
    result, spans = list(lines), functions(lines) if names else {}
    usual = "\t.area _CODE" if syntax.area_prefix else "\t.area CSEG    (CODE)"
    for name in sorted(spans.keys() & names, key=lambda name: -spans[name].start):
        start, stop = spans[name].start, spans[name].stop
        # A jump table may follow the last instruction.
        while stop < len(lines) and not _ENDS_A_FUNCTION.match(lines[stop]):
            stop += 1
        while lines[stop - 1].startswith(";") or not lines[stop - 1].strip():
            stop -= 1
        own = next(line for line in reversed(lines[:start]) if area_of(line))
        result[start:stop] = [usual, *lines[start:stop], own]
    return result
