"""The verifier of the assembly, on what SDCC really writes."""

import json
from random import Random
from unittest.mock import patch

import pytest

from scripts.assembly_mutants import DELETED, MOVED, build, mutants
from scripts.mutate_assembly import main, outcome
from scripts.rig import TARGETS, TESTDATA, host_value
from scripts.rig.commands import call
from sdcc_pcsp.driver import compiler, stats
from sdcc_pcsp.driver.arguments import parse_command_line
from sdcc_pcsp.driver.banked import build_banked
from sdcc_pcsp.driver.preprocess import preprocess
from sdcc_pcsp.driver.sources import open_source
from sdcc_pcsp.errors import PcspError
from sdcc_pcsp.verify.asm import check
from tests.driver.harness import OURS, run

CASES = TESTDATA / "cases"
BANKS = "void s0(void); void s1(void); __addressmod s0 b0; __addressmod s1 b1;\n"
COPY = BANKS + "b0 char x; b1 char y;\nvoid f(void) {\n  y = x;\n}\n"

# Every select in it is needed, and each is called in the way that the flags ask for.
EVERY_SELECT = """
void s0(void) FAR; void s1(void) FAR; __addressmod s0 b0; __addressmod s1 b1;
b0 MEMORY char table[40] = "initial values, too many to be poked";
b1 MEMORY __at(0x5800) char fixed; extern b1 MEMORY int other; char (*hook)(char);
char f(char i, b0 MEMORY char *p, b1 MEMORY char *q) {
    static b1 MEMORY char calls;
    switch (i) {
    case 0: return table[i + 1];
    case 1: return ++calls;
    case 2: return fixed;
    case 3: return p[2];
    case 4: return *q;
    case 5: other = hook(i); break;
    case 6: __asm__("nop"); table[1] = 1; break;
    case 7: __asm
        nop
    __endasm; table[2] = 2;
    }
    return 0;
}
"""


@pytest.mark.parametrize(
    "flags",
    [
        "-mz80 --debug",
        "-mz80 -DFAR=__banked --sdcccall 0",
        "-mz80 -DFAR=__banked --legacy-banking",
        "-msm83 -DFAR=__banked",
        "-mhc08 --debug",
        "-ms08 --stack-auto",
        "-mmcs51 -DMEMORY=__xdata --model-huge",
        "-mmcs51 -DMEMORY=__xdata --stack-auto --opt-code-size",
    ],
)
def test_each_select_is_seen_and_missed(flags, tmp_path):
    path = tmp_path / "a.c"
    defaults = "".join(f"#ifndef {n}\n#define {n}\n#endif\n" for n in ("FAR", "MEMORY"))
    path.write_text(defaults + EVERY_SELECT)
    port, *others = flags.split()
    ((assembly, facts),) = build(port[2:], [path], others).files
    verdict = check(assembly, facts, others)
    assert not verdict.faults and not verdict.unknown
    head, *rest = assembly.split("\t; select ")
    assert len(rest) >= 7
    for number, part in enumerate(rest):
        code, mark, tail = part.partition("\n;")
        swapped = code.replace("_s0", "_s2").replace("_s1", "_s0").replace("_s2", "_s1")
        parts = [head, *rest[:number], swapped + mark + tail, *rest[number + 1 :]]
        assert check("\t; select ".join(parts), facts, others).faults, part


@pytest.mark.parametrize("port", TARGETS)
def test_mutants_that_compute_a_wrong_value_are_stopped(port):
    sources = [CASES / "rare_branch.c"]
    original, expected = build(port, sources, ["-DSAVING_SELECTORS"]), host_value(sources)
    assert outcome(original, expected) == "right, passed"
    found = [
        outcome(mutant, expected)
        for mutation in (DELETED, MOVED)
        for _, mutant in list(mutants(original, mutation, Random(1)))[:3]
    ]
    assert "wrong, stopped" in found and "wrong, missed" not in found


@pytest.mark.parametrize(
    ("guard", "port", "name"),
    [
        ("anchors", "hc08", "constructs/optimiser"),
        ("barriers", "z80", "shortened_range"),
        ("folding", "z80", "constructs/folding"),
    ],
)
def test_a_build_without_a_guard_is_stopped(guard, port, name):
    sources = [CASES / f"{name}.c"]
    mutant = build(port, sources, ["-DSAVING_SELECTORS"], guard)
    found = outcome(mutant, host_value(sources))
    # Newer releases no longer shorten that live range.
    is_needed = guard != "barriers" or " 4.2." in call(["sdcc", "--version"], CASES)
    assert found == "wrong, stopped" or (found == "right, passed" and not is_needed)


