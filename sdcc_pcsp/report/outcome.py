"""All that one run of `check` has to report."""

import os
from dataclasses import dataclass

from sdcc_pcsp.errors import Location
from sdcc_pcsp.lint import LintResult
from sdcc_pcsp.lint.findings import Finding
from sdcc_pcsp.report.baselines.comparison import Change, Comparison

COLUMNS = ("Metric", "Where", "Before", "After", "Difference")


@dataclass(frozen=True)
class CheckOutcome:
    result: LintResult
    comparison: Comparison | None = None
    baseline: str = ""  # its path

    @property
    def standing(self) -> list[Finding]:
        """The findings that the baseline does not excuse."""
        return self.comparison.new if self.comparison else self.result.findings

    def rows(self) -> list[tuple[str, ...]]:
        """The changes, under `COLUMNS`."""
        return [
            (
                change.metric,
                f"{change.file}: {change.name}()" if change.file else change.name,
                *(str(change.before), str(change.after), f"{change.difference:+}"),
            )
            for change in (self.comparison.changes if self.comparison else ())
        ]

    def remarks(self) -> list[str]:
        """What the comparison comes to, a sentence each."""
        if self.comparison is None:
            return []
        changes, exceeded, causes, new, known, fixed = self.comparison
        remarks = [f"Failed: {excess}." for excess in exceeded.values()]
        remarks += [f"{'Likely cause' if changes or new else 'Note'}: {c}." for c in causes]
        if not exceeded:
            remarks.append(
                f"{'No growth past the tolerance' if changes else 'No change'} since the baseline."
            )
        if known or fixed:
            remarks.append(f"Findings in the baseline: {len(known)} still there, {fixed} gone.")
        return remarks

    def locate(self, change: Change) -> Location:
        """The function that has changed, or for a bank, the baseline."""
        path = os.path.abspath(os.path.join(os.path.dirname(self.baseline), change.file))
        for routine in self.result.routines:
            if routine.name == change.name and os.path.abspath(routine.file.path) == path:
                return routine.location(routine.function.symbol.token)
        return Location(self.baseline)
