"""Confirms that the final assembly has the right bank in force at each access that it can tie.

It reads the text that goes to the assembler, and shares nothing with the placement.

The state of a window is the set of banks that it may show. Besides real banks the set can hold
UNKNOWN, and ENTRY for whatever the function was called with. Paths join by union. A managed window
has no selectors, and can also be LOST: see `pages`.

    call of a selector, or its inlined stores    its one bank
    call of a function in this file              its set at its returns, with ours for ENTRY
    call of one of SDCC's helpers                no change
    any other call, inline assembly, a store     UNKNOWN, unless the facts say more
      to the window's register

The state of a byte in a register, a stack slot or a function's own static storage is a constant,
a half of an address in some region, or unknown. Paths join to what they have in common:

    constant  <  unknown
    object + offset  <  object  <  some object of that bank  <  unknown

    a move, a push, a pop                        the same byte
    an address plus an integer                   an address in that region
    a load of what C declares as a pointer       an address in the region that its type names
    anything else                                a constant if its operands are, or else unknown

An access is tied if on every path its address is in one bank. It is confirmed if its window's set
holds no other. Constants decide branches, since SDCC may keep the outcome of `a && b` in a
register and so join paths that C keeps apart.

The state also has the function that was called last, by which `shadows` judges a read of a shadow.
"""

from sdcc_pcsp.verify.asm.facts import Facts
from sdcc_pcsp.verify.asm.verdict import Verdict, check

__all__ = ["Facts", "Verdict", "check"]
