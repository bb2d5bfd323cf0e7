"""The order that we take arguments to be evaluated in is the one in SDCC's assembly."""

import re

import pytest

from scripts.rig.commands import call
from tests.translating import parse

DECLARED = "char a(void); char b(void); char c(void); extern volatile char v; "


@pytest.mark.parametrize("flags", ["-mz80", "-msm83", "-mhc08", "-mmcs51", "-mmcs51 --stack-auto"])
@pytest.mark.parametrize(
    "callee",
    [
        "void f(char, char, char);",
        "void f(char, char, char) REENTRANT;",
        "void f(char, char, ...);",
        "\n#pragma stackauto\nvoid f(char, char, char);",
    ],
)
@pytest.mark.parametrize("arguments", ["a(), b(), c()", "a(), v, c()", "a(), v + 1, c()"])
def test_arguments(flags, callee, arguments, tmp_path):
    callee = callee.replace("REENTRANT", "" if flags in ("-mz80", "-msm83") else "__reentrant")
    code = f"{DECLARED}{callee} void g(void) {{ f({arguments}); }}\n"
    (tmp_path / "main.c").write_text(code)
    call(["sdcc", *flags.split(), "-S", "--no-c-code-in-asm", "main.c"], tmp_path)
    body = (tmp_path / "main.asm").read_text().split("\n_g:")[1]
    unit = parse(code, flags, opening="")
    ours = [unit.quote(node)[0] for node in unit.functions["g"].calls[0].in_evaluation_order()]
    assert ours == re.findall(r"\b_([abcvf])\b", body)
