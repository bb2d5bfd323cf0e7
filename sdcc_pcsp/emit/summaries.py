"""Whole-program summaries as JSON: what each function does, for callers in other files.

A summary can go stale in two ways, and neither may give a wrong build. If a source has changed
since it was made, its hash says so. If an object was compiled against an older summary, the link
fails: a file defines a symbol for each claim that it was checked to meet, and refers to the
symbol of each claim that it relies on.
"""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping

from sdcc_pcsp.analysis.external import ExternalSummary
from sdcc_pcsp.errors import Location, PcspError
from sdcc_pcsp.reading import read_versioned_json
from sdcc_pcsp.writing import portable_path

FORMAT = "sdcc-pcsp-summary"
VERSION = 1


def to_json(
    program: Mapping[str, ExternalSummary], port: str, files: Iterable[str], folder: str
) -> str:
    """`folder` is where the summary will be, which its paths start from."""
    document = {
        "format": FORMAT,
        "version": VERSION,
        "port": port,
        "files": {
            portable_path(path, folder): _digest(path) for path in files if os.path.isfile(path)
        },
        "functions": {name: summary._asdict() for name, summary in program.items()},
    }
    return json.dumps(document, indent=2, sort_keys=True) + "\n"


def load(path: str, port: str) -> dict[str, ExternalSummary]:
    document = read_versioned_json(path, FORMAT, VERSION)
    if document.get("port") != port:
        raise stale(path, f"it was made for -m{document.get('port')}, not -m{port}")
    try:
        for name, digest in document["files"].items():
            file = os.path.normpath(os.path.join(os.path.dirname(path), name))
            if not digest or _digest(file) != digest:
                raise stale(path, f"{file} has changed")
        return {
            name: ExternalSummary(entry["keeps"] is True, tuple(map(str, entry["leaves"])))
            for name, entry in document["functions"].items()
        }
    except (KeyError, TypeError, AttributeError):
        raise stale(path, "it is damaged") from None


def stale(path: str, cause: str) -> PcspError:
    advice = f"make it again with `sdcc-pcsp summarise ... -o {path}`"
    return PcspError(f"the summary is stale: {cause}; {advice}", Location(path))


def _digest(path: str) -> str | None:
    try:
        with open(path, "rb") as file:
            return hashlib.sha256(file.read()).hexdigest()
    except (OSError, ValueError):
        return None
