"""What cannot be read is an error in every command, never a file without selects."""

import pytest

from sdcc_pcsp import cli
from tests.driver.harness import BANKED, OURS, PLAIN, both, project, run

C = "void s0(void); __addressmod s0 b0;\nb0 int x;\nint f(void) { return x; }\n"
COMMANDS = ["place", "explain", "summarise", "check", "lospre", "regalloc"]


@pytest.fixture
def refusal(tmp_path, capfd, monkeypatch):
    def said(command, content):
        monkeypatch.chdir(tmp_path)
        (tmp_path / "a.c").write_bytes(content)
        status = cli.main([command, "-mz80", "a.c"])
        out, err = capfd.readouterr()
        assert (status, out) == (cli.COULD_NOT_RUN, "")
        return err

    return said


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command(command, refusal):
    assert "a.c:1: error: this file is UTF-16" in refusal(command, C.encode("utf-16"))
    assert "a.c:4: " in refusal(command, f"{C}this is not C;\n".encode())


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (C.encode("utf-16-be"), "a.c:1: error: this file is UTF-16"),
        (C.encode("utf-32-le"), "a.c:1: error: this file is UTF-32"),
        (bytes(512), "a.c:1: error: this file is not text"),
        (b'#include "wide.h"\n' + C.encode(), "wide.h:1: error: this file is UTF-16"),
        (f"{C}int g(void) {{ return 1 +; }}\n".encode(), "a.c:4: "),
        (f"{C}MISSING_MACRO(y);\n".encode(), "a.c:4: "),
        (f"{C}extern unknown_t y;\n".encode(), "a.c:4: "),
    ],
)
def test_each_kind(content, words, refusal, tmp_path):
    (tmp_path / "wide.h").write_text("#define N 1\n", "utf-16-le")
    assert words in refusal("place", content)


def test_a_stray_zero_does_no_harm(tmp_path, capfd):
    (tmp_path / "a.c").write_text(f"int a;\0\n{C}")
    assert cli.main(["place", "-mz80", str(tmp_path / "a.c")]) == 0
    assert "1 select, checked" in capfd.readouterr().out


def test_a_compile_with_banks_names_the_cause(tmp_path):
    result = run([OURS, "-c", "main.c"], tmp_path, project(BANKED.encode("utf-16")))
    assert result.status == 1 and result.stderr.startswith(b"main.c:1: error: this file is UTF-16")


def test_a_compile_without_banks_fails_as_stock_does(tmp_path):
    stock, ours = both(["-c", "main.c"], tmp_path, project(PLAIN.encode("utf-16")))
    assert ours == stock and stock.status
