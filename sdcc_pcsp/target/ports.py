"""SDCC's ports: what their flags mean for C, and what a select costs on each."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NamedTuple

from sdcc_pcsp.target.releases import Release

if TYPE_CHECKING:
    from sdcc_pcsp.frontend.tree import Symbol


class Options(NamedTuple):
    """An SDCC command line, without its files, and the SDCC that it is for."""

    port: str
    flags: tuple[str, ...] = ()
    release: Release = Release()


class Price(NamedTuple):
    bytes: float
    cycles: float

    def times(self, count: float) -> Price:
        return Price(self.bytes * count, self.cycles * count)

    def plus(self, *others: Price) -> Price:
        return Price(*map(sum, zip(self, *others, strict=True)))


class Costs(NamedTuple):
    """Averages over SDCC's output; `python -m scripts.calibrate` measures them."""

    call: Price  # to a selector that makes one store, and back
    store: Price  # that store alone
    direct_store: Price  # one to a port, a special function register or the direct page
    save: Price  # of one live byte round the call
    jump: Price  # that a select on a split edge adds
    registers: int  # no more live bytes than this are in registers to be saved
    saves_inline: bool = False  # the port cannot be told that a call keeps every register


# In the z80 family a save is priced as half a push and a pop of BC or DE. Calibration shows about
# twice that, which is the cost of a first stack frame; most real functions have one already.
_Z80 = Costs(Price(3, 47), Price(5, 20), Price(4, 18), Price(1, 10.5), Price(2, 12), 4)
_SM83 = Costs(Price(3, 47), Price(5, 20), Price(4, 16), Price(1, 10.5), Price(2, 12), 4)
_HC08 = Costs(Price(3, 18), Price(4, 5), Price(3, 4), Price(1.5, 3), Price(2, 3), 3, True)
_MCS51 = Costs(Price(3, 108), Price(6, 60), Price(3, 24), Price(4, 48), Price(2, 24), 8)

_EVERY_REGISTER = {"z80": "a, b, c, d, e, h, l, iyl, iyh", "sm83": "a, b, c, d, e, h, l"}
_COSTS = {"z80": _Z80, "sm83": _SM83, "hc08": _HC08, "mcs51": _MCS51}
_Z80_PORTS = "z80 z180 z80n ez80 ez80_z80 r2k r2ka r3ka r4k r5k r6k r800 tlcs90"
_FAMILIES = {
    **dict.fromkeys(_Z80_PORTS.split(), "z80"),
    **dict.fromkeys(("sm83", "gbz80"), "sm83"),
    **dict.fromkeys(("hc08", "s08"), "hc08"),
    "mcs51": "mcs51",
}
_MODEL_MEMORY = {
    "--model-small": "__data", "--model-medium": "__pdata",
    "--model-large": "__xdata", "--model-huge": "__xdata",
}  # fmt: skip
_STANDARD = re.compile(r"--?std[-=]?(?:sdcc|c|iso9899:19|iso9899:20)(\d\w)")


class Target(NamedTuple):
    port: str
    family: str
    costs: Costs
    goal: str  # "size", "speed" or "balanced"
    standard: str  # as the flag spells it: "89", "11", "2x"
    signed_char: bool
    banked_calls: bool  # every function is `__banked` unless it says otherwise
    reentrant: bool  # every function is, without saying so
    default_memory: str  # of an object that names none; "" where all memory is one
    every_register: str  # for `__preserves_regs`; "" where the port has no such thing
    release: Release
    flags: tuple[str, ...]
    from_the_right: bool = False  # see `pipeline.translate`

    def has_static_locals(self, function: Symbol) -> bool:
        return not (self.reentrant or function.has("__reentrant") or function.type.variadic)


def target_for(options: Options) -> Target | None:
    """None for a port that we do not support."""
    family = _FAMILIES.get(options.port)
    if family is None:
        return None
    goal, standard, memory = "balanced", "11", "__data"
    for flag, following in zip(options.flags, (*options.flags[1:], ""), strict=False):
        if flag in ("--opt-code-size", "--opt-code-speed"):
            goal = flag.removeprefix("--opt-code-")
        elif flag in _MODEL_MEMORY:
            memory = _MODEL_MEMORY[flag]
        elif named := _STANDARD.match(flag + following * flag.endswith(("std", "std="))):
            standard = named[1] if options.release.reads_standard(flag) else standard
    return Target(
        options.port,
        family,
        _COSTS[family],
        goal,
        standard,
        signed_char="--fsigned-char" in options.flags,
        banked_calls="--model-huge" in options.flags,
        reentrant=family in ("z80", "sm83") or "--stack-auto" in options.flags,
        default_memory=memory if family == "mcs51" else "",
        every_register=_EVERY_REGISTER.get(family, ""),
        release=options.release,
        flags=options.flags,
    )
