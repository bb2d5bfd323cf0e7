"""What the rewritten C leaves for the assembly stage to finish."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from sdcc_pcsp.errors import Location

if TYPE_CHECKING:
    from sdcc_pcsp.verify.asm import Facts

BARRIER = "__pcsp_barrier"  # is called to hold SDCC back, and deleted
PLAIN_BARRIER = f"{BARRIER}_plain"  # the same, but not declared to keep registers


class SelectMark(NamedTuple):
    """One select. The C calls it by a name of its own, so that it can be found in the assembly."""

    alias: str
    selector: str
    bank: str
    location: Location
    serves: str  # the text of the access that needs it
    stores: str = ""  # the C that stands in for the call, if it is inlined


class BankedObject(NamedTuple):
    """An object that was compiled without its qualifier and must go back to its area."""

    name: str
    function: str | None  # set for a static local, whose name is then unique in that function
    space: str
    selector: str
    memory: str  # "__xdata", "__data", "__idata", "__pdata", "__code", or "" for flat memory
    absolute: bool  # declared with __at
    image: str | None  # a const object in the same scope, to copy into this one at start-up
    keeps_value: bool = False  # SDCC has compiled that value into the object too
    is_record: bool = True  # so its value may be longer than its type, by a flexible array member


class Handoff(NamedTuple):
    """C for SDCC's compiler proper, and what to mend in the assembly that comes out."""

    code: str
    selects: tuple[SelectMark, ...]
    objects: tuple[BankedObject, ...]
    share_saves: bool = False  # trade time for bytes round selects
    provides: tuple[str, ...] = ()  # symbols that stand for our summaries, for other files
    requires: tuple[str, ...] = ()  # and for the summaries that this file relies on
    claims: Mapping[str, int] = {}  # symbols that no other object may give another value
    common: tuple[str, ...] = ()  # functions that are to leave the file's code bank
    confirmed: str = ""  # `code`, in a form that compiles only if SDCC's types are as we expect
    takes_turn: bool = False  # its start-up code is to be ordered against that of other files
    facts: Facts | None = None  # for the verifier of the assembly
