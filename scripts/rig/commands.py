"""Run the tools that the rig needs, and turn their failures into one exception."""

from __future__ import annotations

import shlex
import subprocess
from collections.abc import Sequence
from pathlib import Path

from scripts.rig.forked import FORKED, run_forked

TIMEOUT_SECONDS = 300


class BuildError(Exception):
    """A tool rejected the program. A tool that is missing raises FileNotFoundError instead."""


def call(command: Sequence[str], cwd: Path, stdin: str = "") -> str:
    """Return what `command` writes to its standard output."""
    if command[0] in FORKED:
        done = run_forked(command[1:], cwd, TIMEOUT_SECONDS)
    else:
        done = _run(command, cwd, stdin)
    if done.returncode:
        raise BuildError(f"{shlex.join(command)}\n{done.stdout}{done.stderr}")
    return done.stdout


def _run(command: Sequence[str], cwd: Path, stdin: str) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command,
            cwd=cwd,
            input=stdin,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=TIMEOUT_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise BuildError(f"{shlex.join(command)}\nno answer in {TIMEOUT_SECONDS} s") from None
