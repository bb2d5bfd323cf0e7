"""Compares a program with its baseline."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from sdcc_pcsp.lint.findings import Finding
from sdcc_pcsp.report.baselines.baseline import Baseline, Figures, File, Known
from sdcc_pcsp.report.baselines.tolerance import METRICS, Tolerance

_BANK_BYTES = METRICS[-1]


class Change(NamedTuple):
    metric: str
    file: str  # "" for a bank, which the files share
    name: str  # of the function or the bank
    before: int
    after: int

    @property
    def difference(self) -> int:
        return self.after - self.before


class Comparison(NamedTuple):
    changes: list[Change]  # metric by metric, the largest first
    exceeded: dict[str, str]  # the metrics that grew past their tolerance, and by how much
    causes: list[str]  # other than the source, that may explain it
    new: list[Finding]
    known: list[Finding]
    fixed: int

    def fails(self, change: Change) -> bool:
        return change.metric in self.exceeded and change.difference > 0


def compare(
    old: Baseline,
    now: Baseline,
    findings: Sequence[Finding],
    tolerances: Mapping[str, Tolerance],
) -> Comparison:
    """`now.findings` are `findings`, in order. `old` must hold only files that count as checked.

    Growth is summed over the functions that grew: a gain in one pays for no loss in another.
    """
    pairs = _pairs(old.files, now.files)
    changes = [pair for pair in pairs if pair.difference]
    changes.sort(key=lambda c: (METRICS.index(c.metric), -abs(c.difference), -c.difference, c))
    exceeded = {}
    for metric, tolerance in tolerances.items():
        growth = sum(max(pair.difference, 0) for pair in pairs if pair.metric == metric)
        if not tolerance.allows(growth, sum(p.before for p in pairs if p.metric == metric)):
            exceeded[metric] = f"{metric} grew by {growth}, and the tolerance is {tolerance}"
    unmatched = Counter(old.findings)
    new, known = list[Finding](), list[Finding]()
    for finding, identity in zip(findings, now.findings, strict=True):
        (known if unmatched[identity] > 0 else new).append(finding)
        unmatched[identity] -= 1
    return Comparison(changes, exceeded, _causes(old, now), new, known, (+unmatched).total())


def restricted(baseline: Baseline, left_out: Iterable[str]) -> Baseline:
    """Without some files, which are still in the project but are not being checked."""
    gone = set(left_out)
    files = {path: file for path, file in baseline.files.items() if path not in gone}
    findings: list[Known] = [known for known in baseline.findings if known.file not in gone]
    return Baseline(files, findings)


def _pairs(old: Mapping[str, File], now: Mapping[str, File]) -> list[Change]:
    before, after = _functions(old), _functions(now)
    # A function that has only moved to another file is the same function.
    vanished = {name: (path, name) for path, name in before.keys() - after.keys()}
    for path, name in sorted(after.keys() - before.keys()):
        if name in vanished:
            before[path, name] = before.pop(vanished.pop(name))
    pairs = [
        Change(metric, *key, was, is_now)
        for key in before.keys() | after.keys()
        for metric, was, is_now in zip(
            METRICS, before.get(key, Figures()), after.get(key, Figures()), strict=False
        )
    ]
    was_in, is_in = (
        sum((Counter(f.banks) for f in s.values()), Counter[str]()) for s in (old, now)
    )
    return pairs + [Change(_BANK_BYTES, "", b, was_in[b], is_in[b]) for b in was_in | is_in]


def _functions(files: Mapping[str, File]) -> dict[tuple[str, str], Figures]:
    return {(path, name): f for path, file in files.items() for name, f in file.functions.items()}


def _causes(old: Baseline, now: Baseline) -> list[str]:
    causes: dict[str, None] = {}
    for path in sorted(old.files.keys() & now.files.keys()):
        before, after = old.files[path], now.files[path]
        if before.compiler != after.compiler:
            causes[f"the compiler was {before.compiler} and is now {after.compiler}"] = None
        added = [f"added {flag}" for flag in after.flags if flag not in before.flags]
        removed = [f"removed {flag}" for flag in before.flags if flag not in after.flags]
        if added or removed:
            causes[f"the flags have changed: {', '.join(added + removed)}"] = None
    return list(causes)
