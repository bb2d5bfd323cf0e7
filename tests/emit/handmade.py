"""Builds a Handoff that a test has written by hand, so that no frontend is involved."""

import pickle
import sys
from pathlib import Path

from sdcc_pcsp.driver.arguments import parse_command_line
from sdcc_pcsp.driver.banked import Transcript, deliver
from sdcc_pcsp.driver.compiler import compile_as_written
from sdcc_pcsp.driver.toolchain import find_toolchain
from sdcc_pcsp.settings import Settings

# A compiler whose source file is a pickled Handoff.
COMMAND = (sys.executable, __file__)


def build(argv, handoff):
    line = parse_command_line(argv)
    toolchain = find_toolchain(Settings())
    compiled = compile_as_written(toolchain, line, line.sources[0], handoff, lambda: handoff.code)
    return deliver(toolchain, line, compiled, (), Transcript(line))


if __name__ == "__main__":
    source = Path(parse_command_line(sys.argv[1:]).sources[0])
    sys.exit(build(sys.argv[1:], pickle.loads(source.read_bytes())))
