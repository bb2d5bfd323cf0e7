"""PCSP instances as files: our own JSON, and toulbar2's .wcsp and .cfn."""

import os

from sdcc_pcsp.errors import Location, PcspError
from sdcc_pcsp.pcsp.instance_files import cfn, native, wcsp
from sdcc_pcsp.pcsp.instance_files.problem import Problem
from sdcc_pcsp.pcsp.instance_files.words import COMPRESSED

_READERS = {"json": native.read, "wcsp": wcsp.read, "cfn": cfn.read}
WRITERS = {"json": native.write, "wcsp": wcsp.write, "cfn": cfn.write}


def read(path: str, form: str | None = None) -> Problem:
    """Without `form`, the file's suffix tells its format."""
    if form is None:
        stem, suffix = os.path.splitext(path.lower())
        packed = suffix in COMPRESSED
        form = (os.path.splitext(stem)[1] if packed else suffix)[1:]
        if form not in _READERS or (packed and form == "json"):
            raise PcspError(
                "expected a .json, .wcsp or .cfn file, the last two perhaps compressed; "
                "name the format of any other with --input-format",
                Location(path),
            )
    return _READERS[form](path)
