"""Initialises banked RAM at start-up: selects each bank and copies its objects' images into it.

        .area GSINIT
        call  _select0
        call  copier                once for each run of neighbouring objects
        .dw   _first
        .db   4, 1
        (the images of _first and _second)
        jp    done
    copier: ...
    done:

The images move here because SDCC put them with the file's constants, which may be in a ROM bank
that is not mapped at start-up. The copier stays here as well: in HOME it would displace the
interrupt vectors whenever this module is linked before the one with `main`.

If a selector may use another module's data, all this waits for its turn: see `emit.asm.turns`.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from sdcc_pcsp.emit.asm.areas import Placed
from sdcc_pcsp.emit.asm.lines import (
    Block,
    Symbols,
    area_of,
    functions,
    is_instruction,
    plain_bytes,
    unexpected,
    without,
)
from sdcc_pcsp.emit.asm.turns import indented, take_turn
from sdcc_pcsp.emit.handoff import BankedObject, Handoff
from sdcc_pcsp.errors import PcspError
from sdcc_pcsp.target.assemblers import Syntax

STUB = "__pcsp_startup"
_MARK = ";pcsp-startup"
_COPIER_BYTES, _RUN_BYTES = 23, 7  # the least that any copier takes, and each call of one
_LOCAL_LABEL = re.compile(r"\d+\$:")


class _Run(NamedTuple):
    """Objects that lie side by side, so that one copy fills them all."""

    first: Placed
    images: list[Block]


def startup_stub(objects: Sequence[BankedObject]) -> str:
    """A function from which to lift each call of a selector.

    SDCC knows how to call a selector that is __banked or inline, or under --model-huge.
    """
    calls = "".join(f'__asm__("{_MARK}"); {name}(); ' for name in _selectors(objects))
    return calls and f'\nstatic void {STUB}(void) __naked {{ {calls}__asm__("{_MARK}"); }}\n'


def add_startup(
    lines: Sequence[str], handoff: Handoff, placed: Sequence[Placed], syntax: Syntax
) -> list[str]:
    selectors = _selectors(handoff.objects)
    lines, calls = _lift_calls(lines, selectors) if selectors else (list(lines), {})
    runs = _runs(placed, Symbols(lines)) if selectors else []
    if not runs:
        if not (handoff.takes_turn and syntax.last_turn and _has_startup_code(lines, syntax)):
            return lines
        at = _end_of_startup(lines, syntax)
        return lines[:at] + take_turn((), (), syntax) + lines[at:]

    code = []
    poking = _pokes(runs, lines, syntax)
    copiers: dict[str, str] = {}
    for number, selector in enumerate(selectors):
        own = [run for run in runs if run.first.item.selector == selector]
        if own:
            # The label opens a new scope for any numbered labels in the lifted code.
            comment = f"\t; select {own[0].first.item.space} for its initial values"
            code += [f"__pcsp_fill_{number}:", comment, *calls[selector]]
        for run in own:
            if poking:
                code += poking[id(run)]
                continue
            copier = _copier(run.first.item, syntax)
            name = copiers.setdefault(copier, f"__pcsp_copy_{len(copiers)}")
            size = sum(image.size for image in run.images)
            code += [f"\t{syntax.call}\t{name}", f"\t.dw\t{run.first.label}"]
            code.append(f"\t.db\t{size % 256}, {(size + 255) // 256 % 256}")
            code += [lines[n] for image in run.images for n in image.lines]
    helpers = [line for copier, name in copiers.items() for line in (f"{name}:", *indented(copier))]
    if handoff.takes_turn:
        code = take_turn(code, helpers, syntax)
    elif helpers:
        code += [f"\t{syntax.jump}\t__pcsp_filled", *helpers, "__pcsp_filled:"]

    rest = without(lines, (image.lines for run in runs for image in run.images))
    at = _end_of_startup(rest, syntax)
    return rest[:at] + code + rest[at:]


def _selectors(objects: Sequence[BankedObject]) -> list[str]:
    return list(dict.fromkeys(item.selector for item in objects if item.image))


def _lift_calls(
    lines: Sequence[str], selectors: Sequence[str]
) -> tuple[list[str], dict[str, list[str]]]:
    """Empty the stub. Its labels stay, since DWARF records refer to them."""
    marks = [number for number, line in enumerate(lines) if line.strip() == _MARK]
    span = functions(lines).get(STUB)
    if span is None or len(marks) != len(selectors) + 1:
        raise unexpected("the start-up calls of the selectors are missing")
    calls = {
        selector: [line for line in lines[start:stop] if _is_code(line)]
        for selector, start, stop in zip(selectors, marks, marks[1:], strict=False)
    }
    start, stop = span.start, marks[-1]
    while _is_remark(lines[start - 1]):
        start -= 1
    while _is_remark(lines[stop]):
        stop += 1
    kept = [line for line in lines[start:stop] if not (_is_code(line) or _is_remark(line))]
    return [*lines[:start], *kept, *lines[stop:]], calls


def _is_remark(line: str) -> bool:
    """A comment or a line record. The stub's would point past the end of the user's file."""
    return re.match(r"\s*(;|(\.globl\s+)?C\$)", line) is not None


def _is_code(line: str) -> bool:
    return is_instruction(line) or bool(_LOCAL_LABEL.match(line)) or line.startswith("\t.dw")


def _runs(placed: Sequence[Placed], symbols: Symbols) -> list[_Run]:
    runs: list[_Run] = []
    following = None
    for place in placed:
        item = place.item
        if item.image is None:
            continue
        label = symbols.label(item.image, item.function)
        if label is None:
            raise unexpected(f"the initial value of '{item.name}' is missing")
        image = symbols.block(label)
        if place.size not in (None, image.size):
            sizes = f"{place.size} bytes and its initial value {image.size}"
            raise unexpected(f"'{item.name}' has {sizes}")
        if following == (item.space, item.memory, place.offset):
            runs[-1].images.append(image)
        else:
            runs.append(_Run(place, [image]))
        end = None if place.offset is None else place.offset + image.size
        following = None if end is None else (item.space, item.memory, end)
    return runs


def _pokes(runs: Sequence[_Run], lines: Sequence[str], syntax: Syntax) -> dict[int, list[str]]:
    """For each run by its id, a store for every byte; nothing unless that beats a copier."""
    code, spent = {}, 0
    for run in runs:
        poke = syntax.pokes.get(run.first.item.memory)
        values = plain_bytes([lines[n] for image in run.images for n in image.lines], syntax)
        if poke is None or values is None:
            return {}
        spent += len(values) * (poke.size - 1) - _RUN_BYTES
        code[id(run)] = [
            line
            for offset, value in enumerate(values)
            for line in indented(
                poke.code.format(value=value, address=f"{run.first.label}+{offset}")
            )
        ]
    return code if spent < _COPIER_BYTES else {}


def _copier(item: BankedObject, syntax: Syntax) -> str:
    if item.memory not in syntax.copiers:
        raise PcspError(f"cannot initialise '{item.name}' in {item.memory or 'generic'} memory")
    return syntax.copiers[item.memory]


def _has_startup_code(lines: Sequence[str], syntax: Syntax) -> bool:
    area = ""
    for line in lines:
        area = area_of(line) or area
        if area == syntax.startup_area and is_instruction(line):
            return True
    return False


def _end_of_startup(lines: Sequence[str], syntax: Syntax) -> int:
    """After SDCC's own initialisations, since a selector may use a variable that they set."""
    area, end = "", None
    for number, line in enumerate(lines):
        if line == "; Home" and end is not None:
            return end
        area = area_of(line) or area
        if area == syntax.startup_area and not line.startswith(";"):
            end = number + 1
    raise unexpected(f"it has no {syntax.startup_area} section")
