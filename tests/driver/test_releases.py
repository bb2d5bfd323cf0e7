"""What the user is told of the SDCC that is found, and what its version changes."""

import pytest

from sdcc_pcsp.target.ports import Options, target_for
from sdcc_pcsp.target.releases import Release, release_of
from tests.driver.harness import BANKED, OURS, PLAIN, claiming, project, run


@pytest.mark.parametrize(
    ("version", "standing"),
    [
        ("4.5.0", "a tested release"),
        ("4.4.0", "untested; the tested releases are 4.2.0, 4.5.0, 4.6.0"),
        ("4.10.0", "untested, and newer"),
        ("4.1.0", "too old: sdcc-pcsp needs SDCC 4.2.0 or newer"),
    ],
)
def test_version_names_the_sdcc(version, standing, tmp_path):
    sdcc = claiming(version, tmp_path)
    result = run([OURS, "version"], tmp_path, SDCC_PCSP_SDCC=sdcc)
    ours, theirs = result.stdout.decode().splitlines()
    assert result.status == 0 and ours.startswith("sdcc-pcsp ")
    assert theirs.startswith(f"SDCC {version} #1 at {sdcc}: {standing}")


def test_version_needs_no_sdcc(tmp_path):
    result = run([OURS, "version"], tmp_path, PATH=tmp_path)
    assert result.status == 0 and b"cannot find SDCC" in result.stdout


@pytest.mark.parametrize("version", ["5.0.0", "unheard of"])
def test_a_newer_release_compiles(version, tmp_path):
    result = run([OURS, claiming(version, tmp_path), "-c", "main.c"], tmp_path, project(BANKED))
    assert result[:3] == (0, b"", b"") and b"; select bank0" in result.files["main.asm"]


def test_an_older_release_compiles_no_banks(tmp_path):
    sdcc, said = claiming("4.0.0", tmp_path), b"SDCC 4.0.0 #1 is too old"
    banked = run([OURS, sdcc, "-c", "main.c"], tmp_path / "banked", project(BANKED))
    assert banked.status == 1 and said in banked.stderr and "main.rel" not in banked.files
    plain = run([OURS, sdcc, "-c", "main.c"], tmp_path / "plain", project(PLAIN))
    assert plain[:3] == (0, b"", b"") and "main.rel" in plain.files
    assert said in run([OURS, "check", sdcc, "main.c"], tmp_path / "plain").stderr


def test_the_banner_of_a_snapshot():
    banner = "SDCC : z80/sm83/mos6502 TD- 4.4.1 #14650 (Linux)\npublished under GNU"
    assert release_of(banner) == Release((4, 4, 1), "14650")


@pytest.mark.parametrize(
    ("flags", "old", "new"),
    [
        ("--std-c99", "99", "99"),
        ("--std-sdcc2x", "2x", "2x"),
        ("--std-c23", "11", "23"),
        ("--std=c89", "11", "89"),
        ("-std=sdcc2y", "11", "2y"),
        ("-std iso9899:1999", "11", "99"),
    ],
)
def test_a_standard_counts_only_as_the_release_can_spell_it(flags, old, new):
    for version, standard in (((4, 2, 0), old), ((4, 6, 0), new)):
        options = Options("z80", tuple(flags.split()), Release(version))
        assert target_for(options).standard == standard
