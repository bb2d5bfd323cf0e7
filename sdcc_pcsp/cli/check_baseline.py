"""What `check` does with `--baseline`: records the program, or compares it with the record."""

from __future__ import annotations

import os
import shlex
from collections.abc import Mapping, Sequence

import click

from sdcc_pcsp.cli.options import deliver
from sdcc_pcsp.driver.sources import Source
from sdcc_pcsp.lint import LintResult
from sdcc_pcsp.messages import printable
from sdcc_pcsp.report.baselines import baseline
from sdcc_pcsp.report.baselines.baseline import Baseline
from sdcc_pcsp.report.baselines.comparison import compare, restricted
from sdcc_pcsp.report.baselines.tolerance import Tolerance
from sdcc_pcsp.report.outcome import CheckOutcome


def load(path: str, arguments: Sequence[str], database: str | None) -> Baseline:
    project = [*arguments, *(["--compile-commands", database] if database else [])]
    remake = ["sdcc-pcsp", "check", *project, "--baseline", path, "--update-baseline"]
    return baseline.load(path, shlex.join(remake))


def apply(
    path: str,
    old: Baseline | None,
    sources: Sequence[Source],
    result: LintResult,
    tolerances: Mapping[str, Tolerance],
    inputs: Sequence[str],
) -> CheckOutcome:
    """Without an `old` baseline, writes a new one; never over any of `inputs`."""
    folder = os.path.dirname(path)
    from sdcc_pcsp.driver.measuring import measure

    now = measure(sources, result, folder)
    if old is None:
        old = now
        deliver(now.to_json(), path, inputs)
        click.echo(printable(f"Recorded the baseline in {path}."), err=True)
    unchecked = old.files.keys() - now.files.keys()
    old = restricted(
        old, (file for file in unchecked if os.path.exists(os.path.join(folder, file)))
    )
    return CheckOutcome(result, compare(old, now, result.findings, tolerances), path)
