"""The rule `wrong-bank`."""

from collections.abc import Iterator

from sdcc_pcsp.lint.analysis import Analysis
from sdcc_pcsp.lint.findings import WARNING, Finding

DESCRIPTION = "On some path, a bank that is known to be wrong is in force at an access."


def check(analysis: Analysis) -> Iterator[Finding]:
    yield from (finding for finding, of_code in analysis.wrong_banks if not of_code)
    for routine in analysis.entered:
        for select in routine.selects.values():
            if select.discarded and select.cells:
                sequence = ", ".join(map(str, select.cells[0].window.unlock))
                message = (
                    f"this select has no effect, because {sequence} does not come just before it"
                )
                yield routine.finding(select.node.first, WARNING, message)
