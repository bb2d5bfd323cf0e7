"""Mends `signed_byte >> n` on mcs51, where SDCC rotates the byte in A and does not load it again.

    rlc  a
    mov  ov,c
    sjmp 2$                sjmp 2$
1$: mov  c,ov          1$: mov  c,acc.7
    rrc  a                 rrc  a
2$: djnz b,1$          2$: djnz b,1$

It does so if the byte comes from external memory, as our temporaries do in the large model.
"""

import re

_END = r"\n(?:;.*\n)*"
_UNLOADED = (
    rf"\trlc\ta{_END}\tmov\tov,c{_END}(\tsjmp\t\S+{_END}\S+:{_END})"
    rf"\tmov\tc,ov(?={_END}\trrc\ta{_END}\S+:{_END}\tdjnz\tb,)"
)


def keeping_signed_bytes(assembly: str) -> str:
    return re.sub(_UNLOADED, r"\1\tmov\tc,acc.7", assembly) if "\tov,c" in assembly else assembly
