"""Gives each select its selector's name back, and a comment that says why it is there.

Before:                     After:
    call  _alias_7              ; select bank1 for total (main.c:12)
                                call  _select1
"""

import re
from collections.abc import Sequence

from sdcc_pcsp.emit.asm.lines import Symbols, code_of, is_instruction, unexpected, without
from sdcc_pcsp.emit.asm.saves import SAVING
from sdcc_pcsp.emit.handoff import BARRIER, SelectMark
from sdcc_pcsp.target.assemblers import Syntax

_MAX_ACCESS_LENGTH = 80

# A function is `_name`. The number of the bank that holds a __banked one is `b_name`.
_SYMBOL = re.compile(rf'"[^"]*"|(?<![\w$])({SAVING}|b?_)([\w$]+)')
_TRANSFER = re.compile(r"\s+(?:[al]?call|[als]?jmp|j[pr]|[jb]sr|bra)\s", re.I)


def name_selects(lines: Sequence[str], selects: Sequence[SelectMark], syntax: Syntax) -> list[str]:
    marks = {mark.alias: mark for mark in selects}
    symbols = Symbols(lines)
    declared = {line.split()[-1] for line in lines if _is_declaration(line)}
    result: list[str] = []
    loading = None  # the select whose address is being loaded, piece by piece, for a far call
    for line in lines:
        code = code_of(line)
        renamed, mark = _rename(code, marks)
        if (mark and mark.stores) or (BARRIER in code and not code.lstrip().startswith(".ascii")):
            if mark and is_instruction(code):
                result += [f"\t{select_comment(mark)}", f"\t; inlined {mark.selector}()"]
            result += _without_barrier(code, syntax)
            continue
        if mark and _is_declaration(code):
            # SDCC has already declared a selector that is defined here, unless it is static.
            if (name := renamed.split()[-1]) in declared or f"_{mark.selector}" in symbols:
                continue
            declared.add(name)
        elif is_instruction(code):
            if mark and mark is not loading:
                result.append(f"\t{select_comment(mark)}")
            loading = None if _TRANSFER.match(code) else mark or loading
        elif mark and code.split() == [".dw", f"_{mark.alias}"]:
            # Under --legacy-banking the address follows a call of the trampoline.
            result.insert(-1, f"\t{select_comment(mark)}")
        result.append(renamed + line[len(code) :])
    return result


def without_saves_round_barriers(lines: Sequence[str]) -> list[str]:
    """hc08 cannot be told that a barrier keeps its registers, so it pushes and pulls them."""
    gone: list[range] = []
    for number, line in enumerate(lines):
        if BARRIER in line and code_of(line).split() == ["jsr", f"_{BARRIER}"]:
            before, after = range(number - 1, -1, -1), range(number + 1, len(lines))
            sides = ((n for n in side if code_of(lines[n]).strip()) for side in (before, after))
            for push, pull in zip(*sides, strict=False):
                if not re.fullmatch(
                    r"psh([axh]) pul\1", f"{lines[push].strip()} {lines[pull].strip()}"
                ):
                    break
                gone += [range(push, push + 1), range(pull, pull + 1)]
    return without(lines, gone)


def select_comment(mark: SelectMark) -> str:
    access = " ".join(mark.serves.split())
    if len(access) > _MAX_ACCESS_LENGTH:
        access = access[: _MAX_ACCESS_LENGTH - 3] + "..."
    text = f"; select {mark.bank} for {access} ({mark.location})"
    return re.sub(r"[^ -~]", "?", text)


def _without_barrier(code: str, syntax: Syntax) -> list[str]:
    """What is left of a line that names a barrier: nothing, or the return of a tail call."""
    words = code.replace(",", " ").split()
    if _is_declaration(code) or words[0] in ("call", "lcall", "acall", "jsr", "bsr"):
        return []
    if not _TRANSFER.match(code):
        raise unexpected(f"'{' '.join(words)}' is no call of an inlined select")
    return ["\t".join(["", syntax.ret, *words[1:-1]])]


def _is_declaration(line: str) -> bool:
    return line.lstrip().startswith(".globl")


def _rename(code: str, marks: dict[str, SelectMark]) -> tuple[str, SelectMark | None]:
    found = None

    def replace(symbol: re.Match[str]) -> str:
        nonlocal found
        if symbol[2] not in marks:
            return symbol[0]
        found = marks[symbol[2]]
        return symbol[1] + found.selector

    return (_SYMBOL.sub(replace, code) if "_" in code else code), found
