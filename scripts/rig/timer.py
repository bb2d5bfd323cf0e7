"""The board's timer, for the processors that ucsim simulates without one.

Each byte of code gets a breakpoint that never stops. Its condition counts the timer down, and when
that is due does what the processor would: it stacks the return address, masks interrupts and jumps
to the handler. Only instructions that can be interrupted are counted, so the program always
advances.

ucsim evaluates both arms of `?:`, so unless the timer fires, the frame goes to spare memory.
"""

from __future__ import annotations

import re
from collections.abc import Container, Mapping
from pathlib import Path

from scripts.rig.commands import BuildError
from scripts.rig.objects import records
from scripts.rig.ports import Port

HANDLER = "_on_timer"

_COUNT, _RELOAD = 5, 6  # among the board's registers; the timer is due at 1, and stopped at 0
_SPARE = 0x7010
_DI, _EI, _LD_A_I = 0xF3, 0xFB, [0xED, 0x57]
_Z80_PREFIXES, _HC08_PREFIXES = (0xCB, 0xDD, 0xED, 0xFD), (0x9E,)
_INDEXED_BITS = ((0xDD, 0xCB), (0xFD, 0xCB))  # on z80, a displacement comes before their opcode


def timer_commands(port: Port, image: Path) -> list[str]:
    if port.timer == "mcs51":
        return []
    if not port.timer:
        raise BuildError("the board has no timer on this port")
    symbols = image.with_suffix(".map").read_text("latin-1")
    handler = int(re.findall(rf"([0-9A-F]+) +{HANDLER}\b", symbols)[0], 16)
    code = {start + n: byte for start, data in records(image) for n, byte in enumerate(data)}
    count, reload = (f"rom[{port.registers + offset}]" for offset in (_COUNT, _RELOAD))
    tick = f"fire=open&&{count}==1,{count}=fire?{reload}:{count}-(open&&{count}>1)"
    step = {"z80": _on_z80, "hc08": _on_hc08}[port.timer]
    return [
        *(f"var {name}" for name in ("fire", "open", "enabled", "begins", "prefix", "top")),
        f"set memory rom {port.registers + _COUNT} 0 0",
        *(f'break {at} 1 if "{step(code, at, tick)},PC=fire?{handler}:PC,0"' for at in code),
        "expr enabled=0,prefix=0",
    ]


def _beginning(code: Mapping[int, int], address: int, prefixes: Container[int]) -> str:
    """Sets `begins`: ucsim also breaks within an instruction, at the opcode after a prefix."""
    within = [address - 1] * (code.get(address - 1) in prefixes)
    within += [address - 3] * ((code.get(address - 3), code.get(address - 2)) in _INDEXED_BITS)
    test = "&&".join(f"prefix!={start}" for start in within) or "1"
    return f"begins={test}" + f",prefix=begins?{address}:prefix" * (code[address] in prefixes)


def _on_z80(code: Mapping[int, int], address: int, tick: str) -> str:
    """ucsim does not show the interrupt flip-flop, not even to `ld a,i`, so we keep our own.

    `ei` sets it to 2, because one more instruction runs before an interrupt can.
    """
    high, low = divmod(address, 0x100)
    is_asked = [code.get(address + n) for n in (-2, -1, 0)] == [*_LD_A_I, _DI]
    parity = "F=F&251|(enabled>0)*4," * is_asked
    after = {_DI: "0", _EI: "2"}.get(code[address], "(enabled>0)")
    return (
        f"{parity}{_beginning(code, address, _Z80_PREFIXES)},open=begins&&enabled==1,{tick},"
        f"SP=SP-2*fire,top=fire?SP:{_SPARE},rom[top]={low},rom[top+1]={high},"
        f"enabled=(begins?{after}:enabled)*!fire"
    )


def _on_hc08(code: Mapping[int, int], address: int, tick: str) -> str:
    high, low = divmod(address, 0x100)
    frame = ",".join(f"rom[top-{n}]={byte}" for n, byte in enumerate((low, high, "X", "A", "CC")))
    return (
        f"{_beginning(code, address, _HC08_PREFIXES)},open=begins&&(CC&8)==0,{tick},"
        f"top=fire?SP:{_SPARE},{frame},SP=SP-5*fire,CC=CC|8*fire"
    )
