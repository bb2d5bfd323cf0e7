"""A program's figures and known findings, as sorted JSON. docs/formats.md describes it.

It holds no line number and no absolute path of the project, so it changes only when the code does.
"""

from __future__ import annotations

import json
import os
from typing import Any, NamedTuple

from sdcc_pcsp.errors import Location, PcspError
from sdcc_pcsp.lint.findings import Finding
from sdcc_pcsp.reading import read_versioned_json
from sdcc_pcsp.writing import portable_path

FORMAT = "sdcc-pcsp-baseline"
VERSION = 1


class Figures(NamedTuple):
    """What one function costs. Its selects are estimated; its code bytes are measured."""

    selects: int = 0
    select_bytes: int = 0
    select_cycles: int = 0  # for each call of the function
    code_bytes: int = 0


class File(NamedTuple):
    compiler: str
    flags: list[str]
    functions: dict[str, Figures]
    banks: dict[str, int]  # the bytes that it puts in each


class Known(NamedTuple):
    """A finding, less its place in the file."""

    file: str
    function: str
    rule: str
    severity: str
    message: str

    @staticmethod
    def of(finding: Finding, folder: str) -> Known:
        file = portable_path(finding.location.file, folder)
        return Known(file, finding.function, finding.rule, finding.severity, finding.message)


class Baseline(NamedTuple):
    """Paths start from the folder of the baseline's own file."""

    files: dict[str, File]
    findings: list[Known]

    def to_json(self) -> str:
        files = {
            path: file._asdict()
            | {"functions": {n: f._asdict() for n, f in file.functions.items()}}
            for path, file in self.files.items()
        }
        findings = [known._asdict() for known in sorted(self.findings)]
        document = {"format": FORMAT, "version": VERSION, "files": files, "findings": findings}
        return json.dumps(document, indent=2, sort_keys=True) + "\n"


def load_baseline(path: str, remake: str) -> Baseline:
    """`remake` is the command that would write it."""
    try:
        if not os.path.exists(path):
            raise PcspError("there is no such baseline", Location(path))
        return _baseline(read_versioned_json(path, FORMAT, VERSION), path)
    except PcspError as error:
        raise PcspError(f"{error.message}; make one with: {remake}", error.location) from None


def _baseline(document: dict[str, Any], path: str) -> Baseline:
    try:
        files = {
            name: File(
                _checked(file["compiler"], str),
                [_checked(flag, str) for flag in _checked(file["flags"], list)],
                {
                    function: Figures._make(_checked(figures[key], int) for key in Figures._fields)
                    for function, figures in file["functions"].items()
                },
                {bank: _checked(size, int) for bank, size in file["banks"].items()},
            )
            for name, file in document["files"].items()
        }
        findings = [
            Known._make(_checked(known[key], str) for key in Known._fields)
            for known in _checked(document["findings"], list)
        ]
    except (KeyError, TypeError, AttributeError) as error:
        cause = (
            f"{error} is missing" if isinstance(error, KeyError) else "a value has the wrong type"
        )
        raise PcspError(f"the baseline is damaged: {cause}", Location(path)) from None
    return Baseline(files, findings)


def _checked(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise TypeError
    return value
