"""sdcc-pcsp with one optimisation taken out: ablation.py NAME SDCC-ARGUMENTS..."""

from __future__ import annotations

import sys
from typing import Any
from unittest.mock import patch

from sdcc_pcsp.__main__ import main
from sdcc_pcsp.analysis.calls import Calls, SpaceSemantics
from sdcc_pcsp.analysis.effects import Reordering
from sdcc_pcsp.passes.selects.cost_model import CostModel
from sdcc_pcsp.passes.selects.selectors import Selector

_select, _cost = CostModel.select, CostModel.cost

# What to replace, and with what.
ABLATIONS: dict[str, tuple[object, str, Any]] = {
    "saves": (
        CostModel,
        "select",
        lambda self, bank, at, _, runs: _select(self, bank, at, 0, runs),
    ),
    "frequencies": (CostModel, "cost", lambda self, price, _: _cost(self, price, 1)),
    "calls": (Calls, "body_of", lambda self, call: None),
    "expecting": (Calls, "may_expect", lambda self, function: False),
    "orders": (SpaceSemantics, "reordering", Reordering.HOISTING),
    "inlining": (Selector, "inlines_in", lambda self, function: False),
}

if __name__ == "__main__":
    with patch.object(*ABLATIONS[sys.argv[1]]):
        sys.exit(main(sys.argv[2:]))
