"""Banked initial values are copied once the selectors' own data is set, in any order of objects."""

import pytest

from scripts.rig import BOARD, OURS, PORTS, STOCK, TESTDATA
from scripts.rig.commands import call
from scripts.rig.simulate import simulate

DATA = TESTDATA / "startup"
RIGHT = 0x5732
USUAL = ("board", "values", "more_values", "selectors")
ORDERS = [USUAL, USUAL[::-1], ("values", "selectors", "board", "more_values")]

# It lists only the usual areas, and goes on to main() from GSFINAL without a return.
FALLING_CRT0 = """
    .area _HEADER (ABS)
    .org 0
    ld sp, #0xff00
    jp s__GSINIT
    .area _CODE
    .area _INITIALIZER
    .area _GSINIT
    ld bc, #l__INITIALIZER
    ld de, #s__INITIALIZED
    ld hl, #s__INITIALIZER
    ldir
    .area _GSFINAL
    jp _main
    .area _DATA
    .area _INITIALIZED
"""


def compile_all(port, folder, flags=()):
    common = (f"-m{port}", f"-I{BOARD}", *flags, "-c")
    call([*STOCK, *common, str(BOARD / "board.c")], folder)
    for name in USUAL[1:]:
        call([*OURS, *common, str(DATA / f"{name}.c")], folder)


def linked_value(port, inputs, folder, flags=(), linker=STOCK):
    board = PORTS[port]
    bases = [f"-Wl-b{board.area_prefix}lazy{n}={board.ram_window:#x}" for n in range(2)]
    files = [name if "." in name else f"{name}.rel" for name in inputs]
    call([*linker, f"-m{port}", *flags, *board.link_flags, *bases, *files, "-o", "a.ihx"], folder)
    return simulate(board, folder / "a.ihx").value


@pytest.mark.parametrize(
    ("port", "flags"),
    [
        *((port, ()) for port in ("sm83", "hc08", "mcs51")),
        ("mcs51", ("--model-large", "--no-xinit-opt")),
    ],
)
def test_linked_by_stock(port, flags, tmp_path):
    compile_all(port, tmp_path, flags)
    for order in ORDERS:
        assert linked_value(port, order, tmp_path, flags) == RIGHT, order


@pytest.mark.parametrize(("port", "linker"), [("z80", STOCK), ("s08", OURS), ("mcs51", OURS)])
def test_selectors_in_a_file_that_stock_compiles(port, linker, tmp_path):
    compile_all(port, tmp_path, ["-DPLAIN_FILE"])
    assert "pcsp" not in (tmp_path / "selectors.asm").read_text()
    for order in ORDERS:
        assert linked_value(port, order, tmp_path, linker=linker) == RIGHT, order


def test_compiled_and_linked_by_one_command(tmp_path):
    flags = ["-DPLAIN_FILE", f"-I{BOARD}", f"-I{DATA}", "--debug"]
    compile_all("mcs51", tmp_path, flags)
    (tmp_path / "all.c").write_text('#include "board.c"\n#include "values.c"\n')
    assert linked_value("mcs51", ["all.c", *USUAL[2:]], tmp_path, flags, OURS) == RIGHT


def test_a_crt0_that_does_not_return_still_has_the_values_copied(tmp_path):
    compile_all("z80", tmp_path)
    (tmp_path / "crt0.s").write_text(FALLING_CRT0)
    call(["sdasz80", "-go", "crt0.rel", "crt0.s"], tmp_path)
    assert linked_value("z80", ["crt0", *USUAL[::-1]], tmp_path, ["--no-std-crt0"]) == RIGHT


def test_selectors_that_use_no_other_file_are_called_at_once(tmp_path):
    (tmp_path / "a.c").write_text('#include "board.h"\nB0 uint8_t a = 1;\n')
    for flags, waits in (([], True), (["-DVISIBLE_SELECTORS"], False)):
        call([*OURS, f"-I{BOARD}", *flags, "-S", "a.c"], tmp_path)
        assert ("__pcsp_turn" in (tmp_path / "a.asm").read_text()) == waits
