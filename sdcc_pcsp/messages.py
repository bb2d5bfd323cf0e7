"""Shows errors and notices the way SDCC shows its own, so that editors can jump to them."""

import re
import sys
from collections.abc import Iterable, Sequence

from sdcc_pcsp.errors import Location, Notice, PcspError

_CONTROL = r"[\x00-\x08\x0a-\x1f\x7f-\x9f\ud800-\udfff]"


def printable(text: str) -> str:
    """One line of a user's text, without characters that a terminal would obey."""
    return re.sub(_CONTROL, "?", text)


def report_error(error: PcspError, flags: Sequence[str] = ()) -> None:
    """Print `error`. `flags` are SDCC's, of which --vc and --use-stdout matter."""
    _show("error", error.message, error.location, flags)


def report_notices(notices: Iterable[Notice], flags: Sequence[str] = ()) -> bool:
    """Print `notices`, and tell whether one is an error, as a warning is under --Werror."""
    failed = False
    for severity, message, location in notices:
        if severity == "warning" and "--Werror" in flags:
            severity = "error"
        failed |= severity == "error"
        _show(severity, message, location, flags)
    return failed


def relay(data: bytes, flags: Sequence[str] = ()) -> None:
    """Write bytes to the stream that SDCC would use for its messages."""
    stream = sys.stdout if "--use-stdout" in flags else sys.stderr
    if data and stream is not None:
        stream.flush()
        stream.buffer.write(data)
        stream.buffer.flush()


def _show(severity: str, message: str, location: Location | None, flags: Sequence[str]) -> None:
    if location is None:
        place = "sdcc-pcsp: "
    elif "--vc" in flags:
        place = f"{location.file}({location.line}) : " if location.line else f"{location.file} : "
    else:
        place = f"{location}: "
    # Higher control codes stay: in text from the preprocessor they are bytes of UTF-8.
    parts = (
        re.sub(r"[\x00-\x08\x0b-\x1f\x7f]", "?", p) for p in (place, f"{severity}: {message}\n")
    )
    relay(b"".join(map(_encode, parts)), flags)


def _encode(text: str) -> bytes:
    """Text from the preprocessor holds one character per byte, and gets those bytes back."""
    try:
        data = text.encode("latin-1")
        data.decode("utf-8")
    except UnicodeError:
        return text.encode("utf-8", "surrogateescape")
    return data


def counted(number: int, noun: str, plural: str = "s") -> str:
    return f"{number} {noun}{plural * (number != 1)}"
