"""What the audit reports. Nothing here knows how it will be shown."""

from __future__ import annotations

from typing import NamedTuple

from sdcc_pcsp.errors import Location

ERROR, WARNING, NOTE = SEVERITIES = ("error", "warning", "note")

WRONG_BANK = "wrong-bank"
CROSS_BANK = "cross-bank"
NOT_RESTORED = "bank-not-restored"
REDUNDANT = "redundant-select"
UNKNOWN_BANK = "unknown-bank"

RULES = {
    WRONG_BANK: "On some path, a bank that is known to be wrong is in force at an access.",
    CROSS_BANK: "A call or a constant reaches into another code bank, or code switches itself out.",
    NOT_RESTORED: "A handler, or a function that restores on other paths, leaves the bank changed.",
    REDUNDANT: "A select changes nothing that is used.",
    UNKNOWN_BANK: "An access cannot be proven right.",
}
DEFAULT_RULES = frozenset(RULES) - {UNKNOWN_BANK}


class TraceStep(NamedTuple):
    """One place on the path that leads to a finding."""

    location: Location
    function: str
    message: str


class Finding(NamedTuple):
    """`rule`, `function` and `message` hold no path or line, and stay the same when code moves."""

    rule: str
    severity: str
    location: Location
    function: str  # "" outside any
    message: str
    subject: str = ""  # the word to point at, if the line has it
    path: tuple[TraceStep, ...] = ()
    wasted_bytes: int = 0
    occurrence: int = 0  # how often `subject` comes earlier on the line
    column: int = 0  # from 1, in characters; 0 if the line cannot be read
    text: str = ""  # the line of source
