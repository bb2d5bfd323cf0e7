"""No command, with any flags and any SDCC, writes to or removes a source or a header."""

import json
import shlex
import sys

import pytest

from tests.driver.harness import BANKED, OURS, PLAIN, project, run, write

COMMANDS = ["check", "place", "explain", "summarise", "lospre", "regalloc"]

# Notes how the preprocessor is called, and then runs the real one.
SPY = f"""#!{sys.executable}
import json, os, sys
with open(os.environ["CALLS"], "a") as calls:
    print(json.dumps(sys.argv[1:]), file=calls)
os.execvp("sdcpp", ["sdcpp", *sys.argv[1:]])
"""


@pytest.mark.parametrize("command", ["-c", *COMMANDS])
@pytest.mark.parametrize("flags", ["-MMD", "-MD -Wp,-MP", "-MMD -Wp-MF,other.d"])
def test_our_own_runs_name_no_output_to_the_preprocessor(command, flags, tmp_path):
    """Whether -MD takes a name depends on the release, so no form of it is safe in all."""
    write(tmp_path, {"kit/bin/sdcpp": SPY})
    (tmp_path / "kit/bin/sdcpp").chmod(0o755)
    variables = {"SDCC_HOME": tmp_path / "kit", "CALLS": tmp_path / "calls"}
    line = [OURS, command, "-mz80", *flags.split(), "main.c"]
    assert run(line, tmp_path / "work", project(BANKED), **variables).status == 0
    calls = [json.loads(call) for call in (tmp_path / "calls").read_text().splitlines()]
    assert calls
    assert not [word for call in calls for word in call if word in ("-MD", "-MMD", "-MF", "-o")]


@pytest.mark.parametrize("main", [PLAIN, BANKED], ids=["plain", "banked"])
@pytest.mark.parametrize("stale", [{}, {"main.d": "stale:\n"}], ids=["first", "again"])
def test_a_dependency_file_is_written_and_the_source_stays(main, stale, tmp_path):
    result = run([OURS, *shlex.split("-mz80 -MMD -c main.c")], tmp_path, project(main) | stale)
    assert result.status == 0 and result.files["main.c"] == main.encode()
    assert result.files["main.d"] == b"main.rel: main.c config.h\n"
