"""Refuses sources and headers that are not text as the preprocessor reads it.

The preprocessor takes each zero byte for a space. Of UTF-16 it makes `v o i d`, in which no bank
can be seen, and of a file of zeros an empty one. A stray zero in plain text does no harm.
"""

import os
from collections.abc import Iterable

from sdcc_pcsp.errors import Location, PcspError
from sdcc_pcsp.reading import strip_mark

_SAMPLE = 1 << 16
_ZEROS = 8  # a file is not text if one byte in this many is zero


def require_text(paths: Iterable[str]) -> None:
    for path in sorted(paths):
        sample = _read(path, _SAMPLE)
        encoding, rest = strip_mark(sample)
        is_marked = encoding != "utf-8" and len(rest) < len(sample)
        if is_marked or (sample and sample.count(0) * _ZEROS >= len(sample)):
            name = encoding[:6].upper()
            cause = "is not text" if encoding == "utf-8" else f"is {name}, which SDCC cannot read"
            raise PcspError(f"this file {cause}; save the C as UTF-8", Location(path, 1))


def hides_banks(paths: Iterable[str]) -> bool:
    """Whether one of the files would show a bank but for its zeros."""
    return any(b"__addressmod" in _read(path, -1).replace(b"\0", b"") for path in paths)


def _read(path: str, size: int) -> bytes:
    """Nothing for `<built-in>`, a pipe, or a name that only `#line` gave."""
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return b""
    with open(path, "rb") as file:
        return file.read(size)
