"""Puts a module's copying of initial values off until other modules have initialised their data.

A selector may use a variable of a module that is linked later, whose part of GSINIT has then not
run. No area can come between GSINIT and GSFINAL, since the first object settles their order. So
each module leaves the address of its routine on the stack:

- In the z80 family GSFINAL is a return, which then leads into the routines. Where a crt0 has
  anything else there, the routine runs at once.
- Elsewhere GSFINAL jumps to `main`. Each module that takes a turn reserves one byte of the area
  `TURNS`, and the one that has its last byte calls all the routines.
"""

from collections.abc import Sequence

from sdcc_pcsp.target.assemblers import BEFORE_RETURN, TURNS, Syntax


def take_turn(routine: Sequence[str], helpers: Sequence[str], syntax: Syntax) -> list[str]:
    """Lines for the end of a module's GSINIT. `routine` may call what `helpers` define."""
    ending = ["__pcsp_return:", f"\t{syntax.ret}"]
    if not syntax.last_turn:
        over = [f"\t{syntax.jump}\t__pcsp_return", *helpers] if helpers else []
        return [
            "\t.globl\ts__GSFINAL",
            "__pcsp_turn:",
            *indented(BEFORE_RETURN),
            "__pcsp_late:",
            *routine,
            *over,
            *ending,
            "__pcsp_filled:",
        ]
    return [
        f"\t.globl\ts_{TURNS}",
        f"\t.globl\tl_{TURNS}",
        f"\t{syntax.call}\t__pcsp_filled",
        *routine,
        *ending,
        *helpers,
        "__pcsp_filled:",
        *indented(syntax.last_turn),
        *indented(f".area {TURNS} (CODE)\n.ds 1\n__pcsp_turn:\n.area {syntax.startup_area} (CODE)"),
    ]


def last_module(syntax: Syntax) -> str:
    """A module that only takes a turn. Linked last, it has all others come before the copying."""
    opening = ["\t.module\tpcsp_startup", f"\t.area\t{syntax.startup_area} (CODE)"]
    return "\n".join([*opening, *take_turn((), (), syntax), ""])


def indented(routine: str) -> list[str]:
    lines = filter(None, map(str.strip, routine.split("\n")))
    return [line if line.endswith(":") else "\t" + line.replace(" ", "\t", 1) for line in lines]
