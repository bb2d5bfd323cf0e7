"""What the lint reports. Nothing here knows how it will be shown."""

from bisect import bisect
from typing import NamedTuple

from sdcc_pcsp.errors import Location
from sdcc_pcsp.frontend.tokens import Tokens

ERROR, WARNING, NOTE = SEVERITIES = ("error", "warning", "note")


class TraceStep(NamedTuple):
    """One place on the path that leads to a finding."""

    location: Location
    function: str
    message: str


class Finding(NamedTuple):
    """One fault or note, at one place.

    `rule`, `function` and `message` hold no path or line, and stay the same when code moves.
    """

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


def finding_at(
    tokens: Tokens,
    token: int,
    function: str,
    severity: str,
    message: str,
    path: tuple[TraceStep, ...] = (),
) -> Finding:
    """The lint fills in the name of the rule that made it."""
    subject, start = tokens.values[token], tokens.text.rfind("\n", 0, tokens.starts[token])
    earlier = tokens.values[bisect(tokens.starts, start) : token].count(subject)
    location = tokens.location(token)
    return Finding("", severity, location, function, message, subject, path, occurrence=earlier)
