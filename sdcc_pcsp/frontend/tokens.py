"""Cuts preprocessed C into tokens that remember where they stand.

Every later stage names a piece of source by its first and last token, so that text which needs no
change is copied byte for byte.
"""

import re
from bisect import bisect_right
from functools import cached_property
from typing import NamedTuple

from sdcc_pcsp.errors import Location, SourceError

MAX_TOKENS = 5_000_000
MAX_NESTING = 1_000
_QUOTED_TOKENS = 24

_TOKEN = re.compile(
    r"""__asm\b(?s:.*?)__endasm
      | (?:u8|[uUL])?(?:"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')
      | (?:[A-Za-z_$\x80-\xff]|\\[uU])(?:[A-Za-z0-9_$\x80-\xff]|\\[uU])*
      | \.?[0-9](?:[eEpP][+-]|'?[A-Za-z0-9_.])*
      | ^[ \t]*\#.* | //.* | /\*(?s:.*?)\*/
      | (?:\[[ ]*\[|<:<:)(?:"(?:[^"\\\n]|\\.)*"|[^\]"])*?(?:\]|:>)\s*(?:\]|:>)
      | \.\.\. | <<= | >>= | \+\+ | -- | -> | && | \|\| | << | >> | [-+*/%&|^<>=!]=
      | <% | %> | <: | :> | [^ \t\r\n\f\v#]""",  # SDCC passes over a # within a line
    re.VERBOSE | re.MULTILINE,
)
_NOT_CODE = re.compile(r"[ \t#]|//|/\*|\[.|<:<")  # directives, comments and C23 attributes
_MARKER = re.compile(r'^#[ \t]*(?:line[ \t]+)?(\d+)(?:[ \t]+"((?:[^"\\\n]|\\.)*)")?.*\n', re.M)
_PRAGMA = re.compile(r"^[ \t]*#[ \t]*pragma[ \t]+(.*?)[ \t\r]*$", re.M)
_UNIVERSAL = re.compile(r"\\u[0-9a-fA-F]{4}|\\U00(?:0[0-9a-fA-F]|10)[0-9a-fA-F]{4}")
_DIGRAPHS = {"<%": "{", "%>": "}", "<:": "[", ":>": "]"}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_BRACKETS = {*_CLOSERS, *_CLOSERS.values(), *_DIGRAPHS}


class Span(NamedTuple):
    """The tokens from `first` to `last`, both included."""

    first: int
    last: int


class Pragma(NamedTuple):
    text: str
    token: int  # the first token after it


