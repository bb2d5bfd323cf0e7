"""How much growth the gate lets pass."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from sdcc_pcsp.errors import PcspError

SELECTS = "selects"
METRICS = (SELECTS, "select-bytes", "select-cycles", "code-bytes", "bank-bytes")


class Tolerance(NamedTuple):
    amount: float
    percent: bool = False

    def allows(self, growth: int, before: int) -> bool:
        return growth <= (before * self.amount / 100 if self.percent else self.amount)

    def __str__(self) -> str:
        return f"{self.amount:g}{'%' * self.percent}"


def read_tolerances(words: Iterable[str]) -> dict[str, Tolerance]:
    """From `2`, `code-bytes=5%` and the like. Only selects are limited unless more are named."""
    tolerances = {SELECTS: Tolerance(0)}
    for word in words:
        match = re.fullmatch(r"(?:([a-z_-]+)=)?(\d+(?:\.\d+)?)(%?)", word.strip())
        metric = (match[1] or SELECTS).replace("_", "-") if match else None
        if not match or metric not in METRICS:
            raise PcspError(
                f"cannot read the tolerance '{word}'; write [METRIC=]N or [METRIC=]N%,"
                f" where METRIC is one of {', '.join(METRICS)}"
            )
        tolerances[metric] = Tolerance(float(match[2]), bool(match[3]))
    return tolerances
