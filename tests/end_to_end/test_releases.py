"""The programs in testdata/cases/releases, whose C not every SDCC accepts or means the same by.

Each opens with the values that `run()` may have, and perhaps with flags. Where the SDCC on PATH
builds one without banks, we must build it with them; where it has a choice of values, we agree.
"""

import pytest

from scripts.rig import OURS, STOCK, TARGETS, TESTDATA, BuildError, measure
from tests.end_to_end.headers import header_of

PROGRAMS = sorted((TESTDATA / "cases" / "releases").glob("*.c"))


@pytest.mark.parametrize("port", TARGETS)
@pytest.mark.parametrize("source", PROGRAMS, ids=lambda source: source.stem)
def test_program_means_what_it_does_without_banks(source, port):
    header = header_of(source)
    right, flags = list(map(int, header["right"])), header.get("flags", [])
    try:
        flat = measure(port, [source], STOCK, [*flags, "-DFLAT"]).value
    except BuildError:
        flat = None
    try:
        value = measure(port, [source], OURS, flags).value
    except BuildError as error:
        assert flat not in right and "error" in str(error) and "Traceback" not in str(error)
    else:
        assert value == (flat if flat in right else right[0])
