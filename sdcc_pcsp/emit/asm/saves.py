"""Shares the saving of registers round selects, where an mcs51 file is built for size.

    push  ar7                        lcall __pcsp_saving_select1
    push  ar6
    lcall _select1
    pop   ar6
    pop   ar7

Each register costs four bytes at each select. One routine that saves a set of them pays for itself
after a few selects, and is added only where it does, byte for byte.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sdcc_pcsp.emit.asm.lines import area_of, code_of, functions, is_instruction
from sdcc_pcsp.emit.handoff import PLAIN_BARRIER

SAVING = "__pcsp_saving_"  # before a selector's name, or for now its alias
_CALL = re.compile(r"\s+lcall\s+_(\w+)\s*$")
_STACK = re.compile(r"\s+(push|pop)\s+ar([0-7])\s*$")
_BANK = re.compile(r"\s+ar0 = (\w+)")
_ROUTINE_BYTES, _ENTRY_BYTES, _REGISTER_BYTES = 4, 5, 4
_MOST_ENTRIES = 20  # a short jump reaches the routine from no more


class _Call(NamedTuple):
    line: int
    alias: str
    selector: str
    area: str
    registers: frozenset[int]
    saves: tuple[int, ...]  # the lines that push and pop


def share_saves(lines: Sequence[str], selectors: Mapping[str, str]) -> list[str]:
    """`selectors` has the selector that each alias stands for."""
    lines = [line for line in lines if code_of(line).split() != ["lcall", f"_{PLAIN_BARRIER}"]]
    calls = _saving_calls(lines, selectors)
    if not calls:
        return list(lines)
    # Another area may be another code bank, from which the routine is out of reach.
    area = Counter(call.area for call in calls).most_common(1)[0][0]
    calls = [call for call in calls if call.area == area]
    distinct = {call.registers for call in calls}
    candidates = {one | other for one in distinct for other in distinct}
    candidates.add(frozenset().union(*candidates))
    gain, shared, saved = max((*_gain(calls, saved), sorted(saved)) for saved in candidates)
    if gain <= 0:
        return list(lines)
    result: list[str | None] = list(lines)
    for call in shared:
        result[call.line] = f"\tlcall\t{SAVING}{call.alias}"
        for number in call.saves:
            result[number] = None
    end = next(span.stop for span in functions(lines).values() if shared[-1].line in span)
    while not lines[end].startswith((";", "\t.area")):
        end += 1
    result[end:end] = _routine(sorted({call.selector for call in shared}), saved)
    return [line for line in result if line is not None]


def _gain(calls: Sequence[_Call], saved: frozenset[int]) -> tuple[int, list[_Call]]:
    covered = [call for call in calls if call.registers <= saved]
    gains: Counter[str] = Counter()
    for call in covered:
        gains[call.selector] += _REGISTER_BYTES * len(call.registers)
    worth = {s: gain for s, gain in gains.most_common(_MOST_ENTRIES) if gain > _ENTRY_BYTES}
    cost = _ROUTINE_BYTES + _REGISTER_BYTES * len(saved) + _ENTRY_BYTES * len(worth)
    return sum(worth.values()) - cost, [call for call in covered if call.selector in worth]


def _routine(selectors: Sequence[str], saved: Sequence[int]) -> list[str]:
    code = []
    for selector in selectors:
        code += [f"{SAVING}{selector}:", f"\tmov\tdptr,#_{selector}", "\tsjmp\t__pcsp_saving"]
    code[-1] = "__pcsp_saving:"
    code += [f"\tpush\t{register}" for register in saved]
    code.append("\tlcall\t__pcsp_indirect")
    code += [f"\tpop\t{register}" for register in reversed(saved)]
    return [*code, "\tret", "__pcsp_indirect:", "\tclr\ta", "\tjmp\t@a+dptr"]


def _saving_calls(lines: Sequence[str], selectors: Mapping[str, str]) -> list[_Call]:
    """The selects with pushes straight before them, which the pops straight after them undo."""
    calls = []
    area, first_bank = "", False
    for number, line in enumerate(lines):
        area = area_of(line) or area
        if bank := _BANK.match(line):
            first_bank = int(bank[1], 16) == 0
        call = _CALL.match(code_of(line))
        if not (call and call[1] in selectors and first_bank):
            continue
        pushes, pops = _adjacent(lines, number, -1, "push"), _adjacent(lines, number, 1, "pop")
        pairs = []
        for (push, pushed), (pop, popped) in zip(pushes, pops, strict=False):
            if pushed != popped:
                break
            pairs.append((push, pop, pushed))
        if pairs:
            saves = tuple(line for pair in pairs for line in pair[:2])
            registers = frozenset(pair[2] for pair in pairs)
            calls.append(_Call(number, call[1], selectors[call[1]], area, registers, saves))
    return calls


def _adjacent(lines: Sequence[str], number: int, step: int, verb: str) -> list[tuple[int, int]]:
    """The lines and registers of the pushes or pops next to a line, nearest first."""
    found = []
    while 0 <= (number := number + step) < len(lines):
        code = code_of(lines[number])
        if (match := _STACK.match(code)) and match[1] == verb:
            found.append((number, int(match[2])))
        elif is_instruction(code) or code.rstrip().endswith(":"):
            break
    return found
