"""Reads the user's own text, for the column of a finding and for comments that silence it."""

import re
from collections.abc import Iterable

from sdcc_pcsp.lint.findings import Finding
from sdcc_pcsp.lint.rules import RULES

_IGNORE = re.compile(r"(?://|/\*).*?\b(?:sdcc-)?pcsp[:\s-]+ignore\b[\s:=(\[]*((?:[\w-]+[\s,]*)*)")
_ONLY_A_COMMENT = re.compile(r"\s*(?://|/\*(?:(?!\*/).)*\*/\s*$)")


def locate_and_sift(findings: Iterable[Finding]) -> tuple[list[Finding], list[Finding]]:
    """The findings that stand, and those that a comment suppresses."""
    files: dict[str, list[str]] = {}
    standing: list[Finding] = []
    suppressed: list[Finding] = []
    for finding in findings:
        file, number = finding.location
        if file not in files:
            files[file] = _lines(file)
        above, line = (
            ["", *files[file], ""][number - 1 : number + 1]
            if 0 < number <= len(files[file])
            else ("", "")
        )
        finding = finding._replace(column=_column(line, finding), text=line)
        comments = [line, above] if _ONLY_A_COMMENT.match(above) else [line]
        silenced = any(_silences(comment, finding.rule) for comment in comments)
        (suppressed if silenced else standing).append(finding)
    return standing, suppressed


def _silences(line: str, rule: str) -> bool:
    """A comment names the rules that it is for. One whose first word is no rule is for all."""
    match = _IGNORE.search(line)
    words = re.findall(r"[\w-]+", match[1]) if match else []
    names_rules = bool(words) and (words[0] in RULES or "-" in words[0].strip("-"))
    return match is not None and (rule in words or not names_rules)


def _column(line: str, finding: Finding) -> int:
    """A word that came out of a macro is not on the line; the line's start stands in for it."""
    pattern = re.escape(finding.subject)
    words = list(re.finditer(rf"\b{pattern}\b" if pattern.isidentifier() else pattern, line))
    found = words[min(finding.occurrence, len(words) - 1)] if words else re.search(r"\S", line)
    return found.start() + 1 if found else 0


def _lines(path: str) -> list[str]:
    try:
        with open(path, encoding="utf-8-sig", errors="replace") as file:
            return file.read().split("\n")
    except OSError:
        return []
