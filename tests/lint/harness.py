"""Checks small programs whose lines say what is to be found there, as in `//! error wrong-bank`."""

import re
import shlex

from sdcc_pcsp.driver.arguments import parse_command_line
from sdcc_pcsp.driver.linting import lint_jobs
from sdcc_pcsp.driver.project import Job
from sdcc_pcsp.lint.rules import DEFAULT_RULES

FAULTS = DEFAULT_RULES - {"redundant-select"}
_EXPECTED = re.compile(r"//! (\w+) ([\w-]+)")


def run(folder, *texts, flags="", rules=FAULTS):
    """A text may begin with flags of its own, as `// -bo2`."""
    jobs = []
    for number, text in enumerate(texts):
        path = folder / f"file{number}.c"
        path.write_text(text)
        own = text.partition("\n")[0][3:] if text.startswith("// -") else ""
        jobs.append(Job(parse_command_line([*shlex.split(f"{flags} {own}"), str(path)]), str(path)))
    return lint_jobs(jobs, rules)[1]


def expect(folder, *texts, **options):
    result = run(folder, *texts, **options)
    wanted = {
        (f"file{number}.c", line.strip(), *match)
        for number, text in enumerate(texts)
        for line in text.split("\n")
        for match in _EXPECTED.findall(line)
    }
    found = {
        (f.location.file.rpartition("/")[2], f.text.strip(), f.severity, f.rule)
        for f in result.findings
    }
    assert found == wanted
    assert result.cells
    return result


def cases(text):
    """Named programs, each after a line `== name`; a line `--` starts its next file."""
    parts = re.split(r"^== (.*)\n", text, flags=re.M)[1:]
    return {name: body.split("--\n") for name, body in zip(parts[::2], parts[1::2], strict=True)}
