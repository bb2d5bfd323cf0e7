"""Writes a file so that a reader sees all of it or none of it, and never over a source."""

from __future__ import annotations

import os
import re

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from sdcc_pcsp.errors import PcspError

SOURCE_SUFFIXES = (".c", ".h")


def refuse_overwriting(path: str, inputs: Iterable[str] = (), *, with_c: bool = False) -> None:
    """Raise PcspError if `path` is one of `inputs`, under whatever name, or any other C file.

    `with_c` says that preprocessed C is to be written, which may replace what an earlier run wrote.
    """
    if not os.path.isfile(path):
        return
    refuse_overwriting_inputs(path, inputs)
    names = (path, os.path.realpath(path))
    is_c = any(name.lower().endswith(SOURCE_SUFFIXES) for name in names)
    if is_c and not (with_c and _is_preprocessed(path)):
        raise _error("this is a C source or header; write somewhere else, or remove it", path)


def refuse_overwriting_inputs(path: str, inputs: Iterable[str]) -> None:
    """`path` exists."""
    if any(os.path.exists(each) and os.path.samefile(path, each) for each in inputs):
        raise _error("this is one of the inputs; write somewhere else", path)


def _is_preprocessed(path: str) -> bool:
    with open(path, "rb") as file:
        data = file.read()
    return not data.strip() or re.search(rb'^#(line)? \d+ "', data, re.M) is not None


def write_atomically(
    path: str | os.PathLike[str], content: str | bytes, *, is_c: bool = False
) -> None:
    """Replace `path` with `content`. Text is written as UTF-8, with its line endings as given."""
    refuse_overwriting(os.fspath(path), with_c=is_c)
    data = content.encode("utf-8", "surrogateescape") if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            # Renaming over a device or a pipe would replace it instead of writing to it.
            with open(path, "wb") as file:
                file.write(data)
        else:
            _replace(os.path.realpath(path), data)
    except OSError as error:
        raise _error(f"cannot write the file: {error.strerror}", str(path)) from None


def portable_path(path: str, folder: str) -> str:
    """A path as a file in `folder` should record it, to mean the same on another machine."""
    try:
        return os.path.relpath(path, folder or os.curdir).replace(os.sep, "/")
    except ValueError:  # another drive
        return os.path.abspath(path)


def _replace(path: str, data: bytes) -> None:
    draft = os.path.join(os.path.dirname(path), f".pcsp-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            file.write(data)
        os.replace(draft, path)
    except BaseException:
        if os.path.lexists(draft):
            os.remove(draft)
        raise


def _error(message: str, path: str) -> PcspError:
    from sdcc_pcsp.errors import Location, PcspError  # late, as every call of the wrapper gets here

    return PcspError(message, Location(path))
