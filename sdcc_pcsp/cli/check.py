"""`sdcc-pcsp check`: finds banking faults, and regressions since a baseline."""

import os
import shlex
import sys

import click

from sdcc_pcsp.cli import options
from sdcc_pcsp.driver.arguments import parse_command_line
from sdcc_pcsp.driver.linting import lint_jobs
from sdcc_pcsp.lint.findings import ERROR, SEVERITIES, WARNING
from sdcc_pcsp.lint.rules import DEFAULT_RULES, RULES
from sdcc_pcsp.messages import printable
from sdcc_pcsp.report import text
from sdcc_pcsp.report.baselines.baseline import load_baseline
from sdcc_pcsp.report.baselines.tolerance import METRICS, read_tolerances
from sdcc_pcsp.report.json import to_json
from sdcc_pcsp.report.markdown import to_markdown
from sdcc_pcsp.report.outcome import CheckOutcome
from sdcc_pcsp.report.sarif import to_sarif

CLEAN, FOUND = 0, 1
_RULE = click.Choice(list(RULES))


@click.command("check", context_settings=options.SDCC_STYLE)
@options.compile_commands_option
@options.format_option(
    "text",
    "json",
    "sarif",
    "markdown",
    help="For people, for programs, for code scanning, or for a pull request.",
)
@click.option(
    "--enable",
    multiple=True,
    type=_RULE,
    metavar="RULE",
    help="Turn a rule on; only unknown-bank is off.",
)
@click.option("--disable", multiple=True, type=_RULE, metavar="RULE", help="Turn a rule off.")
@click.option(
    "--fail-on",
    type=click.Choice(SEVERITIES),
    default=ERROR,
    help="The mildest finding that makes the exit status 1. Default: error.",
)
@click.option("--strict", is_flag=True, help="The same as --fail-on warning, and as --Werror.")
@click.option("--baseline", metavar="FILE", help="Fail only on what is new or has grown since.")
@click.option("--update-baseline", is_flag=True, help="Record the program as it is now.")
@click.option(
    "--tolerance",
    multiple=True,
    metavar="[METRIC=]N[%]",
    help=f"The growth allowed in one of {', '.join(METRICS)}. Default: selects=0.",
)
@click.option("--output", metavar="FILE", help="Write here instead of stdout.")
@options.sdcc_arguments
def command(
    database: str | None,
    form: str,
    enable: tuple[str, ...],
    disable: tuple[str, ...],
    fail_on: str,
    strict: bool,
    baseline: str | None,
    update_baseline: bool,
    tolerance: tuple[str, ...],
    output: str | None,
    arguments: tuple[str, ...],
) -> int:
    """Find accesses, calls and interrupts under the wrong bank, in a whole program.

    The rules are wrong-bank, cross-bank, bank-not-restored, redundant-select and unknown-bank.
    The exit status is 0 if clean, 1 for errors or growth, and 2 if it could not check.

    \b
    Examples:
      sdcc-pcsp check -mmcs51 -Iinclude src/*.c
      sdcc-pcsp check --compile-commands build --format json
      sdcc-pcsp check -mz80 --pcsp-model=board.toml --enable unknown-bank --strict *.c
      sdcc-pcsp check -mz80 src/*.c --baseline banks.json --update-baseline
      sdcc-pcsp check -mz80 src/*.c --baseline banks.json --tolerance code-bytes=2%
    """
    if not baseline and (update_baseline or tolerance):
        raise click.UsageError("--update-baseline and --tolerance need --baseline FILE")
    tolerances = read_tolerances(tolerance)
    old = None
    if baseline and not update_baseline:
        project = [*arguments, *(["--compile-commands", database] if database else [])]
        remake = ["sdcc-pcsp", "check", *project, "--baseline", baseline, "--update-baseline"]
        old = load_baseline(baseline, shlex.join(remake))
    rules = DEFAULT_RULES.union(enable).difference(disable)
    opened, result = lint_jobs(options.jobs_of(arguments, database), rules)
    files = result.pre.program.files if output or update_baseline else ()
    inputs = [path for file in files for path in file.unit.tokens.files]
    outcome = CheckOutcome(result)
    if baseline:
        from sdcc_pcsp.driver.measuring import compare_with, measure

        now = measure(opened, result, os.path.dirname(baseline))
        if old is None:
            options.deliver(now.to_json(), baseline, inputs)
            click.echo(printable(f"Recorded the baseline in {baseline}."), err=True)
        outcome = compare_with(old or now, now, baseline, result, tolerances)

    stricter = fail_on == ERROR and (strict or parse_command_line(arguments).has("--Werror"))
    failing = SEVERITIES[: SEVERITIES.index(WARNING if stricter else fail_on) + 1]
    grown = outcome.comparison is not None and bool(outcome.comparison.exceeded)
    passed = not grown and not any(finding.severity in failing for finding in outcome.standing)
    options.deliver(_render(outcome, form, output, passed), output, [*inputs, baseline or ""])
    if form == "text":
        sys.stdout.flush()
        click.echo(text.summary(result), err=True)
    return CLEAN if passed else FOUND


def _render(outcome: CheckOutcome, form: str, output: str | None, passed: bool) -> str:
    if form == "json":
        return to_json(outcome)
    if form == "sarif":
        return to_sarif(outcome)
    if form == "markdown":
        return to_markdown(outcome, passed=passed)
    findings = text.to_text(outcome.standing, coloured=text.wants_colour(output))
    return findings + text.changes_as_text(outcome)
