import re
import subprocess
import sys

import pytest

from scripts.random_programs import generate
from scripts.random_programs.emitted import write_emitted
from scripts.random_programs.flags import flags_for, our_flags
from scripts.random_programs.trial import Subject, Verdict, build, judge
from scripts.rig import BOARD, FORKED, STOCK, TESTDATA, host_value

STRICT = ["-Werror=sequence-point", "-fsanitize=undefined", "-fno-sanitize-recover=all"]


def test_seed_gives_the_same_program_in_another_process():
    """Each process hashes strings differently, so the order of a set must never show."""
    script = (
        "from scripts.random_programs import generate\n"
        "print([generate(seed).files for seed in range(20)])"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", script], cwd=TESTDATA.parent, text=True
    )
    assert printed.strip() == str([generate(seed).files for seed in range(20)])


@pytest.mark.parametrize("seed", range(100, 110))
def test_value_is_defined(seed, tmp_path):
    sources = generate(seed).write(tmp_path)
    assert host_value(sources, STRICT) == host_value(sources, ["-O2"])


def test_feature_can_be_left_out():
    def with_goto(without):
        return sum(
            "goto " in generate(s, without).files["main.c"].split("*/")[1] for s in range(20)
        )

    assert with_goto([]) > 0
    assert with_goto(["goto_in", "goto_out", "goto_back"]) == 0


def program_of(folder, banked, flat):
    source = folder / "program.c"
    body = f"#ifdef FLAT\n{flat};\n#else\n{banked};\n#endif\n"
    objects = "B0 uint8_t a;\nB1 uint8_t b;\n"
    source.write_text(f'#include "board.h"\n{objects}uint16_t run(void) {{\na = 1;\n{body}}}\n')
    return Subject("hc08", [source], 1)


@pytest.mark.parametrize(
    ("banked", "flat", "verdict"),
    [
        ("return a", "return 1", Verdict.RIGHT),
        ("return 2", "return 1", Verdict.WRONG),
        ("return 2", "return 2", Verdict.SET_ASIDE),
        ("return 2", "return 3", Verdict.WRONG),
        ("return undeclared", "return 1", Verdict.REFUSED),
        ("return undeclared", "return undeclared", Verdict.SET_ASIDE),
        pytest.param("return *(b ? &a : &b)", "return 2", Verdict.REFUSED, id="we refuse"),
        pytest.param("RAM_BANK = 2; return a", "return 1", Verdict.WRONG, id="only with banks"),
        pytest.param("return sizeof(int) / 4", "return 1", Verdict.SET_ASIDE, id="only from SDCC"),
    ],
)
def test_verdicts(banked, flat, verdict, tmp_path):
    assert judge(program_of(tmp_path, banked, flat), FORKED, []).verdict is verdict


@pytest.mark.parametrize(("seed", "port"), [(43, "mcs51"), (68, "z80"), (112, "hc08")])
def test_emitted_c_stands_alone(seed, port, tmp_path):
    program = generate(seed)
    sources = program.write(tmp_path)
    flags = [f"-I{BOARD}", *our_flags(program, port, tmp_path)]
    for_sdcc, for_host = write_emitted(port, sources, flags, tmp_path)
    subject = Subject(port, for_sdcc, host_value(sources), "banked_code" in program.features)
    assert host_value(for_host) == subject.expected
    assert build(subject, STOCK, flags_for(program, port).compiler).verdict is Verdict.RIGHT


def fuzz(folder, *options):
    command = [sys.executable, "-m", "scripts.fuzz", "-n1", "--first=22", "--ports=hc08"]
    return subprocess.run(
        [*command, f"--keep={folder}", *options],
        cwd=TESTDATA.parent,
        capture_output=True,
        text=True,
    )


def test_run_counts_the_programs_of_each_feature(tmp_path):
    done = fuzz(tmp_path, "-n2", "--minutes=0", "--jobs=1")
    assert done.returncode == 0
    assert done.stdout.startswith("1 programs")
    assert re.search(r"kept_pointer +\| +1 \| +0 ", done.stdout)
    assert re.search(r"hc08 +\| +1 \| +0 \| +0 \| +0 ", done.stdout)
    assert not list(tmp_path.glob("*/22-*"))


def test_run_fails_on_a_refusal_and_keeps_the_program(tmp_path):
    done = fuzz(tmp_path, "--flags=--pcsp-model=missing.toml")
    assert done.returncode == 1
    assert re.search(r"kept_pointer +\| +1 \| +1 ", done.stdout)
    kept = tmp_path / "refused" / "22-hc08"
    assert "missing.toml" in (kept / "report.txt").read_text().partition("\n\n")[2]
    assert (kept / "main.c").read_text() == generate(22).files["main.c"]