@pytest.mark.parametrize("port", [*TARGETS, "sm83"])
def test_no_select_for_a_plain_pointer_can_be_deleted(port):
    original = build(port, [CASES / "constructs" / "pointer_holders.c"], [])
    assert not original.is_stopped()
    found = {place: m.is_stopped() for place, m in mutants(original, DELETED, Random(1))}
    assert len(found) > 10 and [place for place in found if not found[place]] == []


def test_a_read_of_a_shadow_that_sdcc_moves_is_stopped(tmp_path):
    (tmp_path / "a.c").write_text(
        BANKS + "b0 char x; b1 char y; extern char now; void map(char);\n"
        "void f(void) { char was; x++; was = now; y++; map(was); }\n"
    )
    assert not build("hc08", [tmp_path / "a.c"], []).is_stopped()
    ((assembly, facts),) = build("hc08", [tmp_path / "a.c"], [], "anchors").files
    is_moved = assembly.index("lda\t_now") > assembly.index("jsr\t_s1")
    found = ["'now' in f() may hold" in fault.message for fault in check(assembly, facts).faults]
    assert found == [True] * is_moved
    assert is_moved or " 4.2." not in call(["sdcc", "--version"], CASES)


@pytest.mark.parametrize("port", TARGETS)
def test_no_select_of_a_managed_window_can_be_deleted(port):
    sources, model = [TESTDATA / "managed" / "ordinary.c"], TESTDATA / "managed" / "board.toml"
    original = build(port, sources, ["--pcsp-manage", f"--pcsp-model={model}"])
    assert outcome(original, host_value(sources)) == "right, passed"
    stopped = [mutant.is_stopped() for _, mutant in mutants(original, DELETED, Random(1))]
    assert len(stopped) > 10 and all(stopped)


def test_a_quick_run_on_random_programs_misses_nothing(capsys):
    main(["-n", "1", "--first", "6", "--ports", "hc08", "--selects", "5"])
    rows = [row.split("|")[2:6] for row in capsys.readouterr().out.splitlines()[2:]]
    stopped, missed, _, _ = (sum(map(int, column)) for column in zip(*rows, strict=True))
    assert stopped >= 3 and not missed


def test_code_in_a_bank_needs_no_select_for_a_pointer_into_it(tmp_path):
    (tmp_path / "a.c").write_text(
        '#define BANK 2\n#include "code_banks.h"\nextern R0 uint8_t table[4]; void other(void);\n'
        "uint8_t get(uint8_t i) BANKED { const uint8_t *p = (const uint8_t *)table;"
        " other(); return p[i]; }\n"
    )
    built = build("z80", [tmp_path / "a.c"], [])
    assert not built.is_stopped()
    ((assembly, facts),) = built.files
    elsewhere = {label: body._replace(resident=()) for label, body in facts.bodies.items()}
    assert check(assembly, facts._replace(bodies=elsewhere)).faults


def compile_spoiling(times, folder):
    """Build COPY, with the select of b1 lost from the first few of SDCC's runs."""
    (folder / "a.c").write_text(COPY)
    line = parse_command_line(["-mz80", "-c", str(folder / "a.c"), "-o", str(folder / "a.rel")])
    source, finish, spoilt = open_source(line, line.sources[0]), compiler.finish_assembly, []

    def spoil(*arguments):
        spoilt.append(len(spoilt) < times)
        return finish(*arguments).replace("call\t_s1", "nop" if spoilt[-1] else "call\t_s1")

    found = preprocess(source.toolchain, line, source.path)
    with patch.object(compiler, "finish_assembly", spoil), patch("gc.freeze"):
        return build_banked(source.toolchain, line, source.settings, found, None), spoilt


def test_a_fault_stops_the_build_and_leaves_no_file(tmp_path):
    with pytest.raises(PcspError, match=r"a\.c:4: .*'y' in f\(\) needs b1, but on some path b0"):
        compile_spoiling(100, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["a.c"]


def test_another_effort_is_tried_first(tmp_path):
    assert compile_spoiling(1, tmp_path) == (0, [True, False])
    assert "call\t_s1" in (tmp_path / "a.asm").read_text()


def test_the_tied_accesses_are_reported(tmp_path):
    done = run([OURS, "-mz80", "-c", "--pcsp-stats", "a.c"], tmp_path, {"a.c": COPY})
    assert b"2 accesses verified in the assembly" in done.stderr
    assert done.files["a.asm"].endswith(b"2 accesses tied to a bank and verified\n")
    record, objects = tmp_path / f"a.rel{stats.SUFFIX}", [str(tmp_path / "a.rel")]
    before = stats.total(objects)
    older = json.loads(record.read_text())
    assert older.pop("tied") == before.tied == 2
    record.write_text(json.dumps(older))
    assert stats.total(objects) == before._replace(tied=0)
