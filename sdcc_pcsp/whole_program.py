"""Works out the function summaries that the files of a whole program can rely on."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from sdcc_pcsp import pipeline
from sdcc_pcsp.analysis import external
from sdcc_pcsp.analysis.calls import Calls
from sdcc_pcsp.analysis.external import ExternalSummary
from sdcc_pcsp.frontend.depth import deep_recursion
from sdcc_pcsp.frontend.tree import Function, Unit
from sdcc_pcsp.settings import Settings
from sdcc_pcsp.target.ports import Target


class Compilation(NamedTuple):
    """One file of the program."""

    unit: Unit
    target: Target
    settings: Settings


def summarise(compilations: Sequence[Compilation]) -> dict[str, ExternalSummary]:
    """Starts from every function keeping the bank and strikes out those that cannot, so that
    recursion across files keeps what it can. The rest may still be sure to leave one bank."""
    compilations = [_with_managed_selects(each) for each in compilations]
    defined = Counter(
        f.name for compilation in compilations for f in external.exported(compilation.unit)
    )
    # The file that defines a selector need not know that it is one.
    switching = {
        space.selector for compilation in compilations for space in compilation.unit.spaces.values()
    }
    unique = [name for name, count in defined.items() if count == 1 and name not in switching]
    program = dict.fromkeys(unique, ExternalSummary(keeps=True))
    while broken := {
        name
        for compilation in compilations
        for name in _not_keeping(compilation, program, switching)
    }:
        program = {name: summary for name, summary in program.items() if name not in broken}
    leaving = {}
    for compilation in compilations:
        unit, target, settings = compilation
        verdict = pipeline.translate_unit(unit, target, settings, program).verdict
        calls = _calls(compilation, program, switching)
        for function in external.exported(calls.unit):
            name, selectors = function.name, verdict.leaves[function.name]
            may_promise = calls.may_promise(function) and not _restores_by_hand(function, calls)
            if selectors and defined[name] == 1 and may_promise:
                public = (external.public_name(unit, selector) for selector in selectors)
                leaving[name] = ExternalSummary(leaves=tuple(public))
    while unkept := {
        name for compilation in compilations for name in _unkept(compilation, program | leaving)
    }:
        leaving = {name: summary for name, summary in leaving.items() if name not in unkept}
    return program | leaving


def _restores_by_hand(function: Function, calls: Calls) -> bool:
    """The verifier need not know such a store for a select, and a promise would undo it."""
    accesses = calls.accesses
    nodes = (node for each in accesses.graph.reached(function) for node in each.nodes)
    return not accesses.shadows.may_restore.isdisjoint(nodes)


def _with_managed_selects(compilation: Compilation) -> Compilation:
    unit, target, settings = compilation
    with deep_recursion(unit.tokens.source):
        managed = pipeline.manage(unit, target, settings)
    return (
        Compilation(managed.unit, target, settings.replace(manage=())) if managed else compilation
    )


def _unkept(compilation: Compilation, program: dict[str, ExternalSummary]) -> list[str]:
    """The functions that happened to leave a bank, but that no placement can hold to it."""
    unit, target, settings = compilation
    linked = external.divide(unit, program, settings.keeps_bank)
    leaving = {name: set(summary.leaves) for name, summary in linked.made.items() if summary.leaves}
    if not leaving:
        return []
    with deep_recursion(unit.tokens.source):
        accesses = pipeline.prepare(unit, target, settings, program)
        _, placement = pipeline.place(accesses, linked, target, settings)
    held = {p.function.name: {bank.selector for bank in p.leaves} for p in placement.functions}
    return [name for name, selectors in leaving.items() if not selectors <= held.get(name, set())]


def _calls(
    compilation: Compilation, program: dict[str, ExternalSummary], switching: set[str]
) -> Calls:
    unit, target, settings = compilation
    foreign = switching - {space.selector for space in unit.spaces.values()}
    known = dict.fromkeys(foreign, ExternalSummary())
    known |= external.divide(unit, program, settings.keeps_bank).relied_on
    with deep_recursion(unit.tokens.source):
        accesses = pipeline.prepare(unit, target, settings, program)
        return Calls(accesses, target, known, trusting=True)


def _not_keeping(
    compilation: Compilation, program: dict[str, ExternalSummary], switching: set[str]
) -> list[str]:
    calls = _calls(compilation, program, switching)
    return [
        f.name for f in external.exported(calls.unit) if f.name in program and not calls.keeps(f)
    ]
