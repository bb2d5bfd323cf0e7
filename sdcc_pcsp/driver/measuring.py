"""Builds a program in scratch folders, to get the figures that a baseline holds."""

import os
import re
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor

from sdcc_pcsp.driver.arguments import FILE, OURS, SOURCE
from sdcc_pcsp.driver.compiler import compile_handoff, compile_text
from sdcc_pcsp.driver.preprocess import may_have_banks
from sdcc_pcsp.driver.sizes import Sizes, measure_sizes
from sdcc_pcsp.driver.sources import Source
from sdcc_pcsp.frontend.depth import deep_recursion
from sdcc_pcsp.frontend.tree import Op
from sdcc_pcsp.ir.flow import control_flow
from sdcc_pcsp.lint import LintResult
from sdcc_pcsp.lint.program import Routine
from sdcc_pcsp.pipeline import Translation
from sdcc_pcsp.report.baselines.baseline import Baseline, Figures, File, Known
from sdcc_pcsp.report.baselines.comparison import compare, restricted
from sdcc_pcsp.report.baselines.tolerance import Tolerance
from sdcc_pcsp.report.outcome import CheckOutcome
from sdcc_pcsp.target.ports import Price
from sdcc_pcsp.writing import portable_path

Selects = list[tuple[Price, float]]  # each with how often it runs

# The areas that every program has. Any other is a bank, or at least the user's own.
_USUAL_AREA = re.compile(
    r"_?(CODE|DATA|HOME|CONST|INITIALIZE[DR]|GS(INIT\d?|FINAL)|[CDIXBPROS]SEG\d*|[CDIX]ABS\d*"
    r"|XINIT|XISEG|XSTK|(REG_|BIT_)BANK(_\d)?|CODEIVT\d*)"
)
_NO_BEARING_ON_CODE = (SOURCE, FILE, "-o", "-c", "-S", "-MD", "-V", "--verbose", "--Werror")


def measure(sources: Sequence[Source], result: LintResult, folder: str) -> Baseline:
    """`folder` is the baseline's, which its paths start from."""
    translations = [_translation(source) for source in sources]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        sizes = list(pool.map(_sizes, sources, translations))
    by_hand: dict[str, list[Routine]] = {}
    for routine in result.routines:
        by_hand.setdefault(routine.file.path, []).append(routine)
    files = {}
    for source, translation, size in zip(sources, translations, sizes, strict=True):
        if size.run.status:
            source.require(size.run)
        selects = {r.name: _hand_written(r, result) for r in by_hand.get(source.path, ())}
        for placed in translation.placement.functions if translation else ():
            own = selects.setdefault(placed.function.name, [])
            own += [(select.price, select.weight) for select in placed.selects]
        functions = {
            name: _figures(own, size.functions.get(name, 0))
            for name, own in selects.items()
            if own or name in size.functions
        }
        banks = {
            a.removeprefix("_"): n for a, n in size.areas.items() if not _USUAL_AREA.fullmatch(a)
        }
        compiler, flags = str(source.target.release), _flags(source, folder)
        files[portable_path(source.path, folder)] = File(compiler, flags, functions, banks)
    return Baseline(files, [Known.of(finding, folder) for finding in result.findings])


def _translation(source: Source) -> Translation | None:
    settings = source.settings
    if settings.disable or settings.skips(source.path) or not may_have_banks(source.text, settings):
        return None
    translation = source.translate()
    return translation if translation.needed else None


def _sizes(source: Source, translation: Translation | None) -> Sizes:
    toolchain, line = source.toolchain, source.line
    if translation:
        compiled = compile_handoff(toolchain, line, source.path, translation.handoff)
    else:
        compiled = compile_text(toolchain, line, source.path, source.text)
    if compiled.run.status:
        return Sizes(compiled.run, {}, {})
    return measure_sizes(toolchain, line, compiled.assembly)


def _hand_written(routine: Routine, result: LintResult) -> Selects:
    selects = result.selects(routine)
    if not selects:
        return []
    with deep_recursion(routine.file.path):
        lowered = control_flow(routine.function)
    edges = zip(lowered.payloads, lowered.frequencies, strict=True)
    weights = {
        node: runs for edge, runs in edges if edge and edge.expr for node in edge.expr.walk()
    }
    costs = routine.file.target.costs
    prices = (
        costs.call
        if select.node.op is Op.CALL
        else costs.direct_store.times(1 + len(select.unlock))
        for select in selects
    )
    return [(price, weights.get(s.node, 0)) for price, s in zip(prices, selects, strict=True)]


def _figures(selects: Selects, code_bytes: int) -> Figures:
    size = sum(price.bytes for price, _ in selects)
    cycles = sum(price.cycles * weight for price, weight in selects)
    return Figures(len(selects), round(size), round(cycles), code_bytes)


def _flags(source: Source, folder: str) -> list[str]:
    """One string for each flag, with paths as the baseline's own are."""
    flags = []
    for argument in source.line.arguments:
        if argument.kind in ("-I", "--include"):
            flags.append(f"{argument.kind} {portable_path(argument.value, folder)}")
        elif argument.kind not in (*_NO_BEARING_ON_CODE, OURS):
            flags.append(" ".join(argument.words))
    settings = source.settings
    flags += [f"--pcsp-goal={settings.goal}"] * bool(settings.goal)
    flags += [f"--pcsp-strategy={settings.strategy}"] * (settings.strategy != "optimal")
    flags += [f"--pcsp-model={os.path.basename(model)}" for model in settings.models]
    flags += [f"--pcsp-keeps-bank={name}" for name in settings.keeps_bank]
    return (
        flags + ["--pcsp-summary"] * bool(settings.summary) + ["--pcsp-disable"] * settings.disable
    )


def compare_with(
    old: Baseline, now: Baseline, path: str, result: LintResult, tolerances: Mapping[str, Tolerance]
) -> CheckOutcome:
    """Files of the baseline at `path` that still exist, but were not checked, are left out."""
    unchecked = old.files.keys() - now.files.keys()
    folder = os.path.dirname(path)
    old = restricted(
        old, (file for file in unchecked if os.path.exists(os.path.join(folder, file)))
    )
    return CheckOutcome(result, compare(old, now, result.findings, tolerances), path)
