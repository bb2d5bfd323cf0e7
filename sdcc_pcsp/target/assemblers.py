"""Each port's assembler, and the little code that we write in its language."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sdcc_pcsp.errors import PcspError

# The linker for mcs51 keeps an area in one piece if its name begins so.
TURNS = "GSBANKS"


class Poke(NamedTuple):
    """Stores one byte at start-up, for when there are too few to pay for a copier."""

    code: str  # with {value} and {address}
    size: int


class Syntax(NamedTuple):
    """How one assembler spells what we write.

    `copiers` holds a start-up copy routine for each kind of memory that can be written.
    A copier is called with its arguments after the call: the destination as a word, two bytes for
    an inner and an outer count that each run down to zero, and then the data. It returns to the
    byte after the data. Start-up code may use every register.

    `last_turn` calls one address from the stack for each byte of the area TURNS, if that area ends
    at `__pcsp_turn`. It is empty where start-up ends in a return; see `emit.asm.turns`.
    """

    area_prefix: str
    startup_area: str
    call: str
    jump: str
    ret: str
    copiers: Mapping[str, str]
    pokes: Mapping[str, Poke]
    big_endian: bool
    main_holds_vectors: bool
    last_turn: str = ""


# Plain loads rather than LDIR, which the SM83 lacks and early Rabbits get wrong.
_Z80_COPIER = """
    pop hl
    ld e, (hl)
    inc hl
    ld d, (hl)
    inc hl
    ld c, (hl)
    inc hl
    ld b, (hl)
    inc hl
00001$:
    ld a, (hl)
    inc hl
    ld (de), a
    inc de
    dec c
    jr NZ, 00001$
    dec b
    jr NZ, 00001$
    jp (hl)
"""

# There is one index register, so the destination (1,s and 2,s) and the counts live on the stack.
_HC08_COPIER = """
    pulh
    pulx
    lda 3,x
    psha
    lda 2,x
    psha
    lda 1,x
    psha
    lda ,x
    psha
    aix #4
00001$:
    lda ,x
    aix #1
    pshx
    pshh
    ldx 3,s
    pshx
    pulh
    ldx 4,s
    sta ,x
    pulh
    pulx
    inc 2,s
    bne 00002$
    inc 1,s
00002$:
    dec 3,s
    bne 00001$
    dec 4,s
    bne 00001$
    ais #4
    jmp ,x
"""

# Has GSFINAL return to `__pcsp_late`. If it is no `ret`, whose code differs between ports, control
# falls into that routine, which then returns to the byte after its own.
BEFORE_RETURN = """
    ld hl, #__pcsp_return
    ld a, (s__GSFINAL)
    sub a, (hl)
    inc hl
    jr NZ, 00001$
    ld hl, #__pcsp_late
00001$:
    push hl
    jp Z, __pcsp_filled
"""

# These count in one byte, and so serve up to 256 modules.
_HC08_LAST_TURN = f"""
    lda #s_{TURNS}
    add #l_{TURNS}
    cmp #__pcsp_turn
    bne 00002$
    lda #l_{TURNS}
00001$:
    pulh
    pulx
    psha
    jsr ,x
    pula
    dbnza 00001$
00002$:
"""

_MCS51_LAST_TURN = f"""
    mov a,#s_{TURNS}
    add a,#l_{TURNS}
    cjne a,#__pcsp_turn,00003$
    mov b,#l_{TURNS}
00001$:
    pop dph
    pop dpl
    push b
    lcall 00002$
    pop b
    djnz b,00001$
    sjmp 00003$
00002$:
    clr a
    jmp @a+dptr
00003$:
"""

_MCS51_FETCH = """
    clr a
    movc a,@a+dptr
    inc dptr
"""

_MCS51_STORE_FAR = """
    push dpl
    push dph
    mov dpl,r0
    mov dph,r1
    movx @dptr,a
    inc dptr
    mov r0,dpl
    mov r1,dph
    pop dph
    pop dpl
"""


def _mcs51_copier(store: str) -> str:
    arguments = [f"{_MCS51_FETCH}mov {register},a" for register in ("r1", "r0", "r2", "r3")]
    loop = ["00001$:", _MCS51_FETCH, store, "djnz r2,00001$", "djnz r3,00001$"]
    return "\n".join(["pop dph", "pop dpl", *arguments, *loop, "clr a", "jmp @a+dptr"])


_MCS51_COPIERS = {
    "__xdata": _mcs51_copier(_MCS51_STORE_FAR),
    "__pdata": _mcs51_copier("movx @r0,a\ninc r0"),
    **dict.fromkeys(("__data", "__idata"), _mcs51_copier("mov @r0,a\ninc r0")),
}
_HC08_COPIERS = dict.fromkeys(("", "__data", "__xdata"), _HC08_COPIER)

_Z80_POKES = {"": Poke("ld a, #{value}\nld ({address}), a", 5)}
_HC08_POKES = dict.fromkeys(_HC08_COPIERS, Poke("lda #{value}\nsta {address}", 5))
_MCS51_POKES = {
    "__xdata": Poke("mov dptr,#{address}\nmov a,#{value}\nmovx @dptr,a", 6),
    "__data": Poke("mov {address},#{value}", 3),
}

_Z80 = Syntax(
    "_",
    "_GSINIT",
    "call",
    "jp",
    "ret",
    {"": _Z80_COPIER},
    _Z80_POKES,
    False,
    main_holds_vectors=False,
)
_HC08 = Syntax(
    "",
    "GSINIT",
    "jsr",
    "jmp",
    "rts",
    _HC08_COPIERS,
    _HC08_POKES,
    True,
    main_holds_vectors=True,
    last_turn=_HC08_LAST_TURN,
)
_MCS51 = Syntax(
    "",
    "GSINIT",
    "lcall",
    "ljmp",
    "ret",
    _MCS51_COPIERS,
    _MCS51_POKES,
    False,
    main_holds_vectors=True,
    last_turn=_MCS51_LAST_TURN,
)

_PORTS = {
    **dict.fromkeys(("z80", "z180", "z80n", "ez80_z80", "ez80", "r800"), ("sdasz80", _Z80)),
    **dict.fromkeys(("r2k", "r2ka", "r3ka", "r4k", "r5k", "r6k"), ("sdasrab", _Z80)),
    **dict.fromkeys(("sm83", "gbz80"), ("sdasgb", _Z80)),
    **dict.fromkeys(("hc08", "s08"), ("sdas6808", _HC08)),
    "tlcs90": ("sdastlcs90", _Z80),
    "mcs51": ("sdas8051", _MCS51),
}


def assembler_for(port: str) -> str:
    return _look_up(port)[0]


def assembler_options(debug: bool) -> str:
    """What SDCC passes to every assembler above."""
    return "-plosgffwy" if debug else "-plosgffw"


def syntax_for(port: str, flags: Sequence[str] = ()) -> Syntax:
    syntax = _look_up(port)[1]
    if syntax is _MCS51 and "--acall-ajmp" in flags:
        last_turn = syntax.last_turn.replace("lcall", "acall")
        return syntax._replace(call="acall", jump="ajmp", last_turn=last_turn)
    return syntax


def _look_up(port: str) -> tuple[str, Syntax]:
    if port not in _PORTS:
        raise PcspError(f"the assembler of the {port} port is not supported")
    return _PORTS[port]
