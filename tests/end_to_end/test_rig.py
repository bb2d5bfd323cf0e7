"""The rig judges everything else, so it is itself tested with stock SDCC alone."""

import pytest

from scripts.rig import PORTS, TARGETS, TESTDATA, BuildError, host_value, measure

BOTH_WINDOWS = [TESTDATA / "rig" / "both_windows.c"]


def write_program(folder, text):
    source = folder / "program.c"
    source.write_text(f'#include "board.h"\n{text}\n')
    return [source]


@pytest.mark.parametrize("port", PORTS)
def test_both_windows_have_real_banks(port):
    outcome = measure(port, BOTH_WINDOWS)
    assert (outcome.value, outcome.selects) == (host_value(BOTH_WINDOWS), 10)


@pytest.mark.parametrize("port", [*TARGETS, "sm83"])
@pytest.mark.parametrize("selectors", ["SAVING", "PRESERVING", "VISIBLE"])
def test_every_kind_of_selector_selects(port, selectors):
    outcome = measure(port, BOTH_WINDOWS, flags=[f"-D{selectors}_SELECTORS"])
    assert outcome.value == host_value(BOTH_WINDOWS)


@pytest.mark.parametrize("port", TARGETS)
def test_windows_are_independent_and_read_back(port, tmp_path):
    body = "select2(); select_rom0(); return RAM_BANK * 16 + ROM_BANK;"
    program = write_program(tmp_path, f"uint16_t run(void) {{ {body} }}")
    assert measure(port, program).value == 0x20


@pytest.mark.parametrize("port", TARGETS)
def test_ram_banks_share_their_addresses(port, tmp_path):
    text = "B0 char a[4]; B1 char b[4]; uint16_t run(void) { return (uint16_t)b - (uint16_t)a; }"
    assert measure(port, write_program(tmp_path, text)).value == 0


@pytest.mark.parametrize("port", TARGETS)
def test_banks_cost_bytes_and_ticks(port):
    flat, banked = measure(port, BOTH_WINDOWS, flags=["-DFLAT"]), measure(port, BOTH_WINDOWS)
    assert flat.selects == 0
    assert 0 < flat.code_bytes < banked.code_bytes
    assert 0 < flat.ticks < banked.ticks


def test_program_that_never_returns_has_no_value(tmp_path):
    assert measure("z80", write_program(tmp_path, "uint16_t run(void) { for (;;); }")).value is None


def test_rejected_program_raises_with_the_message(tmp_path):
    with pytest.raises(BuildError, match="undeclared_name"):
        measure("z80", write_program(tmp_path, "uint16_t run(void) { return undeclared_name; }"))
