"""The rules of `check`. Each is a module with a `DESCRIPTION` and a `check`, as `Rule` says."""

from collections.abc import Iterable
from importlib import import_module
from typing import Protocol, cast

from sdcc_pcsp.lint.analysis import Analysis
from sdcc_pcsp.lint.findings import Finding

# A module has the name of its rule, with underscores.
_NAMES = (
    "wrong-bank",
    "cross-bank",
    "bank-not-restored",
    "redundant-select",
    "unknown-bank",
)
UNKNOWN_BANK = "unknown-bank"


class Rule(Protocol):
    DESCRIPTION: str

    def check(self, analysis: Analysis) -> Iterable[Finding]:
        """Of several findings with one token, the first of the gravest is kept."""


RULES = {name: cast(Rule, import_module(f"{__name__}.{name.replace('-', '_')}")) for name in _NAMES}
DEFAULT_RULES = frozenset(RULES) - {UNKNOWN_BANK}
