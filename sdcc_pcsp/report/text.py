"""Shows the findings of `check`. Importing rich would cost more than checking a small program."""

import os
import sys
from collections import Counter
from collections.abc import Iterable

import click

from sdcc_pcsp.lint import LintResult
from sdcc_pcsp.lint.findings import ERROR, NOTE, SEVERITIES, WARNING, Finding
from sdcc_pcsp.messages import counted, printable
from sdcc_pcsp.report.outcome import COLUMNS, CheckOutcome

_COLOURS = {ERROR: "red", WARNING: "yellow", NOTE: "cyan"}


def wants_colour(output: str | None) -> bool:
    return not output and sys.stdout.isatty() and not os.environ.get("NO_COLOR")


def to_text(findings: Iterable[Finding], *, coloured: bool = False) -> str:
    def paint(text: str, colour: str) -> str:
        return click.style(text, fg=colour, bold=True) if coloured else text

    lines = []
    for finding in findings:
        colour, (_, number) = _COLOURS[finding.severity], finding.location
        place = f"{finding.location}:{finding.column}" if finding.column else str(finding.location)
        severity = paint(finding.severity, colour)
        lines.append(
            f"{printable(place)}: {severity}: {printable(finding.message)} [{finding.rule}]"
        )
        if finding.column:
            indent = len(finding.text[: finding.column - 1].expandtabs(4))
            lines.append(f"{number:>5} | {printable(finding.text.expandtabs(4).rstrip())}")
            lines.append(f"{'':>5} | {' ' * indent}{paint('^', colour)}")
        lines += [printable(f"    {step.location}: {step.message}") for step in finding.path]
    return "".join(line + "\n" for line in lines)


def summary(result: LintResult) -> str:
    counts = Counter(finding.severity for finding in result.findings)
    parts = [counted(counts[severity], severity) for severity in SEVERITIES]
    parts += [f"{len(result.suppressed)} suppressed"] * bool(result.suppressed)
    models = ", ".join(dict.fromkeys(cell.model for cell in result.cells))
    how = f" with {models}" if models else ", in which no bank is known"
    lines = [f"Checked {counted(len(result.pre.program.files), 'file')}{how}: {', '.join(parts)}."]
    placed = {place.cell for place in result.pre.device.symbols.values()}
    lines += [
        f"Which register is on which page of {cell.window.select[0]} is not known, so wrong-bank"
        " needs a model; see `sdcc-pcsp model --help`."
        for cell in result.cells
        if cell.window.header and cell.index not in placed
    ]
    return "\n".join(map(printable, lines))


def changes_as_text(outcome: CheckOutcome) -> str:
    rows = [tuple(map(printable, row)) for row in outcome.rows()]
    table = [COLUMNS, *rows] if rows else []
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = [
        "  ".join((cell.ljust if n < 2 else cell.rjust)(widths[n]) for n, cell in enumerate(row))
        for row in table
    ]
    return "".join(line + "\n" for line in (*lines, *map(printable, outcome.remarks())))
