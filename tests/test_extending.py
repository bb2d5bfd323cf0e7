"""Follows docs/architecture.md on a copy of the package: one file and one line each."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]


def extended(folder, heading, source, *arguments):
    """What the command prints for `source`, once the steps under a heading have been taken."""
    section = (ROOT / "docs" / "architecture.md").read_text().split(f"## {heading}\n")[1]
    steps = r"Write `(.*?)`:\s+```python\n(.*?)```\s+Add `(.*?)` to `(\w+)` in `(.*?)`"
    path, code, line, table, home = re.search(steps, section, re.S).groups()
    package = shutil.copytree(ROOT / "sdcc_pcsp", folder / "sdcc_pcsp")
    (package / path).write_text(code)
    text = (package / home).read_text()
    (package / home).write_text(re.sub(rf"(?m)^{table} = .$", rf"\g<0>\n    {line}", text))
    (folder / "main.c").write_text(source)
    command = [sys.executable, "-m", "sdcc_pcsp", *arguments, "-mmcs51", "main.c"]
    environ = os.environ | {"PYTHONPATH": str(folder)}
    return subprocess.check_output(command, cwd=folder, env=environ, text=True)


def test_a_lint_rule(tmp_path):
    source = "#include <C8051F120.h>\nvoid f(unsigned char page) { SFRPAGE = page; P4 = 1; }\n"
    printed = extended(tmp_path, "Adding a lint rule", source, "check")
    assert "note: P4 is on page 0x0F [run-time-bank]" in printed


def test_a_pcsp_pass(tmp_path):
    source = "char radio; void f(char n) { while (n--) radio++; }\n"
    printed = extended(tmp_path / "a", "Adding a PCSP pass", source, "power", "--format", "json")
    assert json.loads(printed)["rows"] == [{"function": "f", "switches": 2}]
    printed = extended(tmp_path / "b", "Adding a PCSP pass", source, "power")
    assert printed.split() == ["Function", "Switches", "f", "2"]
