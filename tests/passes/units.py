"""Parses C that needs no preprocessor."""

from sdcc_pcsp import parsing
from sdcc_pcsp.target.ports import Options, target_for


def parse(text, port="z80", flags=()):
    unit = parsing.parse(text, "test.c", target_for(Options(port, flags)))
    assert not unit.skipped
    return unit
