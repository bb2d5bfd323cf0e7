"""How good the answer is for an instance that is too wide to solve exactly."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from statistics import mean

from scripts.markdown_table import markdown_table
from scripts.solver_bench import toulbar
from scripts.solver_bench.cases import Case, generated
from scripts.solver_bench.stopwatch import Stopwatch
from sdcc_pcsp.pcsp import solver


def fallback_table(whole_files: Sequence[Case], tangles: int) -> str:
    """Real files have to be made too wide by a low limit. Tangles of gotos are so anyway."""
    exact = [(case, solver.solve(case.instance).cost) for case in whole_files]
    rows = [_row("Whole C files", exact, limit) for limit in (16, 64, 256)]
    for gotos in (100, 200) if tangles else ():
        cases = [generated(600, 4, seed, gotos) for seed in range(tangles)]
        answers = [(case, toulbar.solve(case, Stopwatch())) for case in cases]
        known = [(case, case.instance.cost(found)) for case, found in answers if found]
        rows.append(_row(f"600 vertices, {gotos} gotos", known, solver.TABLE_LIMIT))
    header = ["Instances", "Table limit", "Too wide", "Optimum found", "Excess at the start"]
    return markdown_table([*header, "Mean excess", "Worst excess"], filter(None, rows), 1)


def _row(title: str, optima: Sequence[tuple[Case, float]], limit: int) -> list[object]:
    before, after = [], []
    for case, optimum in optima:
        # The bank is unknown wherever it may be, so that every access has its own select.
        start = [0] * case.instance.graph.size
        solution = solver.solve(replace(case.instance, fallback=start), table_limit=limit)
        if not solution.optimal and optimum:
            before.append(case.instance.cost(start) / optimum - 1)
            after.append(solution.cost / optimum - 1)
    if not after:
        return []
    excesses = [f"{excess:.1%}" for excess in (mean(before), mean(after), max(after))]
    return [title, f"{limit:,}", len(after), after.count(0), *excesses]
