"""Where our locals go, and what flags put in the window beside the model's objects."""

import re

import pytest

from scripts.rig import OURS, measure
from scripts.rig.commands import call
from sdcc_pcsp.errors import PcspError
from tests.passes.managed.bench import DATA
from tests.passes.managed.texts import managed, translate, warnings

ON_BOARD = ("--pcsp-manage", f"--pcsp-model={DATA / 'board.toml'}")


@pytest.mark.parametrize(("port", "flags"), [("mcs51", ["--model-large"]), ("hc08", [])])
def test_a_function_can_be_entered_while_it_holds_a_bank(port, flags):
    assert measure(port, [DATA / "reentered.c"], OURS, [*ON_BOARD, *flags]).value == 0


@pytest.mark.parametrize(
    ("function", "is_reentrant"),
    [
        ("long f(long a) { return a + P4; }", True),
        ('void f(byte a) { __asm__("nop"); P4 = a; }', True),
        ("void f(byte a, byte b) { P4 = a + b; }", False),
        ("void f(byte a) { P4 = a; } void (*hook)(byte) = f;", False),
        ("void f(void) { __critical { P4 = 1; } }", True),
        ("inline byte g(byte a, byte b) { return a + b; } void f(void) { P4 = g(1, P4); }", False),
        ("void f(__bit a) { P4 = a; }", False),
        ("void f(void) { __xdata byte a = P4; P1 = a; }", False),
        ("void f(void) { byte a[200]; a[P1] = P4; }", False),
    ],
)
def test_a_function_is_made_reentrant_only_if_nothing_else_changes(function, is_reentrant):
    assert ("__reentrant" in managed(function)) == is_reentrant


def test_any_other_stays_out_of_the_overlay(tmp_path):
    sums = " + ".join(f"(long)TMR{n}" for n in (2, 3, 4, 2, 3, 4))
    text = f"#include <C8051F120.h>\nlong f(__bit a) {{ return a ? 0 : {sums}; }}\n"
    (tmp_path / "a.c").write_text(f"{text}char g(char a, char b) {{ return a + b; }}\n")
    call([*OURS, "--pcsp-manage", "-S", "a.c"], tmp_path)
    overlaid = re.search(r"(?s)OSEG.*?\.area ISEG", (tmp_path / "a.asm").read_text())[0]
    assert "_g_PARM_2" in overlaid
    assert "_f_" not in overlaid


@pytest.mark.parametrize(
    ("port", "flags"),
    [("z80", ["--dataseg", "bank1"]), ("mcs51", ["--xram-loc", "0x5000"])],
)
def test_selects_stay_for_a_variable_in_the_window(port, flags):
    assert measure(port, [DATA / "in_window.c"], OURS, [*ON_BOARD, *flags]).value == 0x12


@pytest.mark.parametrize(
    ("declared", "use", "flags"),
    [
        ("byte v;", "v = 1;", ""),
        ("byte v = 1; static void g(void) { v++; }", "g();", ""),
        ("", "static byte v; v++;", ""),
        ("static void g(void) {}", "g();", "--codeseg BANK1"),
        ("#pragma bank 2\nstatic void g(void) {}", "g();", ""),
    ],
)
def test_a_select_by_hand_stays_for_whatever_may_be_in_the_window(declared, use, flags):
    code = f"{declared} void f(void) {{ MAPPER = 1; {use} MAPPER = 2; }}"
    assert not translate(code, "z80", sdcc_flags=flags.split()).needed


@pytest.mark.parametrize(
    ("pragma", "flags", "in_window"),
    [
        ("", "", False),
        ("", "--data-loc 0xC000", False),
        ("", "--data-loc 0x5100", True),
        ("", "-Wl-b_INITIALIZED=0x5100", True),
        ("", "-ba2", True),
        ("#pragma dataseg MINE\n", "", True),
    ],
)
def test_new_code_reaches_a_variable_in_the_window_under_its_callers_bank(pragma, flags, in_window):
    code = managed(f"{pragma}byte v; void f(void) {{ v = A1; }}", "z80", sdcc_flags=flags.split())
    assert ("v=A1;" not in code) == in_window


def test_code_in_the_window_gets_no_selects(tmp_path):
    model = tmp_path / "rom.toml"
    model.write_text((DATA / "board.toml").read_text() + 'areas = ["MINE"]\n')
    flags = ["--pcsp-manage", f"--pcsp-model={model}"]
    code = "extern volatile char MAPPER, A1; void f(void) { A1 = 1; }"
    options = {"port": "z80", "flags": flags, "sdcc_flags": ["--codeseg", "MINE"]}
    with pytest.raises(PcspError, match="would switch its own code out"):
        translate(code, **options)
    assert not warnings(code.replace("A1", "A2"), **options)
    rom = "extern volatile char MAPPER; extern const char A1; char f(void) { return A1; }"
    assert "may switch its own code out" in warnings(rom, **options | {"flags": ON_BOARD})[0][1]


def test_a_load_that_sdcc_lifts_above_its_select_is_compiled_another_way():
    assert measure("z80", [DATA / "shared_load.c"], OURS, ON_BOARD).value == 6
