"""SDCC confirms the types that we rely on: a wrong guess is refused, and a right one is free."""

import re
import sys

import pytest

from scripts.rig import BOARD, TARGETS, TESTDATA
from scripts.rig.commands import call
from sdcc_pcsp.cli import options
from sdcc_pcsp.driver.compiler import compile_handoff
from sdcc_pcsp.driver.sources import open_source
from tests import translating
from tests.driver.harness import OURS, STOCK, run, write

BANKS = "void s0(void); void s1(void); __addressmod s0 b0; __addressmod s1 b1; b1 long out;\n"

# An SDCC of another mind: it compiles another text than it preprocessed.
UNHEARD_OF = f"""#!/bin/sh
for word; do case $word in */sdcc-pcsp-*.c) sed -i "$CHANGE" "$word";; esac; done
exec "{STOCK}" "$@"
"""


@pytest.mark.parametrize(
    ("declarations", "value", "change"),
    [
        ("enum { K = 1000 }; b0 int a;", "a * K", "s/K = 1000/K = 1000L/"),
        ("enum e { A = 1, B, C }; b0 enum e a;", "a", "s/A = 1/A = -1/"),
        ("enum e { A = 1, B, C }; b0 enum e a;", "a", "s/A = 1/A = 1000/"),
        ("enum e { A = 1, B, C }; enum e f(void); b0 char a;", "a ? f() : f()", "s/A = 1/A = -1/"),
        ("b0 struct { signed wide : 16; } s;", "s.wide", "s/signed wide/unsigned wide/"),
        ("typedef int T; b0 T *b0 p;", "p[1] >> 1", "s/typedef int/typedef unsigned/"),
        ("typedef int T; b0 T a; b0 long b;", "(T)b + a", "s/typedef int/typedef float/"),
    ],
)
@pytest.mark.parametrize("command", ["-c", "--vc --Werror -c", "place --format c"])
def test_a_type_that_sdcc_does_not_share_is_refused(declarations, value, change, command, tmp_path):
    statement = f"out += ({value});"
    write(tmp_path, {"other/sdcc": UNHEARD_OF})
    (tmp_path / "other/sdcc").chmod(0o755)
    files = {"main.c": f"{BANKS}{declarations}\nvoid g(void) {{ {statement} }}\n"}
    line, sdcc = [OURS, *command.split(), "-mz80", "main.c"], tmp_path / "other/sdcc"
    refused = run(line, tmp_path, files, SDCC_PCSP_SDCC=sdcc, CHANGE=change)
    assert refused.status and "main.rel" not in refused.files
    assert re.match(rb"main.c.3\)? ?: error: SDCC .* another type than", refused.stderr)
    if command == "-c":
        assert run(line, tmp_path, SDCC_PCSP_SDCC=sdcc, CHANGE="").status == 0


@pytest.mark.parametrize("port", TARGETS)
def test_confirmations_leave_the_code_as_it_is(port):
    path = str(TESTDATA / "cases" / "constructs" / "expressions.c")
    line = options.command_line([f"-m{port}", f"-I{BOARD}", "--no-c-code-in-asm", path])
    source = open_source(line, path)
    handoff = source.translate().handoff
    assert "_Generic" in handoff.confirmed and "_Generic" not in handoff.code
    confirmed, plain = (
        re.sub(";.*", "", compile_handoff(source.toolchain, line, path, each).assembly)
        for each in (handoff, handoff._replace(confirmed=""))
    )
    assert "_run" in plain and confirmed == plain


@pytest.mark.parametrize("port", TARGETS)
def test_strings_can_be_confirmed(port, tmp_path):
    body = 'void f(void) { take(x0 ? "a" : "b", x1); x0 = "abc"[x1] + y1; }'
    (tmp_path / "main.c").write_text(f"{translating.BANKS} void take(const char *, char); {body}\n")
    call([sys.executable, "-m", "sdcc_pcsp", f"-m{port}", "-S", "main.c"], tmp_path)
    assert "_s1" in (tmp_path / "main.asm").read_text()
