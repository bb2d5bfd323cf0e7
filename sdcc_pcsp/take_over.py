"""The stages for windows that a program selects by hand, or names objects in with no select."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sdcc_pcsp import frontend, verify
from sdcc_pcsp.analysis.spaces import uses_banks
from sdcc_pcsp.emit.c.barriers import barrier_declaration
from sdcc_pcsp.emit.c.declarations import Declarations
from sdcc_pcsp.emit.c.managed import ManagedWriter, MarkedWriter, void_returns
from sdcc_pcsp.emit.c.reentrancy import reentrant_patches, without_overlay
from sdcc_pcsp.emit.c.text import write
from sdcc_pcsp.emit.handoff import BARRIER
from sdcc_pcsp.errors import Location, Notice
from sdcc_pcsp.frontend.tree import Unit
from sdcc_pcsp.parsing import language_of
from sdcc_pcsp.passes.managed import hazards
from sdcc_pcsp.passes.managed.bank_state import BankStates
from sdcc_pcsp.passes.managed.choice import windows_in_use
from sdcc_pcsp.passes.managed.entries import Entries
from sdcc_pcsp.passes.managed.frames import plan_frames
from sdcc_pcsp.passes.managed.placing import WindowPlacer
from sdcc_pcsp.passes.managed.requirements import ManagedFunction, requirements_of
from sdcc_pcsp.passes.selects.placement import FunctionPlacement, Placement
from sdcc_pcsp.passes.selects.placing import Observer
from sdcc_pcsp.settings import Settings
from sdcc_pcsp.target.managed_window import ManagedWindow
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.windows import Bank
from sdcc_pcsp.verify.asm.paging import Proof
from sdcc_pcsp.verify.managed import DECLARATIONS, check_managed


@dataclass(frozen=True, eq=False)
class Managed:
    """A file after its managed windows have been given their selects.

    `unit` has our selects as plain C. The placement and verdict are of the first window.
    """

    unit: Unit
    placement: Placement
    verdict: verify.Verdict
    notices: tuple[Notice, ...]
    changed: bool
    proofs: tuple[Proof, ...]  # one for each window, for the verifier of the assembly


def take_over(
    unit: Unit, target: Target, settings: Settings, observe: Observer | None
) -> Managed | None:
    """None if the file uses no window that is to be managed."""
    done: list[Managed] = []
    windows = windows_in_use(unit, target, settings)
    if patches := void_returns(unit, windows):
        unit = frontend.parse(write(unit.tokens, patches), unit.tokens.source, language_of(target))
    for index in [each.cell.index for each in windows]:
        # To each window, the selects of those before it are stores like any other.
        managed = next(w for w in windows_in_use(unit, target, settings) if w.cell.index == index)
        replayed = None if done or uses_banks(unit) else settings.placements
        done.append(_manage(managed, settings, replayed, observe))
        unit = done[-1].unit
    if not done:
        return None
    notices = [notice for each in done for notice in each.notices]
    for error in unit.skipped:
        message = f"{error.message}; what is here gets no selects"
        notices.append(Notice("warning", message, error.location or Location(unit.tokens.source)))
    changed = any(each.changed for each in done)
    proofs = tuple(proof for each in done for proof in each.proofs)
    return Managed(unit, done[0].placement, done[0].verdict, tuple(notices), changed, proofs)


def _manage(
    managed: ManagedWindow, settings: Settings, replayed: str | None, observe: Observer | None
) -> Managed:
    unit, keeping = managed.unit, {*settings.keeps_bank, BARRIER}
    states = BankStates(managed, keeping)
    entries = Entries(states)
    notices = hazards.review(states, entries)
    chosen = [f for f in states.of.values() if (f.borrows or f.hand.selects) and not f.obstacle]
    functions = [requirements_of(flow, states, entries) for flow in chosen]
    placer = WindowPlacer(functions, managed, settings)
    if replayed:
        from sdcc_pcsp.emit.placements import Saved

        saved = Saved(replayed, unit, managed.target.port)
        placed = saved.replay(placer.lowered, placer.banks, placer.cost_model)
    else:
        placed = placer.place(observe)
    pairs = list(zip(functions, placed, strict=True))
    marked, _ = _rewritten(managed, MarkedWriter, pairs, placer.numbers)
    by_hand = {flow.function.name for flow in entries.by_hand}
    verdict, proof = check_managed(marked, managed, by_hand, keeping)
    verdict.require_right(replayed)
    changed = [pair for pair in pairs if not placer.is_as_written(*pair)]
    placement = Placement(unit, placer.banks, placer.cost_model.selectors, placed, "optimal")
    unit, unsafe = _rewritten(managed, ManagedWriter, changed, placer.numbers)
    return Managed(unit, placement, verdict, (*notices, *unsafe), bool(changed), (proof,))


def _rewritten(
    managed: ManagedWindow,
    writer: type[ManagedWriter],
    functions: Sequence[tuple[ManagedFunction, FunctionPlacement]],
    numbers: Mapping[Bank, int],
) -> tuple[Unit, list[Notice]]:
    unit, tokens = managed.unit, managed.unit.tokens
    if not functions:
        return unit, []
    declarations = Declarations(tokens, unit.functions.values())
    writers = [
        writer(function, placed, numbers, managed, declarations) for function, placed in functions
    ]
    patches = [each.patch() for each in writers]
    notices: list[Notice] = []
    if writer is ManagedWriter:
        pairs = zip(functions, writers, strict=True)
        growing = [placed.function for (_, placed), each in pairs if each.adds_locals]
        reentrant, not_overlaid, notices = plan_frames(growing, managed)
        patches += reentrant_patches(tokens, reentrant)
        patches += [without_overlay(tokens, function) for function in not_overlaid]
    opening = barrier_declaration(BARRIER, managed.target) * any(each.fenced for each in writers)
    opening += DECLARATIONS * (writer is MarkedWriter)
    text = (
        f'{opening}# 1 "{tokens.position(0)[0]}"\n{write(tokens, declarations.patches() + patches)}'
    )
    return frontend.parse(text, tokens.source, language_of(managed.target)), notices
