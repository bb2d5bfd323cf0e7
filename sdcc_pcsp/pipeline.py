"""From preprocessed C with banks to C with checked selects: `translate_unit` is the whole of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from sdcc_pcsp import verify
from sdcc_pcsp.analysis import external, pointers
from sdcc_pcsp.analysis.external import ExternalSummaries, ExternalSummary
from sdcc_pcsp.analysis.summaries import Summaries
from sdcc_pcsp.emit.c import erasure
from sdcc_pcsp.emit.c.copies import expand_large_copies
from sdcc_pcsp.emit.c.rewrite import Rewritten, rewrite
from sdcc_pcsp.emit.handoff import Handoff
from sdcc_pcsp.errors import Notice
from sdcc_pcsp.frontend.depth import deep_recursion
from sdcc_pcsp.frontend.tree import Unit
from sdcc_pcsp.ir.lowering import lower_all
from sdcc_pcsp.parsing import language_of, parse
from sdcc_pcsp.passes.selects import hazards, placing
from sdcc_pcsp.passes.selects.cost_model import CostModel
from sdcc_pcsp.passes.selects.placement import Placement
from sdcc_pcsp.passes.selects.selectors import study_selectors
from sdcc_pcsp.settings import Settings
from sdcc_pcsp.target.device import Layout, uses_banks
from sdcc_pcsp.target.ports import Target


@dataclass(frozen=True, eq=False)
class Translation:
    placement: Placement
    rewritten: Rewritten
    verdict: verify.Verdict
    handoff: Handoff
    notices: tuple[Notice, ...]
    managed: bool = False  # taking over a window changed the code, or gave something to report

    @property
    def needed(self) -> bool:
        """False if no bank is in play after all, so that the file is stock SDCC's to compile."""
        promises_or_guards = bool(self.handoff.provides) or self.rewritten.guards
        return self.managed or promises_or_guards or uses_banks(self.placement.unit)


def translate(text: str, source: str, target: Target, settings: Settings) -> Translation:
    program = None
    if settings.summary:
        from sdcc_pcsp.emit import summaries

        program = summaries.load(settings.summary, target.port)
    return translate_unit(parse(text, source, target), target, settings, program)


def translate_unit(
    unit: Unit,
    target: Target,
    settings: Settings,
    program: Mapping[str, ExternalSummary] | None = None,
) -> Translation:
    """`program` holds the promises of a whole program, of which the unit is one file."""
    if settings.manage:
        return _translate_managed(unit, target, settings, program)
    source, goal = unit.tokens.source, settings.goal or target.goal
    with deep_recursion(source):
        pointers.check_conversions(unit)
        layout = layout_of(unit, settings, whole_program=program is not None)
        if expanded := expand_large_copies(unit, layout, target):
            unit = parse(expanded, source, target)
        promised = external.divide(unit, program or {}, settings.keeps_bank)

        placement = place(unit, layout, promised, target, settings)
        guarded, unguarded = hazards.guard_handlers(unit, layout)
        notices = (*hazards.check_escaping_pointers(placement.calls), *unguarded)
        rewritten = rewrite(placement, target, guarded)

        emitted = parse(rewritten.text, source, target)
        verdict = verify.check(emitted, assumptions(layout, rewritten, promised, target))
        verdict.require_right(settings.placements)
        _require_kept(promised, placement, verdict, settings)
        code, confirmed = erasure.erase(emitted, target, _switching(placement, rewritten, promised))
        handoff = Handoff(
            code,
            rewritten.selects,
            rewritten.objects,
            share_saves=target.family == "mcs51" and goal == "size",
            provides=external.symbols(promised.made, program or {}),
            requires=external.symbols(promised.taken, program or {}),
            confirmed=confirmed,
        )
    return Translation(placement, rewritten, verdict, handoff, notices)


