"""Build programs for the board in testdata/board and run them in ucsim with banked memory."""

from scripts.rig.build import OURS, STOCK, WHOLE_PROGRAM, Outcome, measure
from scripts.rig.commands import BuildError
from scripts.rig.forked import FORKED
from scripts.rig.host import host_value
from scripts.rig.model import model_flags
from scripts.rig.ports import BOARD, PORTS, TARGETS, TESTDATA

__all__ = [
    "BOARD",
    "FORKED",
    "OURS",
    "PORTS",
    "STOCK",
    "TARGETS",
    "TESTDATA",
    "WHOLE_PROGRAM",
    "BuildError",
    "Outcome",
    "host_value",
    "measure",
    "model_flags",
]
