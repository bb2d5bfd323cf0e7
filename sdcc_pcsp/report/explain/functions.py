"""Gathers all that there is to say about one placed function, as plain text and numbers."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from sdcc_pcsp.errors import Location
from sdcc_pcsp.frontend.tree import Unit
from sdcc_pcsp.messages import counted
from sdcc_pcsp.passes.selects.placement import FunctionPlacement, Placement, Select
from sdcc_pcsp.report.explain.causes import Cause, Causes
from sdcc_pcsp.report.explain.shapes import Box, TreeNode, flow_boxes, spl_tree
from sdcc_pcsp.report.explain.states import BanksInForce, OperationState
from sdcc_pcsp.verify import Verdict

UNKNOWN = "?"


class Note(NamedTuple):
    """All that is said of one select."""

    location: Location
    bank: str
    serves: str
    cost: str
    causes: list[Cause]
    remedy: str  # "" if none is known


class Line(NamedTuple):
    number: int
    text: str
    banks: list[str]  # in force as it runs, in order; empty where nothing runs
    notes: list[Note]


class FunctionReport(NamedTuple):
    function: str
    file: str
    summary: str
    lines: list[Line]
    boxes: list[Box]
    tree: TreeNode


def reports_on(
    placement: Placement, functions: Sequence[FunctionPlacement], verdict: Verdict
) -> list[FunctionReport]:
    states = cache(lambda placed: BanksInForce(placement, placed, verdict.leaves))
    return [_report(placement.unit, f, states(f), Causes(placement, f, states)) for f in functions]


def _report(
    unit: Unit, placed: FunctionPlacement, states: BanksInForce, causes: Causes
) -> FunctionReport:
    function = placed.function
    moments = list(states.moments())
    file, first = unit.tokens.location(function.first)
    last = max(first, unit.tokens.location(function.body.last).line)
    text = _source_lines(file)
    lines = [Line(n, text[n - 1] if n <= len(text) else "", [], []) for n in range(first, last + 1)]

    def line_at(token: int) -> Line:
        """Code that a macro or an #include brought in from elsewhere goes on the first line."""
        where = unit.tokens.location(token)
        return lines[
            where.line - first if where.file == file and first <= where.line <= last else 0
        ]

    for moment in moments:
        line_at(moment.operation.token).notes.extend(
            _note(unit, placed, s, causes) for s in moment.selects
        )
    evaluating = [
        moment for moment in moments if moment.operation.expr or moment.operation.statement
    ]
    for moment in evaluating:
        whole = moment.operation.statement
        for token in [s.first for s in whole.walk()] if whole else [moment.operation.token]:
            _add(line_at(token).banks, moment)
    for moment in moments:
        if not line_at(moment.operation.token).banks:
            _add(line_at(moment.operation.token).banks, moment)
    boxes = flow_boxes(unit, placed, moments, states)
    return FunctionReport(
        function.name, file, _summary(placed), lines, boxes, spl_tree(placed, boxes)
    )


def _add(banks: list[str], moment: OperationState) -> None:
    name = "+".join(bank.name for bank in moment.banks) or UNKNOWN
    if name not in banks[-1:]:
        banks.append(name)


def _note(unit: Unit, placed: FunctionPlacement, select: Select, causes: Causes) -> Note:
    serves = "the caller"
    if select.serves:
        where = unit.tokens.location(select.serves.first)
        serves = f"'{unit.tokens.quote(*select.serves)}' (line {where.line})"
    runs = "once" if round(select.weight, 2) == 1 else f"about {round(select.weight, 1):g} times"
    cost = (
        f"about {select.price.bytes:.0f} bytes and {select.price.cycles:.0f} cycles"
        f"{', inlined' * select.inline}; runs {runs} a call"
    )
    location = unit.tokens.location(placed.token(select))
    return Note(
        location, select.bank.name, serves, cost, causes.nearest(select), causes.remedy(select)
    )


def _summary(placed: FunctionPlacement) -> str:
    parts = [counted(len(placed.selects), "select")]
    parts += [f"expects {bank.name} from its callers" for bank in placed.expects]
    parts += [f"leaves {bank.name} for its callers" for bank in placed.leaves]
    return ", ".join([*parts, "optimal" if placed.optimal else "not proven optimal"])


@cache
def _source_lines(path: str) -> Sequence[str]:
    try:
        with open(path, "rb") as file:
            data = file.read()
    except OSError:
        return ()
    return [line.decode("utf-8-sig", "replace").expandtabs(4) for line in data.splitlines()]
