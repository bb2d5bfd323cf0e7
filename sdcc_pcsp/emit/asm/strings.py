"""SDCC writes a string twice if it is cast in the value of a constant, as our images are."""

import re
from collections.abc import Sequence

from sdcc_pcsp.emit.asm.lines import Symbols, without

_LABEL = re.compile(r"(__str_\d+):\s*$")


def without_repeated_strings(lines: Sequence[str]) -> list[str]:
    labels = [found[1] for found in map(_LABEL.match, lines) if found]
    repeated = {label for label in labels if labels.count(label) > 1}
    if not repeated:
        return list(lines)
    symbols = Symbols(lines)  # which knows the last of each
    return without_repeated_strings(without(lines, (symbols.block(s).lines for s in repeated)))
