"""Draws a control-flow graph as SVG: boxes down the page in program order, and jumps beside them.

Forward jumps run on the right and backward ones on the left, as in a disassembler. That needs no
layout search, so it takes any size of function.
"""

from collections.abc import Sequence
from html import escape

from sdcc_pcsp.messages import printable
from sdcc_pcsp.report.explain.functions import UNKNOWN
from sdcc_pcsp.report.explain.palette import Palette
from sdcc_pcsp.report.explain.shapes import Box

_WIDTH, _HEIGHT, _PITCH, _LANE = 440, 24, 40, 12
_COLUMNS = 56

Jump = tuple[int, int]


def to_svg(boxes: Sequence[Box], palette: Palette, name: str) -> str:
    """`name` is unique on the page."""
    jumps = [(index, after) for index, box in enumerate(boxes) for after in box.successors]
    back = _lanes([jump for jump in jumps if jump[1] <= jump[0]])
    ahead = _lanes([jump for jump in jumps if jump[1] > jump[0] + 1])
    left = _LANE * (max(back.values(), default=0) + 1)
    width = left + _WIDTH + _LANE * (max(ahead.values(), default=0) + 1)
    parts = [
        f'<svg role="img" aria-label="control-flow graph" width="{width}"'
        f' height="{len(boxes) * _PITCH}"><marker id="{name}" viewBox="0 0 8 8" refX="8" refY="4"'
        ' markerWidth="7" markerHeight="7" orient="auto"><path class="head" d="M0 0L8 4L0 8z"/>'
        "</marker>"
    ]
    for jump in jumps:
        start, end = (row * _PITCH + 2 for row in jump)
        if jump in back or jump in ahead:
            side = left if jump in back else left + _WIDTH
            lane = side + _LANE * (-back[jump] if jump in back else ahead[jump])
            path = f"M{side} {start + _HEIGHT - 6}H{lane}V{end + 7}H{side}"
        else:
            path = f"M{left + _WIDTH // 2} {start + _HEIGHT}V{end}"
        parts.append(f'<path class="jump" d="{path}" marker-end="url(#{name})"/>')
    parts += [_box(box, left, index * _PITCH + 2, palette) for index, box in enumerate(boxes)]
    return "\n".join([*parts, "</svg>"])


def _box(box: Box, x: int, y: int, palette: Palette) -> str:
    text, banks = printable(box.text), printable("+".join(box.banks) or UNKNOWN)
    room = max(_COLUMNS - len(banks), 8)
    shown = text if len(text) <= room else text[: room - 1] + "…"
    return (
        f'<g class="{"select" if box.is_select else "operation"}"><title>{escape(text)}</title>'
        f'<rect x="{x}" y="{y}" width="{_WIDTH}" height="{_HEIGHT}" rx="4"'
        f' fill="{palette.fill(box.banks)}"/><text x="{x + 8}" y="{y + 16}">{escape(shown)}</text>'
        f'<text class="bank" x="{x + _WIDTH - 8}" y="{y + 16}">{escape(banks)}</text></g>'
    )


def _lanes(jumps: Sequence[Jump]) -> dict[Jump, int]:
    """Short jumps lie nearest to the boxes. Jumps to one box share a lane."""
    rows: dict[int, list[int]] = {}
    for source, target in jumps:
        rows.setdefault(target, [target]).append(source)
    taken: list[int] = []  # for each lane, a bit for each row
    lane_of = {}
    for target, ends in sorted(rows.items(), key=lambda item: max(item[1]) - min(item[1])):
        span = (2 << max(ends)) - (1 << min(ends))
        lane = next((n for n, used in enumerate(taken) if not used & span), len(taken))
        taken += [0] * (lane == len(taken))
        taken[lane] |= span
        lane_of[target] = lane + 1
    return {jump: lane_of[jump[1]] for jump in jumps}
