"""Runs what the manual shows.

A `sh` block must succeed, and a `console` block must print what follows each command. A `shell`
block sets things up or takes minutes, so only its targets, scripts and options have to exist.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from sdcc_pcsp.settings import FILE_NAME, Settings, load_settings
from sdcc_pcsp.target.loading import load_model

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PATH = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.M | re.S)
    return [(language, text) for language, text in found if language in languages]


def pages_with(*languages):
    pages = [page for page in PAGES if blocks(page, *languages)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def shell(script, folder, **variables):
    environ = os.environ | {"PATH": PATH} | variables
    command = ["sh", "-ec", script]
    done = subprocess.run(command, cwd=folder, env=environ, capture_output=True, text=True)
    assert done.returncode == 0, f"{script}\n{done.stdout}{done.stderr}"
    return done.stdout


@pages_with("sh", "console")
def test_the_commands_work(page, tmp_path):
    for name in ("testdata", "scripts"):
        (tmp_path / name).symlink_to(ROOT / name)
    for language, text in blocks(page, "sh", "console"):
        if language == "sh":
            shell(text, tmp_path)
        for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", text, re.M):
            assert shell(command, tmp_path) == shown


@pages_with("shell")
def test_the_long_commands_exist(page):
    for _, text in blocks(page, "shell"):
        for words in (shlex.split(line, comments=True) for line in text.splitlines()):
            if words[:1] == ["make"] and "=" not in words[-1]:
                assert shell(f"make -n {words[-1]}", ROOT)
            elif words[:2] == ["python", "-m"]:
                usage = shell(f"python -m {words[2]} --help", ROOT)
                assert all(word.split("=")[0] in usage for word in words[3:] if word[:2] == "--")


@pages_with("toml")
def test_the_settings_and_models_load(page, tmp_path):
    path = tmp_path / FILE_NAME
    for _, text in blocks(page, "toml"):
        path.write_text(text)
        if "[[window]]" in text:
            assert load_model(str(path)).windows
        else:
            assert load_settings((), str(tmp_path / "main.c"), {}) != Settings()


def test_the_workflow_passes_and_then_catches_a_select(tmp_path):
    workflow = (ROOT / "docs" / "banks.yml").read_text()
    variables = dict(re.findall(r"^  (ARGUMENTS|BASELINE): (.*)", workflow, re.M))
    variables["GITHUB_STEP_SUMMARY"] = "summary.md"
    gate, sarif = re.findall(r"run: (sdcc-pcsp .*)", workflow)
    source = tmp_path / "src" / "main.c"
    source.parent.mkdir()
    source.write_text("void s(void); __addressmod s b; b char x; void f(void) { x++; }\n")
    record = 'sdcc-pcsp check $ARGUMENTS --baseline "$BASELINE" --update-baseline'
    shell(f"{record}\n{gate}", tmp_path, **variables)
    source.write_text(source.read_text() + "void g(void) { x--; }\n")
    shell(f"if {gate}; then exit 1; fi\n{sarif}", tmp_path, **variables)
    assert re.findall("passed|failed", (tmp_path / "summary.md").read_text()) == [
        "passed",
        "failed",
    ]
    assert '"growth"' in (tmp_path / "banks.sarif").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_every_setting_is_in_the_manual():
    manual = (ROOT / "docs" / "building.md").read_text()
    assert [key for key in vars(Settings()) if f"| `{key}` |" not in manual] == []
