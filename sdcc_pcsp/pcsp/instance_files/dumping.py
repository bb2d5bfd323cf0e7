"""Writes the instances of a compile into a folder, one to a file."""

import os
import re
from collections.abc import Callable
from zlib import crc32

from sdcc_pcsp.errors import Location, PcspError
from sdcc_pcsp.pcsp.instance_files import WRITERS
from sdcc_pcsp.pcsp.solver import Instance
from sdcc_pcsp.writing import write_atomically

_LONGEST_NAME = 100


def dumper(folder: str, form: str, source: str, port: str) -> Callable[[str, Instance], None]:
    """The files are called STEM-TAG.NAME.FORM. The tag keeps apart a build's like-named sources."""
    stem = _portable(os.path.splitext(os.path.basename(source))[0])
    prefix = f"{stem}-{_tag(f'{port} {os.path.abspath(source)}')}"

    def dump(name: str, instance: Instance) -> None:
        try:
            os.makedirs(folder, exist_ok=True)
        except OSError as error:
            raise PcspError(f"cannot make the folder: {error.strerror}", Location(folder)) from None
        name = _portable(name)
        text = WRITERS[form](instance, name)
        write_atomically(os.path.join(folder, f"{prefix}.{name}.{form}"), text)

    return dump


def _portable(name: str) -> str:
    """A name that every format and file system takes, and that stays distinct."""
    plain = re.sub(r"[^\w.-]", "_", name, flags=re.ASCII)[:_LONGEST_NAME]
    return name if plain == name else f"{plain}-{_tag(name)}"


def _tag(text: str) -> str:
    return f"{crc32(text.encode('utf-8', 'surrogateescape')):08x}"
