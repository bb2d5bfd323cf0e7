"""Runs sdcc-pcsp in a fork of this process, which spares each compile the start of Python.

The child goes through the same entry point as the command, and leaves nothing behind in us.
"""

from __future__ import annotations

import functools
import gc
import importlib
import os
import pkgutil
import signal
import sys
import tempfile
import traceback
from collections.abc import Sequence
from pathlib import Path
from subprocess import CompletedProcess
from typing import IO, NoReturn

import sdcc_pcsp
from scripts.rig.ports import BOARD, TESTDATA
from sdcc_pcsp.__main__ import main
from sdcc_pcsp.driver.arguments import parse_command_line
from sdcc_pcsp.driver.sources import open_source

# As the start of a command, this has `commands.call` fork. It is not for a process with threads.
FORKED = ("sdcc-pcsp (forked)",)

# A compile needs none of these, and each module makes a fork slower.
_LEFT_TO_THE_CHILD = ("cli", "lint", "report", "c_graphs", "passes.lospre", "passes.registers")


def run_forked(arguments: Sequence[str], cwd: Path, seconds: int) -> CompletedProcess[str]:
    _warm_up()
    with (
        tempfile.TemporaryFile("w+", errors="replace") as output,
        tempfile.TemporaryFile("w+", errors="replace") as errors,
    ):
        child = os.fork()
        if not child:
            _be_the_compiler(arguments, cwd, seconds, output, errors)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        output.seek(0)
        errors.seek(0)
        return CompletedProcess(arguments, status, output.read(), errors.read())


def _be_the_compiler(
    arguments: Sequence[str], cwd: Path, seconds: int, output: IO[str], errors: IO[str]
) -> NoReturn:
    status = 1
    try:
        os.dup2(output.fileno(), 1)
        os.dup2(errors.fileno(), 2)
        sys.stdout, sys.stderr = output, errors
        os.chdir(cwd)
        signal.alarm(seconds)
        status = main(list(arguments))
    except Exception:
        traceback.print_exc()
    finally:
        output.flush()
        errors.flush()
        os._exit(status)


@functools.cache
def _warm_up() -> None:
    """Import the compiler, and have it fill its caches of patterns, models and tables."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for module in pkgutil.walk_packages(sdcc_pcsp.__path__, "sdcc_pcsp."):
        if not module.name.removeprefix("sdcc_pcsp.").startswith(_LEFT_TO_THE_CHILD):
            importlib.import_module(module.name)
    sample = str(TESTDATA / "workloads" / "maze.c")
    open_source(parse_command_line(["-mz80", f"-I{BOARD}", sample]), sample).translate()
    gc.freeze()
