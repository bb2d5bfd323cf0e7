"""The words of a .wcsp or .cfn file, one at a time, with errors that point at the last one."""

import os
import re
from importlib import import_module

from sdcc_pcsp.errors import Location, PcspError
from sdcc_pcsp.reading import MAX_BYTES, read_text

COMPRESSED = {".gz": "gzip", ".xz": "lzma", ".bz2": "bz2"}

_INTEGER = re.compile(r"[+-]?[0-9]{1,40}")


class Words:
    """A tokeniser that knows the line of each word.

    `pattern` matches each word in one of its groups, and each comment in none.
    """

    def __init__(self, path: str, pattern: re.Pattern[str]) -> None:
        self.path = path
        self._text = _text_of(path)
        self._matches = pattern.finditer(self._text)
        self.offset = 0

    def take_if_any(self) -> str | None:
        for match in self._matches:
            if group := match.lastindex:
                self.offset = match.start()
                return match[group]
        return None

    def take(self, what: str) -> str:
        word = self.take_if_any()
        if word is None:
            raise self.error(f"the file ends where {what} should be")
        return word

    def integer(self, what: str, word: str | None = None) -> int:
        """`word`, or else the next one, as a whole number."""
        word = self.take(what) if word is None else word
        if not _INTEGER.fullmatch(word):
            raise self.error(f"expected {what}, a whole number, but found {quoted(word)}")
        return int(word)

    def index(self, what: str, count: int, word: str | None = None) -> int:
        number = self.integer(what, word)
        if not 0 <= number < count:
            raise self.error(f"{what} is {number}, but there are {count}, counted from 0")
        return number

    def finish(self, after: str) -> None:
        if (word := self.take_if_any()) is not None:
            raise self.error(f"found {quoted(word)} after {after}")

    def location(self) -> Location:
        return Location(self.path, self._text.count("\n", 0, self.offset) + 1)

    def error(self, message: str) -> PcspError:
        return PcspError(message, self.location())


def quoted(word: str) -> str:
    return repr(word) if len(word) <= 40 else f"{word[:40]!r}..."


def _text_of(path: str) -> str:
    module = COMPRESSED.get(os.path.splitext(path)[1].lower())
    if module is None:
        return read_text(path)
    try:
        with import_module(module).open(path) as file:
            data: bytes = file.read(MAX_BYTES + 1)
        if len(data) <= MAX_BYTES:
            return data.decode("utf-8-sig").replace("\r\n", "\n").replace("\r", "\n")
        problem = f"it holds more than {MAX_BYTES >> 20} MiB"
    except Exception as error:  # each compression has exceptions of its own
        problem = getattr(error, "strerror", None) or str(error)
    raise PcspError(f"cannot unpack the file: {problem}", Location(path))
