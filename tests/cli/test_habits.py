"""What every command does alike."""

import os
import pty
import subprocess

import pytest

from scripts.rig import BOARD, TESTDATA
from sdcc_pcsp.__main__ import COMPLETION_VARIABLE
from sdcc_pcsp.cli import commands
from sdcc_pcsp.subcommands import SUBCOMMANDS
from tests.driver.harness import OURS, run

FLAGS = ["-mz80", f"-I{BOARD}"]
CASES = [str(TESTDATA / "cases" / name) for name in ("rare_branch.c", "helper_call.c")]


def on_a_terminal(arguments, stream, **variables):
    """What a command writes to `stream` when that is a terminal."""
    reader, writer = pty.openpty()
    streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, stream: writer}
    environ = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    process = subprocess.Popen(
        [OURS, *arguments], env=environ | {"TERM": "xterm"} | variables, **streams
    )
    os.close(writer)
    output = b""
    try:
        while chunk := os.read(reader, 1 << 16):
            output += chunk
    except OSError:  # how Linux ends a terminal's output
        pass
    os.close(reader)
    assert process.wait() == 0
    return output


def test_the_entry_point_knows_every_command():
    assert [commands.get_command(None, name).name for name in SUBCOMMANDS] == list(SUBCOMMANDS)


@pytest.mark.parametrize("name", ["", *sorted(SUBCOMMANDS)])
def test_help_has_an_example(name, tmp_path):
    result = run([OURS, *name.split(), "--help"], tmp_path)
    assert result.status == 0
    assert f"sdcc-pcsp {name}".encode() in result.stdout.partition(b"Example")[2]


def test_colour_is_for_terminals_that_want_it(tmp_path):
    explain = ["explain", *FLAGS, CASES[0]]
    assert b"\x1b[36m" in on_a_terminal(explain, "stdout")
    assert b"\x1b[36m" not in on_a_terminal(explain, "stdout", NO_COLOR="1")
    assert b"\x1b" not in run([OURS, *explain], tmp_path).stdout


def test_progress_is_for_terminals(tmp_path):
    summarise = ["summarise", *FLAGS, *CASES]
    assert b"Summarising" in on_a_terminal(summarise, "stderr")
    assert run([OURS, *summarise], tmp_path).stderr == b""


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([OURS, "place", *FLAGS, CASES[0]], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert done.stderr == b""


@pytest.mark.parametrize(
    ("words", "offered"), [("pl", b"place"), ("place --format j", b"json"), ("place ma", b"file,")]
)
def test_shell_completion(words, offered, tmp_path):
    asked = {"COMP_WORDS": f"sdcc-pcsp {words}", "COMP_CWORD": len(words.split())}
    result = run([OURS], tmp_path, **{COMPLETION_VARIABLE: "bash_complete"}, **asked)
    assert offered in result.stdout
