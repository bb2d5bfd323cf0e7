"""Calls that exist only to hold SDCC's optimiser back, and that the assembly stage deletes.

    t = a; select1(); x += t;        t = a; (barrier(), select1()); x += t;

To shorten a live range, SDCC swaps the one instruction between a copy and its use with that use,
even if it is a call. It never looks past two calls. A call with arguments is safe as it is, since
passing them takes an instruction too.

Deleting a barrier only brings a branch nearer its target. It is declared to keep every register,
except before a call on mcs51: there it shares that call's saves, and a call that kept registers
would stop the peephole rules from merging them with their neighbours.
"""

import re
from collections.abc import Container

from sdcc_pcsp.emit.c.text import Patch, copy
from sdcc_pcsp.emit.handoff import BARRIER, PLAIN_BARRIER
from sdcc_pcsp.frontend.tree import Unit
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.target.ports import Target

_GUARDED = re.compile(rf"\({BARRIER}\w*\(\), ([^()]*\([^()]*\))\)")


def barrier_declaration(name: str, target: Target) -> str:
    """On lines of its own, for a function that costs its caller nothing but the call."""
    by_pragma = target.family == "mcs51" and name != PLAIN_BARRIER
    pragma = f"#pragma callee_saves {name}\n" if by_pragma else ""
    preserves = f" __preserves_regs({target.every_register})" if target.every_register else ""
    near = " __nonbanked" if target.banked_calls else ""
    return f"{pragma}void {name}(void){preserves}{near};\n"


def guard_calls(unit: Unit, target: Target, switching: Container[str]) -> list[Patch]:
    """A barrier before each call of a function whose bank the code after it relies on."""
    barrier = PLAIN_BARRIER if target.family == "mcs51" else BARRIER
    return [
        Patch(n.first, n.last, [f"({barrier}(), ", copy(unit.tokens, n.first, n.last), ")"])
        for n in unit.nodes()
        if n.callee and n.callee.name in switching
        if len(n.operands) == 1 and n.type.shape is not Shape.RECORD
    ]


def without_barriers(code: str) -> str:
    return _GUARDED.sub(r"\1", code)
