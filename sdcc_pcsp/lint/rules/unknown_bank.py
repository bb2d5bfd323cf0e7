"""The rule `unknown-bank`. The lint drops its findings where another rule has one."""

from collections.abc import Iterator

from sdcc_pcsp.lint.analysis import Analysis
from sdcc_pcsp.lint.banking import verdict
from sdcc_pcsp.lint.findings import WARNING, Finding

DESCRIPTION = "An access cannot be proven right."


def check(analysis: Analysis) -> Iterator[Finding]:
    for miss in analysis.record.misses.values():
        cell, routine = analysis.cells[miss.place.cell], miss.frame.routine
        if (
            verdict(miss.place, miss.bank) is None
            and cell not in analysis.banking.taken_over[routine.file]
        ):
            message = f"{analysis.needed(miss)}, and the {cell.noun} in force is not known"
            yield routine.finding(miss.node.first, WARNING, message)
