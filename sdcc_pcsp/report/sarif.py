"""The result of `check` as SARIF 2.1.0, which code-scanning services read."""

import hashlib
import json
import os
from collections import Counter
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sdcc_pcsp import __version__
from sdcc_pcsp.errors import Location
from sdcc_pcsp.lint.findings import ERROR, Finding
from sdcc_pcsp.lint.rules import RULES
from sdcc_pcsp.report.outcome import CheckOutcome
from sdcc_pcsp.writing import portable_path

GROWTH = "growth"
_RULES = {name: rule.DESCRIPTION for name, rule in RULES.items()}
_RULES[GROWTH] = "A figure has grown past its tolerance since the baseline."
_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)


def to_sarif(outcome: CheckOutcome) -> str:
    comparison = outcome.comparison
    results = [_result(finding, "new" if comparison else "") for finding in outcome.standing]
    if comparison:
        results += [_result(finding, "unchanged") for finding in comparison.known]
        causes = "".join(f" Likely cause: {cause}." for cause in comparison.causes)
        for change in filter(comparison.fails, comparison.changes):
            text = f"{change.metric} of {change.name}: {change.before} before, {change.after} now."
            finding = Finding(GROWTH, ERROR, outcome.locate(change), change.name, text + causes)
            results.append(_result(finding, "new"))
    # Services follow a result from commit to commit by this, so it holds no line.
    seen: Counter[str] = Counter()
    for result in results:
        digest = result["partialFingerprints"]["sdccPcsp/v1"]
        seen[digest] += 1
        result["partialFingerprints"]["sdccPcsp/v1"] = f"{digest}:{seen[digest]}"
    rules = [{"id": rule, "shortDescription": {"text": text}} for rule, text in _RULES.items()]
    run = {
        "tool": {"driver": {"name": "sdcc-pcsp", "version": __version__, "rules": rules}},
        "columnKind": "unicodeCodePoints",
        "results": results,
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2) + "\n"


def _result(finding: Finding, state: str) -> dict[str, Any]:
    identity = [_uri(finding.location.file), finding.function, finding.rule, finding.message]
    result: dict[str, Any] = {
        "ruleId": finding.rule,
        "ruleIndex": list(_RULES).index(finding.rule),
        "level": finding.severity,
        "message": _message(finding.message),
        "locations": [_location(finding.location, finding.column)],
        "partialFingerprints": {
            "sdccPcsp/v1": hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:32]
        },
    }
    if state:
        result["baselineState"] = state
    if finding.path:
        steps = [_location(s.location) | {"message": _message(s.message)} for s in finding.path]
        result["codeFlows"] = [{"threadFlows": [{"locations": [{"location": s} for s in steps]}]}]
    return result


def _message(text: str) -> dict[str, str]:
    """In SARIF's plain text, `[x](y)` would be a link."""
    return {"text": text.replace("](", "\\](")}


def _location(location: Location, column: int = 0) -> dict[str, Any]:
    physical: dict[str, Any] = {"artifactLocation": {"uri": _uri(location.file)}}
    if location.line:
        physical["region"] = {"startLine": location.line} | (
            {"startColumn": column} if column else {}
        )
    return {"physicalLocation": physical}


def _uri(path: str) -> str:
    relative = portable_path(path, "")
    if relative.startswith("../") or os.path.isabs(relative):
        return Path(os.path.abspath(path)).as_uri()
    return quote(os.fsencode(relative))
