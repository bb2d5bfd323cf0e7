"""Writes edited C so that every piece of the user's text keeps its file and line."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sdcc_pcsp.frontend.tokens import Tokens


class Copy(NamedTuple):
    """The source text between two offsets."""

    start: int
    end: int


Piece = str | Copy  # new text never holds a line break


class Patch(NamedTuple):
    """Puts `pieces` in place of the tokens from `first` to `last`, wherever those are copied."""

    first: int
    last: int
    pieces: Sequence[Piece]


def copy(tokens: Tokens, first: int, last: int) -> Copy:
    return Copy(tokens.starts[first], tokens.end(last))


def splice(tokens: Tokens, first: int, last: int, patches: Iterable[Patch]) -> list[Piece]:
    """The tokens from `first` to `last`, with patches that lie among them and do not overlap."""
    pieces: list[Piece] = []
    start = tokens.starts[first]
    for patch in sorted(patches, key=lambda patch: patch.first):
        pieces += [Copy(start, tokens.starts[patch.first]), *patch.pieces]
        start = tokens.end(patch.last)
    return [*pieces, Copy(start, tokens.end(last))]


def write(tokens: Tokens, patches: Iterable[Patch]) -> str:
    """The whole unit with its patches. A patch applies in the text that another one copies."""
    return _Writer(tokens, patches).text()


def write_tracing(
    tokens: Tokens, patches: Iterable[Patch], offsets: Iterable[int]
) -> tuple[str, dict[int, int]]:
    """The same, with where it is that each of some offsets in the source has been copied."""
    writer = _Writer(tokens, patches, sorted(offsets))
    return writer.text(), writer.copies


class _Writer:
    def __init__(
        self, tokens: Tokens, patches: Iterable[Patch], traced: Sequence[int] = ()
    ) -> None:
        self._traced = traced
        self.copies: dict[int, int] = {}  # by offset in the output, the one in the source
        self._counted = self._length = 0  # pieces of the output, and their characters
        self._tokens = tokens
        self._patches = sorted(patches, key=lambda patch: (patch.first, -patch.last))
        self._starts = [tokens.starts[patch.first] for patch in self._patches]
        self._applying: set[int] = set()
        self._output: list[str] = []
        self._offset = 0  # in the source, of the end of what was last copied

    def text(self) -> str:
        self._patched(0, len(self._tokens.text))
        return "".join(self._output)

    def _patched(self, start: int, end: int) -> None:
        index = bisect_left(self._starts, start)
        while index < len(self._starts) and self._starts[index] < end:
            patch = self._patches[index]
            stop = self._tokens.end(patch.last)
            if self._starts[index] >= start and stop <= end and index not in self._applying:
                self._verbatim(start, self._starts[index])
                self._applying.add(index)
                for piece in patch.pieces:
                    if isinstance(piece, str):
                        self._output.append(piece)
                    else:
                        self._patched(*piece)
                self._applying.remove(index)
                start = stop
            index += 1
        self._verbatim(start, end)

    def _verbatim(self, start: int, end: int) -> None:
        if start != self._offset:
            quoted, line = position = self._tokens.position(start)
            if position != self._tokens.position(self._offset):
                self._output.append(f'\n# {line} "{quoted}"\n')
        for offset in self._traced[
            bisect_left(self._traced, start) : bisect_left(self._traced, end)
        ]:
            self._length += sum(map(len, self._output[self._counted :]))
            self._counted = len(self._output)
            self.copies[self._length + offset - start] = offset
        self._output.append(self._tokens.text[start:end])
        self._offset = end
