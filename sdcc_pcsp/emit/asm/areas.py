"""Moves each banked object to the area of its space, laid out as stock SDCC lays it out."""

from collections.abc import Sequence
from typing import NamedTuple

from sdcc_pcsp.emit.asm.lines import RULE, Block, Symbols, area_of, unexpected, without
from sdcc_pcsp.emit.handoff import BankedObject
from sdcc_pcsp.target.assemblers import Syntax

# Stock's areas for named spaces come just before the first of these sections that a port has.
_FOLLOWING_SECTIONS = (
    "; overlayable items in",
    "; Stack segment",
    "; indirectly addressable",
    "; absolute ",
)

_COPIED_AREAS = ("_INITIALIZED", "XISEG")
_MEMORY_OF_AREA = {"DSEG": "__data", "ISEG": "__idata", "PSEG": "__pdata", "XSEG": "__xdata"}


class Placed(NamedTuple):
    """An object that the assembly really has. An absolute one has no offset and no known size."""

    item: BankedObject
    label: str
    offset: int | None = None
    size: int | None = None


def move_objects(
    lines: Sequence[str], objects: Sequence[BankedObject], syntax: Syntax
) -> tuple[list[str], list[Placed]]:
    if not objects:
        return list(lines), []
    symbols = Symbols(lines)
    placed = []
    spaces: dict[str, list[tuple[BankedObject, Block]]] = {item.space: [] for item in objects}
    seen = set()
    for item in objects:
        label = symbols.label(item.name, item.function)
        if label is None or label in seen:
            continue
        seen.add(label)
        if item.absolute:
            placed.append(Placed(item, label))
        else:
            spaces[item.space].append((item, symbols.block(label)))

    areas = []
    for space, members in reversed(spaces.items()):  # stock lists the space it met last first
        # Within one area, SDCC's own order is the one that it would have used for the space.
        if len({block.area for _, block in members}) == 1:
            members.sort(key=lambda member: member[1].lines.start)
        # The assembler wants one set of attributes for an area that also has the file's code.
        name = syntax.area_prefix + space
        opening = next((line for line in lines if area_of(line) == name), f"\t.area {name}")
        areas += [RULE, f"; {space} data", RULE, opening]
        offset = 0
        for item, block in members:
            own = list(lines[block.lines.start : block.lines.stop])
            _confirm_memory(item, block)
            if item.keeps_value:
                start = next(n for n, line in enumerate(own) if line.startswith(block.label))
                own[start + 1 :] = [f"\t.ds {block.size}"]
            image = symbols.label(item.image, item.function) if item.image else None
            # Only its initial value tells how long a struct with a flexible array member is.
            if image and item.is_record and (size := symbols.block(image).size) > block.size:
                own.append(f"\t.ds {size - block.size}")
                block = block._replace(size=size)
            areas += own
            placed.append(Placed(item, block.label, offset, block.size))
            offset += block.size

    rest = without(lines, (block.lines for members in spaces.values() for _, block in members))
    at = _place_for_areas(rest)
    return rest[:at] + areas + rest[at:], placed


def _confirm_memory(item: BankedObject, block: Block) -> None:
    """Start-up code goes by our idea of the object, and all other code by SDCC's."""
    if block.area in _COPIED_AREAS and item.image:
        raise unexpected(f"'{item.name}' would be initialised before its bank is selected")
    if item.memory and _MEMORY_OF_AREA.get(block.area, item.memory) != item.memory:
        raise unexpected(f"'{item.name}' is in {block.area}, and not in {item.memory} memory")


def _place_for_areas(lines: Sequence[str]) -> int:
    for number, line in enumerate(lines):
        if line.startswith(_FOLLOWING_SECTIONS) and lines[number - 1].startswith(";---"):
            return number - 1
    raise unexpected("its data sections are not where they used to be")
