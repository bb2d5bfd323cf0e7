"""Takes over windows that a program selects by hand: `take_over` is the whole of it."""

from __future__ import annotations

from dataclasses import dataclass

from sdcc_pcsp import frontend, verify
from sdcc_pcsp.emit.c import proof
from sdcc_pcsp.emit.c.barriers import barrier_declaration
from sdcc_pcsp.emit.c.declarations import Declarations
from sdcc_pcsp.emit.c.managed import ManagedWriter
from sdcc_pcsp.emit.c.text import write
from sdcc_pcsp.emit.handoff import BARRIER
from sdcc_pcsp.emit.placements import Saved
from sdcc_pcsp.errors import Location, Notice
from sdcc_pcsp.frontend.declarators import Language
from sdcc_pcsp.frontend.tree import Unit
from sdcc_pcsp.passes.managed import hazards
from sdcc_pcsp.passes.managed.bank_state import BankStates
from sdcc_pcsp.passes.managed.choice import windows_in_use
from sdcc_pcsp.passes.managed.entries import Entries
from sdcc_pcsp.passes.managed.requirements import requirements_of
from sdcc_pcsp.passes.managed.solving import WindowPlacer
from sdcc_pcsp.passes.managed.window import ManagedWindow
from sdcc_pcsp.passes.selects.placement import Placement
from sdcc_pcsp.passes.selects.placing import Observer
from sdcc_pcsp.settings import Settings
from sdcc_pcsp.target.device import uses_banks
from sdcc_pcsp.target.ports import Target


@dataclass(frozen=True, eq=False)
class Managed:
    """`unit` has our selects as plain C. The placement and verdict are of the first window."""

    unit: Unit
    placement: Placement
    verdict: verify.Verdict
    notices: tuple[Notice, ...]
    changed: bool


def take_over(
    unit: Unit, target: Target, language: Language, settings: Settings, observe: Observer | None
) -> Managed | None:
    """None if the file uses no window that is to be managed."""
    passes: list[Managed] = []
    for index in [each.cell.index for each in windows_in_use(unit, target, settings)]:
        # To each window, the selects of those before it are stores like any other.
        found = windows_in_use(unit, target, settings)
        managed = next(each for each in found if each.cell.index == index)
        passes.append(_manage(managed, language, settings, observe, first=not passes))
        unit = passes[-1].unit
    if not passes:
        return None
    notices = [notice for each in passes for notice in each.notices]
    for error in unit.skipped:
        message = f"{error.message}; what is here gets no selects"
        notices.append(Notice("warning", message, error.location or Location(unit.tokens.source)))
    changed = any(each.changed for each in passes)
    return Managed(unit, passes[0].placement, passes[0].verdict, tuple(notices), changed)


def _manage(
    managed: ManagedWindow,
    language: Language,
    settings: Settings,
    observe: Observer | None,
    *,
    first: bool,
) -> Managed:
    unit, tokens = managed.unit, managed.unit.tokens
    states = BankStates(managed, {*settings.keeps_bank, BARRIER})
    entries = Entries(states)
    notices = hazards.review(states, entries)
    chosen = [c for c in states.of.values() if (c.borrows or c.hand.selects) and not c.obstacle]
    tasks = [requirements_of(flow, states, entries) for flow in chosen]

    problem, replay = WindowPlacer(tasks, managed, settings), first and not uses_banks(unit)
    path, port = settings.placements if replay else None, managed.target.port
    placement = problem.solve(
        observe, (lambda own, *rest: Saved(path, own, port).replay(*rest)) if path else None
    )
    verdict = proof.confirm(tasks, placement, problem.numbers, language)
    verdict.require_right(settings.placements if replay else None)

    declarations = Declarations(tokens, unit.functions.values())
    writers = [
        ManagedWriter(task, placed, problem.numbers, managed, declarations)
        for task, placed in zip(tasks, placement.functions, strict=True)
        if not problem.is_as_written(task, placed)
    ]
    if writers:
        patches = [writer.patch() for writer in writers]
        fenced = any(writer.fenced for writer in writers)
        opening = barrier_declaration(BARRIER, managed.target) * fenced
        text = write(tokens, declarations.patches() + patches)
        text = f'{opening}# 1 "{tokens.position(0)[0]}"\n{text}'
        unit = frontend.parse(text, tokens.source, language)
    return Managed(unit, placement, verdict, tuple(notices), bool(writers))
