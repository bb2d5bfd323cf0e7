"""`--pcsp-stats`: each compile leaves its figures beside its object, and the link sums them.

One file for each object needs no lock under `make -j`. It holds the object's hash, so that figures
do not outlive the object that they describe.
"""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from sdcc_pcsp.driver.arguments import FILE, CommandLine
from sdcc_pcsp.errors import Location, PcspError
from sdcc_pcsp.messages import counted, relay
from sdcc_pcsp.reading import read_versioned_json
from sdcc_pcsp.writing import write_atomically

if TYPE_CHECKING:
    from sdcc_pcsp.passes.selects.placement import Placement

FORMAT = "sdcc-pcsp-stats"
VERSION = 1
SUFFIX = ".pcsp-stats.json"


class Stats(NamedTuple):
    files: int = 0
    functions: int = 0
    accesses: int = 0
    selects: int = 0
    select_bytes: int = 0
    unproven: int = 0
    tied: int = 0  # accesses in the assembly, which its verifier tied to a bank

    def __str__(self) -> str:
        doubt = f", not proven optimal in {self.unproven}" if self.unproven else ""
        return (
            f"{counted(self.selects, 'select')} of about {self.select_bytes} bytes for"
            f" {counted(self.accesses, 'banked access', 'es')} in {counted(self.files, 'file')},"
            f" {counted(self.functions, 'function')}{doubt};"
            f" {counted(self.tied, 'access', 'es')} verified in the assembly"
        )


def stats_of(placement: Placement, accesses: int, tied: int) -> Stats:
    selects = [select for placed in placement.functions for select in placed.selects]
    size = round(sum(select.price.bytes for select in selects))
    unproven = sum(not placed.optimal for placed in placement.functions)
    return Stats(1, len(placement.functions), accesses, len(selects), size, unproven, tied)


def record(stats: Stats, object_file: str) -> None:
    document = {"format": FORMAT, "version": VERSION, "object": _digest(object_file)}
    write_atomically(object_file + SUFFIX, json.dumps(document | stats._asdict()) + "\n")


def total(object_files: Iterable[str]) -> Stats:
    """The sum over those objects that have current figures."""
    rows = [Stats()]
    for path in dict.fromkeys(object_files):
        if os.path.isfile(path) and os.path.isfile(path + SUFFIX):
            document = read_versioned_json(path + SUFFIX, FORMAT, VERSION)
            document = {"tied": 0, **document}  # which the first files of this version lack
            figures = [document.get(name) for name in Stats._fields]
            if not all(type(figure) is int for figure in figures):
                raise PcspError("these figures are damaged; delete them", Location(path + SUFFIX))
            if document.get("object") == _digest(path):
                rows.append(Stats._make(figures))
    return Stats._make(map(sum, zip(*rows, strict=True)))


def report_link(line: CommandLine) -> None:
    """Show the sum over the objects that a command line links."""
    own = [line.object_file] if line.sources else []
    note = f"sdcc-pcsp: whole build: {total([*own, *line.values(FILE)])}\n"
    relay(note.encode(), line.flags)


def _digest(path: str) -> str:
    with open(path, "rb") as file:
        return hashlib.sha256(file.read()).hexdigest()
