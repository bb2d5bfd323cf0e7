"""Without banks, everything is stock's, byte for byte."""

import shlex
import sys

import pytest

from tests.driver.harness import DEPENDENCY_FLAG, OURS, PLAIN, STOCK, both, project, run


@pytest.mark.parametrize(
    "line",
    [
        "main.c",
        "-mz80 -c main.c",
        "main.c -c -mhc08 --debug",
        "-mz80 -S main.c -o out/x.s",
        "-mstm8 -c main.c",
        "-E main.c",
        "-E -dM main.c",
        "-M main.c",
        "-MM main.c",
        "-MMD -MP -c main.c",
        "-MMD -c main.c",
        "-MMD -Wp,-MP -c main.c -o out/x.c.rel",
        "-MD -c main.c -o out/",
        "-MMD -c main.c -o out/a,b.rel",
        f"{DEPENDENCY_FLAG}out/x.dep -c main.c",
        "-mz80 -c main.c -o out/x.o --debug",
        "-c 'my src/a-b.c' -o 'my out/'",
        "-D A=1 -I out --include extra.h --code-loc 0x100 --disable-warning 85 -c main.c",
        "-x c -c main.txt",
        "-V --verbose -c main.c",
        "--print-search-dirs",
        "--version",
        "-mz80 --help",
        "--no-such-option -c main.c",
        "-mnone -c main.c",
        "-c missing.c",
        "-c main.c -o",
        "-c main.c extra.h main.txt",
        "--use-stdout --vc -Dtotal=1 -c main.c",
        "--include missing.h -c main.c",
    ],
)
def test_same_as_stock(line, tmp_path):
    stock, ours = both(shlex.split(line), tmp_path, project(PLAIN))
    assert ours == stock


def test_link_only(tmp_path):
    files = run([STOCK, "-c", "main.c"], tmp_path / "first", project(PLAIN)).files
    stock, ours = both(["main.rel", "-o", "out/image.hex"], tmp_path, files)
    assert ours == stock and "out/image.hex" in ours.files


@pytest.mark.parametrize("line", ["--c1mode -o x.asm", "-x c -S /dev/stdin -o x.asm"])
def test_standard_input_still_reaches_stock(line, tmp_path):
    stock, ours = both(line.split(), tmp_path, project(PLAIN), stdin=b"int counter;\n")
    assert ours == stock and b"_counter" in ours.files["x.asm"]


def test_nothing_slow_is_imported(tmp_path):
    command = [sys.executable, "-X", "importtime"]
    files = project(PLAIN) | {"sdcc-pcsp.toml": 'version = 1\nskip = [\n  "old.c",\n]\n'}
    bare = run([*command, "-c", "import re"], tmp_path, files)
    ours = run([*command, OURS, "-c", "main.c"], tmp_path)

    def modules(result):
        return {line.rpartition("|")[2].strip() for line in result.stderr.decode().splitlines()}

    added = {name for name in modules(ours) - modules(bare) if not name.startswith("sdcc_pcsp")}
    assert added <= {"__future__", "select"}
