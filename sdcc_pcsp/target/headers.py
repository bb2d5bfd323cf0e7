"""Which register is on which page, read from the comments of a vendor's header.

One address is several registers, so everything goes by name. A bit belongs to the register that
is named or declared last before it, and a wide register to its section or else to its bytes.
"""

import re
from collections import defaultdict
from typing import NamedTuple

from sdcc_pcsp.errors import PcspError
from sdcc_pcsp.reading import read_text
from sdcc_pcsp.target.windows import Group

Pages = frozenset[int]
EVERY_PAGE: Pages = frozenset()

_CORE = ("ACC", "SP", "PSW", "SFRPAGE")
_PIECE = re.compile(
    r"(?P<comment>/\*.*?\*/|//[^\n]*)|^[ \t]*#[^\n/]*|(?P<code>[^\s/#][^\n/;]*)", re.S | re.M
)
_HEX = r"\(?\s*0[xX]([0-9A-Fa-f]+)[uU]?\s*\)?"
_FORMS = (
    re.compile(rf"(?:__)?(?P<kind>sfr\d*|sbit)\s+(?:__)?at\s*(?P<at>{_HEX})\s*(?P<name>\w+)"),
    re.compile(rf"(?:__)?at\s*(?P<at>{_HEX})\s*(?:__)?(?P<kind>sfr\d*|sbit)\s+(?P<name>\w+)"),
    re.compile(rf"(?:SI_)?(?P<kind>SFR\w*|SBIT)\s*\(\s*(?P<name>\w+)\s*,\s*(?P<at>{_HEX}|\w+)"),
    re.compile(rf"(?P<kind>sfr\d*|sbit)\s+(?P<name>\w+)\s*=\s*(?P<at>{_HEX}|\w+)"),
)
_NUMBER = r"(?:0x[0-9a-f]{1,2}|[0-9][0-9a-f]?h|\d{1,2}|[a-f])\b"
_PAGE_LIST = re.compile(
    rf"\bpages?[ :=]*({_NUMBER}(?:(?:\s*(?:,|&|/|and|or))+\s*(?:page\s*)?{_NUMBER})*)", re.I
)
_EVERY = re.compile(r"\b(?:all|any|every) (?:sfr )?pages?\b|\bpages?[ :=]+all\b", re.I)
_NEW_PART = re.compile(r"\b(?:byte|bit|d?word|16-bit)\b.*\b(?:registers|definitions)\b", re.I)
_FILLER = re.compile(
    r"\b(?:sfrs?|registers?|only|on|in|and|for|definitions|byte|accessible)\b|\W", re.I
)


class HeaderRegister(NamedTuple):
    name: str
    address: int  # of a bit's register, and of a wide register's low byte
    kind: str  # "byte", "bit" or "wide"
    pages: Pages | None  # None where the header does not say
    parent: str = ""


class PageMap(NamedTuple):
    visible: tuple[Group, ...]
    hidden: tuple[Group, ...]
    registers: tuple[HeaderRegister, ...]


def read_header(path: str) -> str:
    """Vendors' comments come in any code page, and what matters in them is ASCII."""
    try:
        return read_text(path)
    except PcspError as error:
        if not (error.location and error.location.line):
            raise
    with open(path, encoding="latin-1") as file:
        return file.read()


