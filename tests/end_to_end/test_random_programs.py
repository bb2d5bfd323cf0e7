"""A seeded slice of the random programs. `python -m scripts.fuzz` runs any number of them."""

import pytest

from scripts.random_programs import FEATURES, FIRMWARE, generate
from scripts.random_programs.flags import our_flags
from scripts.random_programs.trial import Subject, Trial, Verdict, build
from scripts.rig import FORKED, PORTS, TARGETS, host_value

SEEDS = range(18)
FIRMWARE_SEEDS = (2, 43, 68, 112, 153)
OTHER_PORTS = [port for port in PORTS if port not in TARGETS]
SLICE = [*((seed, port) for seed in SEEDS for port in TARGETS), *enumerate(OTHER_PORTS)]


def trial_of(program, port, folder):
    sources = program.write(folder)
    subject = Subject(port, sources, host_value(sources), "banked_code" in program.features)
    return build(subject, FORKED, our_flags(program, port, folder))


@pytest.mark.parametrize(("seed", "port"), SLICE)
def test_random_program_gives_the_hosts_value(seed, port, tmp_path):
    assert trial_of(generate(seed, FIRMWARE), port, tmp_path) == Trial(Verdict.RIGHT)


@pytest.mark.parametrize("port", TARGETS)
@pytest.mark.parametrize("seed", FIRMWARE_SEEDS)
def test_random_firmware_gives_the_hosts_value(seed, port, tmp_path):
    assert trial_of(generate(seed), port, tmp_path) == Trial(Verdict.RIGHT)


def test_slice_uses_every_feature():
    programs = [*(generate(seed, FIRMWARE) for seed in SEEDS), *map(generate, FIRMWARE_SEEDS)]
    assert set().union(*(program.features for program in programs)) == set(FEATURES)


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(33, id="SDCC loses a value in IY"),
        pytest.param(512, id="a bank is left only by chance"),
    ],
)
def test_programs_that_are_hard_on_z80(seed, tmp_path):
    assert trial_of(generate(seed, FIRMWARE), "z80", tmp_path) == Trial(Verdict.RIGHT)
