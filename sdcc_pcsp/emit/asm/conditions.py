"""Mends the 16-bit `&` and `|` in conditions, where SDCC for hc08 overwrites an operand in A.

    ; genAnd                     ; genAnd
    clra                         psha
    psha                         and  #0x04
    and  #0x04                   sta  1,s
    ora  1,s
    sta  1,s

The same instructions are right if the `clra` belongs to the operand, as in `(x << 8) & mask`. Only
the comments of --fverbose-asm tell. And a peephole rule may drop the load of an A that is about to
be cleared. So it is the code of a run with `AS_GENERATED` that is mended.
"""

import re
from bisect import bisect

from sdcc_pcsp.emit.asm.lines import code_of

AS_GENERATED = ("--fverbose-asm", "--no-peep")

_MARK = r";\s+gen(?:And|Or)\s*"
_CLEARS = r"(?:clra|txa|inca|deca)\npsha\n"
_GATHERS = r"(?:and|ora) .*\nora 1,s\nsta 1,s\n"
# Which of the instructions to keep, and in which order. X has the low byte in the last two.
_MENDS = {
    rf"{_CLEARS}{_GATHERS}(?:txa|clra)\n{_GATHERS}": (1, 2, 4, 5, 6, 7, 8),
    rf"{_CLEARS}txa\n{_GATHERS}{_GATHERS}": (1, 6, 5, 2, 3, 7, 8),
    r"txa\n(?:bit|ora) .*\nbne .*\n(?:(?:bit|ora) .*|tsta)\n": (3, 2, 0, 1),
}
_LONGEST = 9


def may_lose_operands(assembly: str) -> bool:
    if "\ttxa" not in assembly and "\tpsha" not in assembly:
        return False
    code = "".join(text for _, text in _instructions(assembly.split("\n")))
    return any(re.search(f"^{pattern}", code, re.M) for pattern in _MENDS)


def keeping_operands(assembly: str) -> str:
    lines = assembly.split("\n")
    code = _instructions(lines)
    for mark in reversed([n for n, line in enumerate(lines) if re.fullmatch(_MARK, line)]):
        first = bisect(code, (mark, ""))
        following = code[first : first + _LONGEST + 1]
        own = following[following[0][1] == "psha\n" :]  # that saves an A which is used later
        for pattern, order in _MENDS.items():
            if found := re.match(pattern, "".join(text for _, text in own)):
                numbers = [number for number, _ in own[: found[0].count("\n")]]
                lines[numbers[0] : numbers[-1] + 1] = [lines[numbers[index]] for index in order]
    return "\n".join(lines)


def _instructions(lines: list[str]) -> list[tuple[int, str]]:
    """Each line that is no comment, with its number. Labels count."""
    words = (code_of(line).split() for line in lines)
    return [(number, " ".join(own) + "\n") for number, own in enumerate(words) if own]
