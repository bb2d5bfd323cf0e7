"""No command, with any flags and any SDCC, writes to or removes a source or a header."""

import json
import shlex
import sys

import pytest

from sdcc_pcsp import cli
from tests.driver.harness import BANKED, OURS, PLAIN, claiming, project, run, write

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


OPTIONS = [
    "-MD",
    "-MMD -MP",
    "-MM",
    "-MMD -Wp,-MP -o out/x.o",
    "-MMD -o 'my out/'",
    "-MMD -o 'x.o main.c'",
    "-MMD -o 'x extra.h'",
    "-Wp,-MD,x.d",
    "-Wp,-MMD,-MF,x.d",
    "-Wp-MMD -Wp-MF -Wpx.d",
    "-Wp,-MD,main.c",
    "-Wp,-M,-MF,config.h",
    "-Wp,-o,main.c",
    "-Wp,--output=extra.h",
    "-Wp,extra.h",
    "-Wp,--include,extra.h",
    "-Wp,-I --include extra.h",
    "--include 'config.h extra.h'",
    "-include extra.h -std=c99",
    "-o main.c",
    "-o config.h",
    "-o extra.h",
    "-o out/../table.lst",
    "-o link",
    "-o table.rel --debug",
    "-S -o main.c",
    "-E -o config.h",
    "-M -o extra.h",
    "-x c table.lst -o table.rel",
    "-Wa,extra.h",
    "--pcsp-disable -o table.rel",
    "--pcsp-stats --pcsp-dump --pcsp-dump-instances=. --dump-i-code -V",
]
RUNS = [(["-c"], PLAIN), (["-c"], BANKED), ([], BANKED), *(([name], BANKED) for name in COMMANDS)]


@pytest.mark.parametrize("flags", OPTIONS)
def test_every_input_keeps_its_bytes(flags, tmp_path, monkeypatch):
    for number, (command, main) in enumerate(RUNS):
        folder = tmp_path / str(number)
        files = project(f'#include "table.lst"\n{main}') | {"table.lst": "extern int table[];\n"}
        write(folder, files | {"main.d": "stale:\n", "x.d": "stale:\n"})
        (folder / "link").symlink_to("main.c")
        line = [*command, "-mz80", *shlex.split(flags), "main.c"]
        if command and command[0] in COMMANDS:
            monkeypatch.chdir(folder)
            cli.main(line)
        else:
            assert b"Traceback" not in run([OURS, *line], folder).stderr
        assert {name: (folder / name).read_text() for name in files} == files, line


@pytest.mark.parametrize(
    "line",
    [
        "check main.c --output extra.h",
        "check main.c --baseline extra.h --update-baseline",
        "place main.c --format c -o config.h",
        "lospre main.c --format c -o main.c",
        "model gameboy -o extra.h",
        "--c1mode -o main.c",
        "-E main.c -o extra.h",
        "place main.c --format c -o extra.h",
        "main.rel -o main.c",
    ],
)
def test_no_other_output_replaces_a_source(line, tmp_path):
    result = run([OURS, *line.split()], tmp_path, project(BANKED))
    assert result.status and b"write somewhere else" in result.stderr
    assert result.files == {name: text.encode() for name, text in project(BANKED).items()}


@pytest.mark.parametrize(
    "line", ["-E main.c", "-E -Wp,-P main.c", "place --format c main.c", "lospre --format c main.c"]
)
def test_generated_c_can_be_generated_again(line, tmp_path):
    for _ in range(2):
        result = run([OURS, *line.split(), "-o", "made.c"], tmp_path, project(BANKED))
        assert result.status == 0 and b"cell" in result.files["made.c"]


@pytest.mark.parametrize(
    ("version", "flag", "advice"),
    [
        ("4.6.0", "-Wp,-MMD,x.d", b"write -Wp,-MMD,-MF,FILE"),
        ("4.2.0", "-Wp,-MMD,-MF,x.d", b"write -Wp,-MMD,FILE"),
    ],
)
def test_another_releases_dependency_flag_is_refused(version, flag, advice, tmp_path):
    sdcc = claiming(version, tmp_path)
    result = run([OURS, sdcc, flag, "-c", "main.c"], tmp_path / "work", project(PLAIN))
    assert result.status == 1 and advice in result.stderr
    assert result.files.keys() == project(PLAIN).keys()
