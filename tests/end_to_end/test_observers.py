"""The programs in testdata/cases/observers, which can tell the bank and so have no flat form."""

import pytest

from scripts.rig import OURS, TARGETS, TESTDATA, measure, model_flags
from tests.end_to_end.headers import header_of

FOLDER = TESTDATA / "cases" / "observers"
HEADERS = {path.name: own for path in sorted(FOLDER.glob("*.c")) if (own := header_of(path))}


@pytest.mark.parametrize("goal", ["size", "speed"])
@pytest.mark.parametrize(
    ("name", "port"),
    [(name, port) for name, own in HEADERS.items() for port in own.get("ports", TARGETS)],
)
def test_program_finds_the_bank_that_its_source_leaves(name, port, goal):
    header = HEADERS[name]
    sources = [FOLDER / each for each in (name, *header["with"])]
    flags = [f"-I{FOLDER}", f"--pcsp-goal={goal}", *header.get("flags", ())]
    assert [str(measure(port, sources, OURS, flags).value)] == header["right"]


@pytest.mark.parametrize("port", TARGETS)
def test_handler_puts_back_a_shadow_that_no_model_names(port, tmp_path):
    flags = model_flags(port, tmp_path, registers=True, readable=True)
    assert measure(port, [FOLDER / "lazy_handler.c"], OURS, flags).value == 1
