"""Keeps the traces of our rewriting out of the records that debuggers read."""

import re

from sdcc_pcsp.emit.asm.lines import unexpected
from sdcc_pcsp.emit.asm.startup import STUB
from sdcc_pcsp.emit.handoff import BARRIER, PLAIN_BARRIER, Handoff

_RECORD_NAME = re.compile(rb"[SF]:[^$]*\$([^$]+)\$")
_PRODUCER = '.ascii "SDCC version'


def finish_debug_records(records: bytes, handoff: Handoff) -> bytes:
    """The .adb file without the aliases. Each selector has a record of its own already."""
    aliases = (mark.alias for mark in handoff.selects)
    ours = {name.encode() for name in (STUB, BARRIER, PLAIN_BARRIER, *aliases)}
    return b"".join(
        line
        for line in records.splitlines(keepends=True)
        if not (name := _RECORD_NAME.match(line)) or name[1] not in ours
    )


def rename_dwarf_unit(assembly: str, compiled: str, source: str) -> str:
    """Name the user's source, not the file that was compiled, in DWARF's record of the unit.

    Later records are found by offsets that SDCC has already worked out. The bytes that the name
    loses therefore go, as spaces, to the compiler's version in the same record.
    """
    if _PRODUCER not in assembly:
        return assembly
    head, producer, tail = assembly.rpartition(_PRODUCER)
    start = head.rindex('.ascii "')
    end = head.index("\n", start)
    spare = len(compiled) - len(source)
    if spare < 0 or not head[start:end].endswith('.c"'):
        raise unexpected("its DWARF record of the source file has an unknown form")
    plain = re.fullmatch(r"[ !#-\[\]-~]*", source)
    name = f'.ascii "{source}"' if plain else ".db\t" + ",".join(str(ord(c)) for c in source)
    return head[:start] + name + head[end:] + producer + tail.replace('"', " " * spare + '"', 1)
