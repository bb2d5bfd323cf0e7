"""Reads the TOML and JSON files that users write, however their editor saved them."""

from __future__ import annotations

import codecs

from sdcc_pcsp.flat_toml import parse_flat

TYPE_CHECKING = False  # `typing` takes longer to import than a file without banks may cost
if TYPE_CHECKING:
    from os import PathLike
    from typing import Any

    from sdcc_pcsp.errors import PcspError

MAX_BYTES = 256 << 20

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


def read_text(path: str | PathLike[str]) -> str:
    """The text of a file in UTF-8, UTF-16 or UTF-32, with every line ending in a line feed."""
    try:
        with open(path, "rb") as file:
            data = b""
            while len(data) <= MAX_BYTES and (more := file.read(max(len(data), 1 << 16))):
                data += more
    except OSError as error:
        raise _error(f"cannot read the file: {error.strerror}", path) from None
    if len(data) > MAX_BYTES:
        raise _error(f"the file is larger than {MAX_BYTES >> 20} MiB", path)
    encoding, data = strip_mark(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding).count("\n") + 1
        problem = f"byte {data[error.start]:#04x} is not valid {encoding.upper()}"
        raise _error(f"{problem}; save the file as UTF-8", path, line) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def parse_toml(text: str, path: str | PathLike[str]) -> dict[str, Any]:
    if (table := parse_flat(text)) is not None:
        return table
    import re
    import tomllib

    try:
        return tomllib.loads(text)
    except RecursionError:
        raise _error("not valid TOML: nested too deeply", path) from None
    except ValueError as error:
        problem = str(error)
        place = re.search(r" \(at line (\d+), column \d+\)$", problem)
        line = int(place[1]) if place else text.rstrip("\n").count("\n") + 1
        problem = problem[: place.start()] if place else problem
        if "\\" in text.split("\n")[line - 1]:
            problem += "; write a path with / or in 'single quotes'"
        raise _error(f"not valid TOML: {problem}", path, line) from None


def read_json(path: str | PathLike[str]) -> Any:
    import json

    try:
        return json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise _error(f"not valid JSON: {error.msg}", path, error.lineno) from None
    except RecursionError:
        raise _error("not valid JSON: nested too deeply", path) from None
    except ValueError as error:
        raise _error(f"not valid JSON: {error}", path) from None


def read_versioned_json(path: str | PathLike[str], name: str, newest: int) -> dict[str, Any]:
    """One of our own formats, which name themselves and their version."""
    document = read_json(path)
    if not isinstance(document, dict) or document.get("format") != name:
        raise _error(f'expected a JSON object with "format": "{name}"', path)
    check_version(document.get("version"), newest, path)
    return document


def check_version(version: object, newest: int, path: str | PathLike[str]) -> None:
    if type(version) is not int or version < 1:
        raise _error(f"the version is missing or is not a number from 1 to {newest}", path)
    if version > newest:
        raise _error(f"version {version} is newer than this release reads; upgrade sdcc-pcsp", path)


def strip_mark(data: bytes) -> tuple[str, bytes]:
    """The encoding that a file's first bytes show, and the file without its byte-order mark."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding, data[len(mark) :]
    # Each format begins with an ASCII character, so zeros beside it betray an unmarked encoding.
    if data[:4].count(0) == 3 and len(data) > 3 and (data[0] or data[3]):
        return ("utf-32-be" if data[0] == 0 else "utf-32-le"), data
    if data[:2].count(0) == 1 and len(data) > 1:
        return ("utf-16-be" if data[0] == 0 else "utf-16-le"), data
    return "utf-8", data


def _error(message: str, path: str | PathLike[str], line: int = 0) -> PcspError:
    from sdcc_pcsp.errors import Location, PcspError

    return PcspError(message, Location(str(path), line))
