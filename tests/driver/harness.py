"""Runs one command line under stock SDCC and under the wrapper, each in a folder of its own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from sdcc_pcsp.driver.toolchain import Toolchain

STOCK = shutil.which("sdcc")
OURS = shutil.which("sdcc-pcsp", path=Path(sys.executable).parent)
RELEASE = Toolchain(STOCK).release()
DEPENDENCY_FLAG = "-Wp,-MD," if RELEASE.has_old_preprocessor else "-Wp,-MD,-MF,"

PLAIN = '#include "config.h"\nint total = VALUE;\nvoid main(void) { total++; }\n'
BANKED = """#include "config.h"
#ifndef __SDCC_mcs51
#define __xdata
#endif
char latch;
void select0(void) { latch = 0; }
__addressmod select0 bank0;
bank0 __xdata char cell;
void main(void) { cell = VALUE; }
"""


class Result(NamedTuple):
    status: int
    stdout: bytes
    stderr: bytes
    files: dict[str, bytes]


def project(main):
    files = dict.fromkeys(("main.c", "my src/a-b.c", "main.txt"), main)
    files |= dict.fromkeys(("config.h", "my src/config.h"), "#define VALUE 3\n")
    return files | {"out/keep": "", "my out/keep": "", "extra.h": "typedef int extra;\n"}


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)


def run(command, folder, files=None, stdin=b"", **variables):
    write(folder, files or {})
    environ = os.environ | {name: str(value) for name, value in variables.items()}
    done = subprocess.run(command, cwd=folder, env=environ, input=stdin, capture_output=True)
    made = {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }
    return Result(done.returncode, done.stdout, done.stderr, made)


def both(arguments, folder, files, stdin=b""):
    """Stock's result and ours. Ours must leave nothing among the temporary files."""
    scratch = folder / "scratch"
    scratch.mkdir()
    stock = run([STOCK, *arguments], folder / "stock", files, stdin)
    ours = run([OURS, *arguments], folder / "ours", files, stdin, TMPDIR=scratch)
    assert not list(scratch.iterdir())
    return stock, ours


def claiming(version, folder):
    """The path of an SDCC that works as the real one does, but says that it is `version`."""
    banner = f"SDCC : mcs51/z80 {version} #1 (Linux)"
    script = f'#!/bin/sh\n[ "$1" = --version ] && exec echo "{banner}"\nexec "{STOCK}" "$@"\n'
    write(folder, {"claiming/sdcc": script})
    (folder / "claiming/sdcc").chmod(0o755)
    return str(folder / "claiming/sdcc")
