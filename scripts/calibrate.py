"""Measure what a select costs in SDCC's own output, for the tables in sdcc_pcsp/models/targets.py.

Each figure is the difference between two builds of one loop, run in ucsim: with and without the
thing measured. Prints Markdown.
"""

from __future__ import annotations

import tempfile
from pathlib import Path
from statistics import mean

from scripts.markdown_table import markdown_table
from scripts.rig import measure
from sdcc_pcsp.target.ports import Price

PORTS = ("z80", "sm83", "hc08", "mcs51")
PASSES = 100
MOST_LIVE = 8


def _program(statement: str, live: int) -> str:
    """`statement` runs while `live` bytes wait in variables."""
    names = [f"v{n}" for n in range(live)]
    loads = "".join(f"uint8_t {name} = in{name}; " for name in names)
    stores = "".join(f"out{name} = {name}; " for name in names)
    ports = "".join(f"in{name}, out{name}, " for name in names)
    return f"""#include "board.h"
volatile uint8_t {ports}test, taken, last;
static volatile uint8_t passes;
static void body(void) {{ {loads} {statement} last = 2; {stores} }}
uint16_t run(void) {{ for (passes = 0; passes != {PASSES}; passes++) body(); return 0; }}
"""


def _price(port: str, statement: str, live: int = 0, without: str = "") -> Price:
    outcomes = []
    with tempfile.TemporaryDirectory() as folder:
        for text in (statement, without):
            source = Path(folder) / "loop.c"
            source.write_text(_program(text, live))
            outcomes.append(measure(port, [source], flags=["-DFLAT"]))
    more, less = outcomes
    return Price(more.code_bytes - less.code_bytes, (more.ticks - less.ticks) / PASSES)


def calibrate(port: str) -> list[object]:
    calls = [_price(port, "select1();", live) for live in range(MOST_LIVE + 1)]
    saves = [price.plus(calls[0].times(-1)) for price in calls]
    registers = max(range(1, MOST_LIVE + 1), key=lambda live: (saves[live].bytes, -live))
    each = [saves[live].times(1 / live) for live in range(1, registers + 1)]
    save = Price(*map(mean, zip(*each, strict=True)))
    store = _price(port, "RAM_BANK = 3;")
    # One more arm on an `if` that is always taken adds the arm's bytes and a jump over it.
    split = _price(port, "if (!test) taken = 3; else select1();", without="if (!test) taken = 3;")
    jump = Price(split.bytes - calls[0].bytes, split.cycles)
    prices = (calls[0], store, save, jump)
    return [port, *(f"{price.bytes:.3g} / {price.cycles:.3g}" for price in prices), registers]


def main() -> None:
    header = ("Port", "Call", "Store", "Save, per byte", "Jump", "Registers")
    print("Each cell is bytes / ticks.\n")
    print(markdown_table(header, map(calibrate, PORTS), 1))


if __name__ == "__main__":
    main()
