"""Firmware whose code is banked, as a Game Boy cartridge in PyBoy and in ucsim."""

from functools import cache

import pytest

from scripts.machines import MACHINES, value_in_c, value_on
from scripts.rig import STOCK, TESTDATA

CODESEG = "--codeseg BANK{bank}"


def sources(name):
    return sorted((TESTDATA / "code_banks" / name).glob("*.c"))


@cache
def right_value(name):
    return value_in_c(sources(name))


@pytest.mark.parametrize(
    ("name", "machine", "flags"),
    [
        *(("assets", machine, ()) for machine in MACHINES),
        ("accesses", "gameboy", ("-DVISIBLE_SELECTORS",)),
        ("accesses", "master-system", ("-DBY_CODESEG",)),
        ("accesses", "8051", ("--model-huge",)),
        ("callers", "gameboy", ("-DBY_FLAGS", "-bo{bank}", "--debug")),
        ("callers", "master-system", ("-DBY_FLAGS", "--codeseg CODE_{bank}")),
        ("callers", "8051", ("-DSILABS", "--opt-code-size")),
        ("library", "gameboy", ()),
        ("library", "master-system", ("-DVISIBLE_SELECTORS",)),
        ("library", "8051", ("-DBY_FLAGS", CODESEG, "--model-large")),
        ("nonbanked", "gameboy", ()),
        ("cartridge_ram", "master-system", ()),
        ("by_hand", "gameboy", ("-DTIMER=tick",)),
        ("by_hand", "8051", ("-DTIMER=tick",)),
        ("interrupts", "gameboy", ("-DTIMER=tick",)),
        ("interrupts", "8051", ("-DTIMER=tick", "-DSILABS")),
    ],
    ids=lambda value: value if isinstance(value, str) else " ".join(value),
)
def test_the_firmware_computes_what_its_c_means(name, machine, flags):
    assert value_on(machine, sources(name), flags=flags) == right_value(name)


def test_the_machine_does_switch_code_out():
    """Stock selects from the code that it is running."""
    assert value_on("8051", sources("nonbanked"), STOCK) != right_value("nonbanked")
