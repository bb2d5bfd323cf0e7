"""From preprocessed C with banks to C with checked selects: `translate_unit` is the whole of it."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING

from sdcc_pcsp import verify
from sdcc_pcsp.analysis import external, pointers, selector_data
from sdcc_pcsp.analysis.accesses import Accesses, Earlier
from sdcc_pcsp.analysis.calls import Calls
from sdcc_pcsp.analysis.external import ExternalSummaries, ExternalSummary
from sdcc_pcsp.analysis.spaces import AddressSpaces, uses_banks
from sdcc_pcsp.emit.c import erasure
from sdcc_pcsp.emit.c.common_strings import share_strings
from sdcc_pcsp.emit.c.copies import expand_copies
from sdcc_pcsp.emit.c.guards import split_returns
from sdcc_pcsp.emit.c.rewrite import Rewritten, rewrite
from sdcc_pcsp.emit.handoff import Handoff
from sdcc_pcsp.errors import Location, Notice, PcspError, SourceError
from sdcc_pcsp.frontend.depth import deep_recursion
from sdcc_pcsp.frontend.tree import Unit
from sdcc_pcsp.ir.flow import evaluation_graph
from sdcc_pcsp.ir.lowering import lower
from sdcc_pcsp.parsing import parse
from sdcc_pcsp.passes.selects import code_hazards, hazards, placing
from sdcc_pcsp.passes.selects.cost_model import CostModel
from sdcc_pcsp.passes.selects.placement import Placement
from sdcc_pcsp.passes.selects.selectors import study_selectors
from sdcc_pcsp.passes.selects.terms import terms_of_spaces
from sdcc_pcsp.settings import Settings
from sdcc_pcsp.target.device import load_models
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.verifying import assembly_facts, assumptions

if TYPE_CHECKING:
    from sdcc_pcsp.take_over import Managed


@dataclass(frozen=True, eq=False)
class Translation:
    placement: Placement
    rewritten: Rewritten
    verdict: verify.Verdict
    handoff: Handoff
    notices: tuple[Notice, ...]
    needed: bool  # False if no bank is in play after all, so that stock SDCC is to compile it


def translate(text: str, source: str, target: Target, settings: Settings) -> Translation:
    program = None
    if settings.summary:
        from sdcc_pcsp.emit import summaries

        program = summaries.load(settings.summary, target.port)
    try:
        return translate_unit(parse(text, source, target), target, settings, program)
    except PcspError as error:
        if not (stored := settings.placements):
            raise
        # Stored placements may have the arguments of every call split from the right.
        older = target._replace(from_the_right=True)
        with suppress(PcspError):
            return translate_unit(parse(text, source, older), older, settings, program)
        from sdcc_pcsp.emit.placements import may_predate_rules

        unit = parse(text, source, target)
        fresh = translate_unit(unit, target, settings.replace(placements=None), program)
        if not may_predate_rules(stored, unit, fresh.placement, target.port):
            raise error
        message = f"made by an earlier release, so the selects were placed afresh: {error.message}"
        notice = Notice("warning", message, Location(stored))
        return replace(fresh, notices=(notice, *fresh.notices))


def translate_unit(
    unit: Unit,
    target: Target,
    settings: Settings,
    program: Mapping[str, ExternalSummary] | None = None,
) -> Translation:
    """`program` holds the summaries of a whole program, of which the unit is one file."""
    source, goal = unit.tokens.source, settings.goal or target.goal
    with deep_recursion(source):
        managed = manage(unit, target, settings)
        only_managed = managed is not None and not uses_banks(unit)
        unit = managed.unit if managed else unit
        settings = settings.replace(placements=None) if only_managed else settings

        pointers.check_conversions(unit)
        accesses = prepare(unit, target, settings, program)
        unit, spaces = accesses.unit, accesses.spaces
        linked = external.divide(unit, program or {}, settings.keeps_bank)
        notices = _without_errors(accesses.notices)
        calls, placement = place(accesses, linked, target, settings)
        code_hazards.require_code_in_view(placement, accesses.code)
        guarded, unguarded = hazards.guard_handlers(accesses, target)
        notices += (*hazards.review(accesses, target), *unguarded)
        rewritten = rewrite(placement, target, guarded)
        emitted = parse(rewritten.text, source, target)
        assumed = assumptions(spaces, rewritten, emitted, linked, target)
        verdict = verify.check(emitted, assumed)
        verdict.require_right(settings.placements)
        _require_kept(linked, calls, verdict, settings)
        switching = _switching(placement, rewritten, linked)
        shadows = accesses.shadows.copied | rewritten.saved
        code, confirmed = erasure.erase(emitted, target, switching, shadows)
        facts = assembly_facts(emitted, rewritten, assumed, target, accesses, linked, managed)
    handoff = Handoff(
        code,
        rewritten.selects,
        rewritten.objects,
        share_saves=target.family == "mcs51" and goal == "size",
        provides=external.symbols(linked.made, program or {}),
        requires=external.symbols(linked.taken, program or {}),
        claims=accesses.claims(),
        common=accesses.code.to_move(),
        confirmed=confirmed,
        takes_turn=selector_data.takes_turn(
            unit, target, {each.selector for each in rewritten.objects if each.image}
        ),
        facts=facts,
    )
    needed = bool(handoff.provides) or rewritten.guards or uses_banks(unit) or handoff.takes_turn
    needed |= bool(handoff.common or (accesses.code.resident and handoff.claims))
    if managed:
        notices = (*managed.notices, *notices)
        needed |= (
            managed.changed or bool(managed.notices) or settings.stats or settings.dump is not None
        )
        placement, verdict = (
            (managed.placement, managed.verdict) if only_managed else (placement, verdict)
        )
    return Translation(placement, rewritten, verdict, handoff, notices, needed)


def manage(unit: Unit, target: Target, settings: Settings) -> Managed | None:
    """Managed windows get their selects first, as plain C."""
    if not settings.manage:
        return None
    from sdcc_pcsp.take_over import take_over

    return take_over(unit, target, settings, _observer(unit, target, settings))


def erase(text: str) -> str:
    """The text without its banks, however malformed, for SDCC to find fault with."""
    return erasure.erase_unparsed(text, "")


def prepare(
    unit: Unit, target: Target, settings: Settings, program: Mapping[str, ExternalSummary] | None
) -> Accesses:
    """The unit with routines of ours for what no select can do, and what its accesses need."""
    summaries = external.divide(unit, program or {}, settings.keeps_bank).relied_on
    keeping = {name for name, summary in summaries.items() if summary.keeps}
    models = load_models(settings.models)

    def analyse(unit: Unit, earlier: Earlier) -> Accesses:
        spaces = AddressSpaces(unit, target, models, every_window=program is not None)
        return Accesses(unit, target, spaces, cache(evaluation_graph), keeping, earlier)

    accesses, source = analyse(unit, Earlier()), unit.tokens.source
    if text := split_returns(hazards.handlers_of(accesses), unit):
        accesses = analyse(parse(text, source, target), Earlier())
    if text := share_strings(accesses):
        accesses = analyse(parse(text, source, target), Earlier())
    if text := expand_copies(accesses, target):
        accesses = analyse(parse(text, source, target), Earlier(accesses.claims()))
    if accesses.code.windows:
        from sdcc_pcsp.emit.c.common_code import through_common_code
        from sdcc_pcsp.passes.selects.code_windows import plan_restores

        plan = plan_restores(accesses, target)
        text, keepers = through_common_code(accesses.unit, plan, target)
        earlier = Earlier(accesses.claims(), tuple(plan.notices), keepers)
        if text:
            return analyse(parse(text, source, target), earlier)
        accesses.earlier, accesses.code.keepers = earlier, keepers
    return accesses


def _without_errors(notices: list[Notice]) -> tuple[Notice, ...]:
    for severity, message, location in notices:
        if severity == "error":
            raise SourceError(message, location)
    return tuple(notices)


def place(
    accesses: Accesses,
    linked: ExternalSummaries,
    target: Target,
    settings: Settings,
) -> tuple[Calls, Placement]:
    unit, spaces = accesses.unit, accesses.spaces
    saved, strategy = None, settings.strategy
    if settings.placements:
        from sdcc_pcsp.emit.placements import Saved

        saved = Saved(settings.placements, unit, target.port)
        strategy = saved.strategy
    optimal = strategy == "optimal"
    calls = Calls(accesses, target, linked.relied_on, trusting=optimal)
    touching = [function for function, summary in calls.summaries.items() if summary.disturbs]
    lowered = [lower(function, unit, calls.semantics[function]) for function in touching]
    selectors = study_selectors(unit, spaces)
    cost_model = CostModel(target.costs, settings.goal or target.goal, selectors)
    if saved:
        functions = saved.replay(lowered, spaces.banks, cost_model)
        if crossing := placing.find_crossing(functions, terms_of_spaces(calls, linked.made)):
            raise saved.misfit(f"{crossing.name}() has a select above what can tell the bank")
    elif optimal:
        limit, observe = settings.table_limit, _observer(unit, target, settings)
        functions = placing.place(
            lowered, terms_of_spaces(calls, linked.made), cost_model, limit, observe
        )
    else:
        functions = placing.place_naively(lowered, cost_model)
    return calls, Placement(unit, spaces.banks, selectors, functions, strategy, calls)


def _switching(placement: Placement, rewritten: Rewritten, linked: ExternalSummaries) -> set[str]:
    """The functions whose calls put a bank in force for the accesses after them."""
    return {
        *(mark.alias for mark in rewritten.selects if not mark.stores),
        *placement.selectors,
        *(placed.function.name for placed in placement.functions if placed.leaves),
        *(name for name, summary in linked.taken.items() if summary.leaves),
    }


def _observer(unit: Unit, target: Target, settings: Settings) -> placing.Observer | None:
    if not settings.dump_instances:
        return None
    from sdcc_pcsp.pcsp.instance_files.dumping import dumper

    return dumper(settings.dump_instances, settings.dump_format, unit.tokens.source, target.port)


def _require_kept(
    linked: ExternalSummaries, calls: Calls, verdict: verify.Verdict, settings: Settings
) -> None:
    for name, summary in linked.made.items():
        function = calls.unit.functions[name]
        keeps = calls.keeps(function) and name in verdict.keeps
        leaves = calls.may_promise(function) and set(summary.leaves) <= set(verdict.leaves[name])
        if not (keeps if summary.keeps else leaves):
            from sdcc_pcsp.emit.summaries import stale

            raise stale(settings.summary or "", f"{name}() no longer does what it promises")
