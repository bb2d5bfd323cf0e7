"""The C that `lospre` writes is built and run, on the host and on the board."""

import pytest

from scripts import random_programs
from scripts.rig import BOARD, OURS, TESTDATA, host_value, measure
from sdcc_pcsp import cli
from tests.passes.redundant_programs import generate

TRAPPING = ["-w", "-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"]
WORKLOADS = TESTDATA / "workloads"


def transformed(source, folder, *flags):
    output = folder / f"lospre_{source.name}"
    arguments = [f"-I{BOARD}", *flags, str(source), "--format", "c", "-o", str(output)]
    assert cli.main(["lospre", *arguments]) == 0
    return output


@pytest.mark.parametrize("flag", ["--opt-code-speed", "--opt-code-size", "--std-c89"])
@pytest.mark.parametrize("seed", range(2))
def test_random_functions_keep_their_value_and_stay_defined(seed, flag, tmp_path):
    source = tmp_path / "random.c"
    source.write_text(generate(f"{seed}{flag}", 20))
    output = transformed(source, tmp_path, "-mz80", flag)
    assert "lospre_40 = " in output.read_text()
    assert host_value([output], TRAPPING) == host_value([source])


def test_random_functions_keep_their_value_on_the_board(tmp_path):
    source = tmp_path / "random.c"
    source.write_text(generate(0, 3, 2))
    output = transformed(source, tmp_path, "-mhc08")
    assert "lospre_2 = " in output.read_text()
    assert measure("hc08", [output]).value == measure("hc08", [source]).value is not None


def test_every_workload_keeps_its_value_on_the_host(tmp_path):
    for source in sorted(WORKLOADS.glob("*.c")):
        output = transformed(source, tmp_path, "-mz80", "-DFLAT")
        assert host_value([output], TRAPPING) == host_value([source]), source


@pytest.mark.parametrize(("name", "port"), [("sort", "z80"), ("maze", "hc08"), ("filter", "mcs51")])
def test_a_banked_workload_keeps_its_banks_and_its_value(name, port, tmp_path):
    source = WORKLOADS / f"{name}.c"
    output = transformed(source, tmp_path, f"-m{port}")
    assert "lospre_1 = " in output.read_text()
    assert "__addressmod" in output.read_text()
    assert measure(port, [output], OURS).value == host_value([source])


@pytest.mark.parametrize("seed", range(3))
def test_a_random_banked_program_keeps_its_value(seed, tmp_path):
    sources = random_programs.generate(seed, random_programs.FIRMWARE).write(tmp_path)
    outputs = [transformed(source, tmp_path, "-mz80") for source in sources]
    assert measure("z80", outputs, OURS).value == host_value(sources)


def test_temporaries_have_the_width_that_the_host_gives_their_operands(tmp_path):
    source = tmp_path / "wide.c"
    source.write_text(
        """#include <stdint.h>
        uint32_t a = 0xf0000000, b = 0x0fffffff, t[3] = {1, 2, 3}; uint8_t i = 1;
        uint16_t run(void) {
            uint32_t *p = t + i, *q = t + i, x = (a + b + 2) >> 20, y = (a + b + 3) >> 20;
            return x + y + p[1] + *q; }"""
    )
    output = transformed(source, tmp_path, "-mz80")
    assert "uint32_t *lospre_" in output.read_text()
    assert host_value([output], ["-Werror"]) == host_value([source]) == 5
