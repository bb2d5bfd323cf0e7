"""`check` and `model` as a user runs them, and what the audit tells other code."""

# ruff: noqa: E501 (one C function a line reads best)
import json
import shutil
from pathlib import Path

import pytest

from scripts import mutate_selects
from sdcc_pcsp.cli import main
from sdcc_pcsp.lint.rules import RULES
from sdcc_pcsp.lint.values import Mark
from tests.lint.harness import run

DATA = Path(__file__).parents[2] / "testdata"
F120 = "#include <C8051F120.h>\n"


@pytest.fixture
def check(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(DATA / "check", tmp_path, dirs_exist_ok=True)

    def call(*arguments, text=None):
        if text is not None:
            Path("a.c").write_text(text)
        status = main(["check", *arguments, *["a.c"] * (text is not None)])
        return status, *capfd.readouterr()

    return call


def findings(check, *arguments, text=None):
    return json.loads(check("--format", "json", *arguments, text=text)[1])["findings"]


def test_text_shows_the_line_and_the_path(check):
    status, out, err = check("logger.c")
    assert status == 1
    assert out.splitlines()[-6:] == [
        "logger.c:18:5: error: SBUF0 is on page 0x00, but page 0x0F is selected [wrong-bank]",
        "   18 |     SBUF0 = byte;",
        "      |     ^",
        "    logger.c:7: page 0x0F is selected here",
        "    logger.c:8: `leds == P4` is true",
        "    logger.c:9: light() returns here",
    ]
    assert "1 error, 1 warning, 0 notes" in err


def test_json_keeps_its_messages_when_lines_move(check):
    text = Path("logger.c").read_text()
    document = json.loads(check("--format", "json", text=text)[1])
    assert (document["format"], document["version"]) == ("sdcc-pcsp-findings", 1)
    moved = findings(check, text="\n\n" + text)
    assert [f["function"] for f in moved] == ["light", "log_byte"]
    for old, new in zip(document["findings"], moved, strict=True):
        assert (old["message"], old["line"] + 2) == (new["message"], new["line"])


def test_strictness(check):
    unknown, idle = (
        F120 + "void f(void) { P4 = 1; }",
        F120 + "void f(void) { SFRPAGE = 1; SFRPAGE = 1; }",
    )
    assert check(text=unknown)[:2] == (0, "")
    assert check("--enable", "unknown-bank", text=unknown)[0] == 0
    assert check("--enable", "unknown-bank", "--strict", text=unknown)[0] == 1
    assert check("--strict", text=idle)[0] == 0
    assert check("--fail-on", "note", text=idle)[0] == 1
    assert check("--disable", "wrong-bank", "logger.c")[0] == 0


def test_redundant_selects(check):
    text = """void to(char p) { SFRPAGE = p; }
        void f(char c) {
            SFRPAGE = 1;
            SFRPAGE = 15; P4 = 1;
            if (c) SFRPAGE = 15; else SFRPAGE = 0;
            SFRPAGE = 15; P4 = 2;
            to(15);
        }
        void main(void) { SFRPAGE = 0; TMR2CN = 1; }"""
    found = [(f["rule"], f["line"], f["bytes"]) for f in findings(check, text=F120 + text)]
    assert found == [("redundant-select", *each) for each in ((4, 3), (6, 3), (8, 6))]


@pytest.mark.parametrize(
    ("lines", "left"),
    [
        ("P4 = 1; // sdcc-pcsp: ignore wrong-bank\nP5 = 1;", 1),
        ("/* sdcc-pcsp: ignore because it is a test */\nP4 = 1;\nP5 = 1;", 1),
        ("P4 = 1; /* sdcc-pcsp: ignore cross-bank */\nP5 = 1;", 2),
    ],
)
def test_a_comment_suppresses_one_finding(lines, left, check):
    assert len(findings(check, text=f"{F120}void main(void) {{\n{lines}\n}}")) == left


def test_source_stays_text(check):
    out = check(text=F120 + "void main(void) { P4 = 1; /* \x1b[31m [red] */ }")[1]
    assert "/* ?[31m [red] */" in out


@pytest.mark.parametrize(
    ("arguments", "text", "words"),
    [
        (["missing.c"], None, "no such file"),
        ([], "void f(void) { x = ; }", "cannot compile"),
        ([], '#include "absent.h"', "absent.h"),
        (["--pcsp-model=nothing"], "int x;", "no model is named"),
        (["--compile-commands", "device.h"], None, "not valid JSON"),
    ],
)
def test_could_not_check(arguments, text, words, check):
    status, out, err = check(*arguments, text=text)
    assert (status, out) == (2, "")
    assert words in err


def test_a_drafted_model_gives_what_the_header_gives(check):
    text = '#include "device.h"\nvoid main(void) { RUN = 1; PIN7 = 1; SFRPAGE = 15; PORT = COUNT; }'
    assert main(["model", "device.h", "-o", "board.toml"]) == 0
    found = findings(check, "--pcsp-model=board.toml", text=text)
    assert sorted(f["message"].split()[0] for f in found) == ["COUNT", "PIN7"]
    assert found == findings(check, text=text)


def test_a_model_of_ones_own(check):
    text = """__sfr __at(0x9A) PAGE; __sfr __at(0x9B) KEY; __sfr __at(0x91) TIMER; __sfr __at(0x92) PORT;
        __sfr __at(0x93) UART; __xdata char history[4];
        static void fill(__xdata char *p) { *p = 0; }
        void tick(void) __interrupt(1) { UART = 1; }
        void main(void) {
            KEY = 0x5A; PAGE = 0x10; TIMER = UART = PORT; KEY = 0x5A; PAGE = 0x20;
            PORT = 1;
            *(volatile __xdata char *)0xFF00 = 3; fill(history); *(volatile __xdata char *)0xFF00 = 2;
            fill(history);
        }"""
    found = findings(check, f"--pcsp-model={DATA / 'formats/v1/model-every-key.toml'}", text=text)
    assert [f["line"] for f in found] == [4, 7, 9]


def test_a_database_and_its_mutants(check, capfd):
    text = F120 + "void main(void) { SFRPAGE = 15; P4 = 1; SFRPAGE = 0; TR2 = 1; SFRPAGE = 1; }"
    Path("a.c").write_text(text)
    entry = {"directory": ".", "command": "sdcc -mmcs51 -c a.c -o a.rel", "file": "a.c"}
    tool = {"directory": ".", "arguments": ["/usr/bin/gcc", "-c", "tool.c"], "file": "tool.c"}
    Path("compile_commands.json").write_text(json.dumps([entry, tool]))
    assert check("compile_commands.json")[:2] == (0, "")
    mutate_selects.main(["compile_commands.json"])
    assert capfd.readouterr().out.split("\n")[2].replace("|", "").split() == [*"32001", "67%"]


def test_the_bank_at_each_point(tmp_path):
    text = "void g(void);\nchar f(void) { char s = SFRPAGE; SFRPAGE = 15; g(); SFRPAGE = s; return P4; }"
    result = run(tmp_path, F120 + text, rules=RULES)
    (routine,), (cell,) = result.routines, result.cells
    first, second = (select.node for select in result.selects(routine))
    call, _, leaving = routine.function.body.body[2:]
    assert (result.before(first, cell), result.after(first, cell)) == ({Mark.ENTRY}, {15})
    assert (result.before(call.expr, cell), result.before(second, cell)) == ({15}, {None})
    assert result.before(leaving, cell) == {Mark.ENTRY}
    assert [place.banks for place in result.needs(leaving.expr.operands[0])] == [{15}]