def page_map(text: str) -> PageMap:
    """A header that puts even the CPU's registers on a page cannot be listing all pages of each.

    There, a register is known to be absent only where another has its address.
    """
    registers = _scan(text)
    complete = not any(register.pages and register.name in _CORE for register in registers)
    on: dict[str, Pages] = {}
    off: dict[str, Pages] = {}
    by_address: dict[int, list[HeaderRegister]] = defaultdict(list)
    for register in registers:
        if register.kind == "byte":
            by_address[register.address].append(register)
    for register in registers:
        name, pages = register.name, register.pages
        sharing = by_address[register.address]
        if register.kind != "byte" and not (complete and pages is not None and not register.parent):
            owners = _owners(register, sharing)
            if owners and all(owner in on for owner in owners):
                every = not all(on[owner] for owner in owners)
                on[name] = EVERY_PAGE if every else EVERY_PAGE.union(*map(on.__getitem__, owners))
            elif len(owners) == 1 and owners[0] in off:
                off[name] = off[owners[0]]
        elif pages is not None and (complete or register.parent):
            on[name] = pages | on.get(name, pages) if pages and on.get(name, pages) else EVERY_PAGE
        else:
            rivals = [other for other in sharing if other.name != name and (pages or other.parent)]
            taken = EVERY_PAGE.union(*(other.pages or () for other in rivals))
            off[name] = taken - (pages or EVERY_PAGE)
    return PageMap(_groups(on), _groups(off), tuple(registers))


def _scan(text: str) -> list[HeaderRegister]:
    """A byte register is its own `parent` where a comment beside it names its pages."""
    found: list[HeaderRegister] = []
    addresses: dict[str, int] = {}
    section: Pages | None = None
    last, declared_until = "", -1
    for piece in _PIECE.finditer(text):
        if piece["code"] and (register := _declaration(piece["code"], addresses)):
            if register.kind == "byte":
                addresses[register.name], last = register.address, register.name
            elif register.kind == "bit" and not register.parent:
                own = addresses.get(last) == register.address
                register = register._replace(parent=last if own else "")
            found.append(register._replace(pages=None if register.kind == "bit" else section))
            declared_until = piece.end()
        elif not piece["comment"]:
            continue
        elif declared_until >= 0 and "\n" not in text[declared_until : piece.start()]:
            if found[-1].kind == "byte" and (pages := _pages_in(piece[0])) is not None:
                found[-1] = found[-1]._replace(pages=pages, parent=found[-1].name)
        else:
            words = piece[0].strip("/*-=!< \t\r\n")
            if not _FILLER.sub("", _EVERY.sub("", _PAGE_LIST.sub("", words))) and (
                (pages := _pages_in(words)) is not None
            ):
                section = pages
            elif (first := re.match(r"\w*", words)) and first[0] in addresses:
                last = first[0]
            elif _NEW_PART.search(words) and "\n" not in words:
                section, last = None, ""
    return found


def _declaration(code: str, addresses: dict[str, int]) -> HeaderRegister | None:
    for form in _FORMS:
        if match := form.match(code):
            kind, at = match["kind"].lower(), match["at"].removeprefix("SFR_")
            number = re.match(_HEX, at)
            address = int(number[1], 16) if number else addresses.get(at)
            if address is None or kind in ("sfrx", "sfr16x"):
                return None
            if kind == "sbit":
                return HeaderRegister(
                    match["name"], address & 0xF8, "bit", None, "" if number else at
                )
            return HeaderRegister(
                match["name"], address & 0xFF, "byte" if kind == "sfr" else "wide", None
            )
    return None


def _pages_in(comment: str) -> Pages | None:
    if listed := _PAGE_LIST.search(comment):
        words = re.findall(rf"\b{_NUMBER}", listed[1].lower())
        return frozenset(int(word.rstrip("h"), 10 if word.isdigit() else 16) for word in words)
    return EVERY_PAGE if _EVERY.search(comment) else None


def _owners(register: HeaderRegister, sharing: list[HeaderRegister]) -> list[str]:
    names = [other.name for other in sharing]
    if register.parent:
        return [register.parent]
    return [n for n in names if n.startswith(register.name)] or names


def _groups(pages_of: dict[str, Pages]) -> tuple[Group, ...]:
    names: dict[tuple[int, ...], list[str]] = defaultdict(list)
    for name, pages in pages_of.items():
        if pages:
            names[tuple(sorted(pages))].append(name)
    return tuple(Group(banks, tuple(names[banks])) for banks in sorted(names))
