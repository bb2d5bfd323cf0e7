"""Turns preprocessed C back into a source file, with SDCC's own headers as `#include` lines."""

import re
from typing import NamedTuple

from sdcc_pcsp.frontend.tree import Function, Unit

_MARKER = re.compile(r'^#(?:line)? (\d+) "((?:[^"\\\n]|\\.)*)"((?: \d)*)[ \t]*\n', re.M)
_SYSTEM = "3"  # the flag of a line marker; since 4.3, none says that a file is entered or left


class Header(NamedTuple):
    """The offsets of a system header's text, with all that it includes."""

    name: str
    start: int
    end: int


def system_headers(text: str) -> list[Header]:
    headers: list[Header] = []
    includer, entered = "", None
    for marker in _MARKER.finditer(text):
        if entered is None and _SYSTEM in marker[3] and marker[2] != includer:
            entered = marker
        elif entered is None:
            includer = marker[2]
        elif marker[2] == includer:
            name = re.split(r"[/\\]", entered[2])[-1]
            headers.append(Header(name, entered.start(), marker.start()))
            entered = None
    return headers


def with_includes(text: str) -> str:
    """This is the same program only if no macro of the user's had a say in a header."""
    pieces, done = [], 0
    for name, start, end in system_headers(text):
        pieces += [text[done:start], f"#include <{name}>\n"]
        done = end
    return "".join([*pieces, text[done:]])


def as_source(text: str) -> str:
    """With `#line` for the markers, which are not standard C."""

    def directive(marker: re.Match[str]) -> str:
        return (
            "" if marker[2].startswith("<") else f'#line {max(int(marker[1]), 1)} "{marker[2]}"\n'
        )

    return re.sub(r"^(?:#line .*\n)+(?=#line )", "", _MARKER.sub(directive, text), flags=re.M)


def own_functions(unit: Unit) -> list[Function]:
    """All but those in SDCC's own headers."""
    headers = system_headers(unit.tokens.text)
    starts = ((f, unit.tokens.starts[f.first]) for f in unit.functions.values())
    return [f for f, start in starts if not any(h.start <= start < h.end for h in headers)]
