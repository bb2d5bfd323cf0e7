"""Findings and analyses as JSON. docs/formats.md describes the formats."""

import json
from collections.abc import Mapping
from typing import Any

from sdcc_pcsp.lint.findings import Finding
from sdcc_pcsp.report.outcome import CheckOutcome

FORMAT, VERSION = "sdcc-pcsp-findings", 1


def to_json(outcome: CheckOutcome) -> str:
    result, comparison = outcome.result, outcome.comparison
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "files": [file.path for file in result.pre.program.files],
        "models": list(dict.fromkeys(cell.model for cell in result.cells)),
        "suppressed": len(result.suppressed),
        "findings": [as_object(finding) for finding in outcome.standing],
    }
    if comparison:
        document["baseline"] = {
            "changes": [c._asdict() | {"difference": c.difference} for c in comparison.changes],
            "exceeded": list(comparison.exceeded),
            "causes": comparison.causes,
            "known": [as_object(finding) for finding in comparison.known],
            "fixed": comparison.fixed,
        }
    return json.dumps(document, indent=2) + "\n"


def as_object(finding: Finding) -> dict[str, Any]:
    return {
        "rule": finding.rule,
        "severity": finding.severity,
        **finding.location._asdict(),
        "column": finding.column,
        "function": finding.function,
        "message": finding.message,
        "path": [
            {**s.location._asdict(), "function": s.function, "message": s.message}
            for s in finding.path
        ],
        **({"bytes": finding.wasted_bytes} if finding.wasted_bytes else {}),
    }


def versioned_json(command: str, fields: Mapping[str, object]) -> str:
    """The document of an analysis command."""
    return json.dumps({"format": f"sdcc-pcsp-{command}", "version": 1, **fields}, indent=2) + "\n"