class Tokens:
    """The tokens of one translation unit. `text` is its bytes, decoded as Latin-1."""

    def __init__(self, text: str, source: str, *, balanced: bool = True) -> None:
        self.text = text
        self.source = source
        self.values: list[str] = []
        self.starts: list[int] = []
        for match in _TOKEN.finditer(text):
            value = match[0]
            if value[0] in " \t#/[<" and _NOT_CODE.match(value):
                continue
            self.values.append(value)
            self.starts.append(match.start())
            if len(self.values) > MAX_TOKENS:
                raise SourceError(f"more than {MAX_TOKENS:,} tokens", Location(source))
        self._lengths: dict[int, int] = {}  # in the text, of tokens that `values` respells
        if _UNIVERSAL.search(text):
            self._respell_universal_names()
        self.partner = self._pair_brackets() if balanced else {}

    def end(self, index: int) -> int:
        """The offset just past a token."""
        return self.starts[index] + (self._lengths.get(index) or len(self.values[index]))

    def spell(self, first: int, last: int) -> str:
        """The tokens on one line, spaced as they were written."""
        pieces = []
        for index in range(first, last + 1):
            if index > first and self.starts[index] > self.end(index - 1):
                pieces.append(" ")
            pieces.append(self.values[index])
        return "".join(pieces)

    def quote(self, first: int, last: int) -> str:
        """The tokens as a message shows them: decoded, and cut short if they are many."""
        text = self.spell(first, min(last, first + _QUOTED_TOKENS))
        text = decoded(text)
        return text if last <= first + _QUOTED_TOKENS else f"{text} ..."

    def location(self, index: int) -> Location:
        quoted, line = self.position(self.starts[min(index, len(self.starts) - 1)])
        return Location(_unquote(quoted), line)

    def position(self, offset: int) -> tuple[str, int]:
        """The file, as a line marker spells it, and the line of an offset in the text."""
        offsets, marks = self._markers
        marker = bisect_right(offsets, offset) - 1
        quoted, line = marks[marker]
        newlines = self._newlines
        passed = bisect_right(newlines, offset - 1) - bisect_right(newlines, offsets[marker] - 1)
        return quoted, line + passed

    def error(self, index: int, message: str) -> SourceError:
        return SourceError(message, self.location(index))

    @cached_property
    def files(self) -> list[str]:
        """The source and every header that went into it."""
        names = dict.fromkeys(_unquote(quoted) for quoted, _ in self._markers[1])
        return [name for name in names if not name.startswith("<")]

    @cached_property
    def pragmas(self) -> list[Pragma]:
        found = _PRAGMA.finditer(self.text) if "pragma" in self.text else ()
        return [Pragma(match[1], bisect_right(self.starts, match.start())) for match in found]

    @cached_property
    def _newlines(self) -> list[int]:
        return [match.start() for match in re.finditer("\n", self.text)]

    @cached_property
    def _markers(self) -> tuple[list[int], list[tuple[str, int]]]:
        own = self.source.encode(errors="surrogateescape").decode("latin-1")
        offsets, marks = [0], [(re.sub(r'(["\\])', r"\\\1", own), 1)]
        for match in _MARKER.finditer(self.text):
            offsets.append(match.end())
            marks.append((marks[-1][0] if match[2] is None else match[2], int(match[1])))
        return offsets, marks

    def _respell_universal_names(self) -> None:
        """An identifier is the same whether its letters are escaped or written in UTF-8."""

        def utf8(match: re.Match[str]) -> str:
            return chr(int(match[0][2:], 16)).encode(errors="replace").decode("latin-1")

        for index, value in enumerate(self.values):
            if "\\" in value and is_word(value) and not value.endswith("__endasm"):
                self._lengths[index] = len(value)
                self.values[index] = _UNIVERSAL.sub(utf8, value)

    def _pair_brackets(self) -> dict[int, int]:
        partner: dict[int, int] = {}
        unclosed: list[int] = []
        values = self.values
        for index in [i for i, value in enumerate(values) if value in _BRACKETS]:
            if values[index] in _DIGRAPHS:
                values[index] = _DIGRAPHS[values[index]]
                self._lengths[index] = 2
            if values[index] in _CLOSERS:
                unclosed.append(index)
                if len(unclosed) > MAX_NESTING:
                    raise self.error(index, f"brackets nested more than {MAX_NESTING:,} deep")
            elif unclosed and _CLOSERS[values[unclosed[-1]]] == values[index]:
                opener = unclosed.pop()
                partner[opener], partner[index] = index, opener
            else:
                raise self.error(index, f"unmatched '{values[index]}'")
        if unclosed:
            raise self.error(unclosed[-1], f"'{values[unclosed[-1]]}' is never closed")
        return partner


def decoded(text: str) -> str:
    """Source text, which has one character for each byte, as people read it."""
    return text.encode("latin-1").decode(errors="replace")


def is_word(value: str) -> bool:
    """Whether a token is an identifier or a keyword."""
    first = value[0]
    return (first.isalpha() or first in "_$\\" or first > "\x7f") and value[-1] not in "\"'"


def _unquote(quoted: str) -> str:
    def unescape(match: re.Match[str]) -> str:
        return chr(int(match[1], 8) & 0xFF) if match[1].isdigit() else match[1]

    raw = re.sub(r"\\([0-7]{3}|[\"\\])", unescape, quoted)
    return raw.encode("latin-1", "replace").decode(errors="surrogateescape")