def _translate_managed(
    unit: Unit, target: Target, settings: Settings, program: Mapping[str, ExternalSummary] | None
) -> Translation:
    """Managed windows get their selects first, as plain C. Named address spaces follow."""
    from sdcc_pcsp.take_over import take_over

    observe, rest = _observer(unit, target, settings), settings.replace(manage=())
    with deep_recursion(unit.tokens.source):
        managed = take_over(unit, target, language_of(target), settings, observe)
    if managed is None:
        return translate_unit(unit, target, rest, program)
    if uses_banks(unit):
        done = translate_unit(managed.unit, target, rest, program)
    else:
        done = translate_unit(managed.unit, target, rest.replace(placements=None), program)
        done = replace(done, placement=managed.placement, verdict=managed.verdict)
    needed = managed.changed or bool(managed.notices) or settings.stats or settings.dump is not None
    return replace(done, notices=(*managed.notices, *done.notices), managed=needed)


def erase(text: str) -> str:
    """The text without its banks, however malformed, for SDCC to find fault with."""
    return erasure.erase_unparsed(text, "")


def layout_of(unit: Unit, settings: Settings, *, whole_program: bool) -> Layout:
    if not settings.models:
        return Layout(unit, (), every_window=whole_program)
    from sdcc_pcsp.target.loading import load_windows

    return Layout(unit, load_windows(settings.models), every_window=whole_program)


def assumptions(
    layout: Layout, rewritten: Rewritten, promised: ExternalSummaries, target: Target
) -> verify.Assumptions:
    return verify.Assumptions(
        windows={bank.selector: bank.window for bank in layout.banks},
        aliases={mark.alias: mark.selector for mark in rewritten.selects},
        registers=layout.registers,
        keeps={name for name, promise in promised.relied_on.items() if promise.keeps},
        leaves={name: promise.leaves for name, promise in promised.relied_on.items()},
        banked_calls=target.banked_calls,
    )


def place(
    unit: Unit, layout: Layout, promised: ExternalSummaries, target: Target, settings: Settings
) -> Placement:
    saved, strategy = None, settings.strategy
    if settings.placements:
        from sdcc_pcsp.emit.placements import Saved

        saved = Saved(settings.placements, unit, target.port)
        strategy = saved.strategy
    optimal = strategy == "optimal"
    calls = Summaries(
        unit, layout, promised.relied_on, banked_calls=target.banked_calls, trusting=optimal
    )
    lowered = lower_all(calls, reorder=optimal)
    selectors = study_selectors(unit, layout)
    cost_model = CostModel(target.costs, settings.goal or target.goal, selectors)
    if saved:
        functions = saved.replay(lowered, layout, cost_model)
    elif optimal:
        limit, observe = settings.table_limit, _observer(unit, target, settings)
        functions = placing.place(lowered, calls, cost_model, promised.made, limit, observe)
    else:
        functions = placing.place_naively(lowered, cost_model)
    return Placement(calls, selectors, functions, strategy)


def _switching(placement: Placement, rewritten: Rewritten, promised: ExternalSummaries) -> set[str]:
    """The functions whose calls put a bank in force for the accesses after them."""
    return {
        *(mark.alias for mark in rewritten.selects if not mark.stores),
        *placement.layout.by_selector,
        *(placed.function.name for placed in placement.functions if placed.leaves),
        *(name for name, promise in promised.taken.items() if promise.leaves),
    }


def _observer(unit: Unit, target: Target, settings: Settings) -> placing.Observer | None:
    if not settings.dump_instances:
        return None
    from sdcc_pcsp.pcsp.instance_files.dumping import dumper

    return dumper(settings.dump_instances, settings.dump_format, unit.tokens.source, target.port)


def _require_kept(
    promised: ExternalSummaries, placement: Placement, verdict: verify.Verdict, settings: Settings
) -> None:
    for name, promise in promised.made.items():
        function, calls = placement.unit.functions[name], placement.calls
        keeps = calls.keeps(function) and name in verdict.keeps
        leaves = calls.may_promise(function) and set(promise.leaves) <= set(verdict.leaves[name])
        if not (keeps if promise.keeps else leaves):
            from sdcc_pcsp.emit.summaries import stale

            raise stale(settings.summary or "", f"{name}() no longer does what it promises")
