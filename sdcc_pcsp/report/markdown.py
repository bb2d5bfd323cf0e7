"""The result of `check` as Markdown, for a pull request."""

import re
from collections.abc import Iterable, Sequence

from sdcc_pcsp.messages import printable
from sdcc_pcsp.report.outcome import COLUMNS, CheckOutcome

MOST_ROWS = 100  # a comment on a pull request has a limit of size


def to_markdown(outcome: CheckOutcome, *, passed: bool) -> str:
    findings = [
        (finding.severity, finding.rule, str(finding.location), finding.message)
        for finding in outcome.standing
    ]
    blocks = [f"### sdcc-pcsp check: {'passed' if passed else 'failed'}"]
    blocks += [_escape(remark) for remark in outcome.remarks()]
    if findings:
        blocks.append(_table(("Severity", "Rule", "Where", "Finding"), "llll", findings))
    else:
        blocks.append("No new findings." if outcome.comparison else "No findings.")
    if rows := outcome.rows():
        blocks.append(_table(COLUMNS, "llrrr", rows))
    return "\n\n".join(blocks) + "\n"


def _table(header: Sequence[str], sides: str, rows: Sequence[Sequence[str]]) -> str:
    lines = [_row(header), _row("---:" if side == "r" else "---" for side in sides)]
    lines += [_row(map(_escape, row)) for row in rows[:MOST_ROWS]]
    more = f"\n\n{len(rows) - MOST_ROWS} more are left out." if len(rows) > MOST_ROWS else ""
    return "\n".join(lines) + more


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _escape(text: str) -> str:
    """No markup, HTML, link, mention or emoji comes of it. An underscore within a word is none."""
    text = printable(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    text = re.sub(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)
    return re.sub(r"[@#]|:(?=//|\w+:)|(?<=www)\.", r"\g<0>&#8203;", text)
