"""Removes a project's selects one at a time, and counts how many `check` misses.

    python -m scripts.mutate_selects build/compile_commands.json --list

Only the preprocessed text is changed, in memory. Left out are selects that change nothing, and
files with `__addressmod`. Any other select counts, whether or not the program needs it.
"""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from scripts.markdown_table import markdown_table
from sdcc_pcsp import parsing
from sdcc_pcsp.cli.options import jobs_of
from sdcc_pcsp.driver import project
from sdcc_pcsp.errors import Location, PcspError
from sdcc_pcsp.frontend.tree import Expr
from sdcc_pcsp.lint import LintResult, TranslationUnit, lint
from sdcc_pcsp.lint.findings import ERROR, WARNING
from sdcc_pcsp.lint.rules import DEFAULT_RULES, RULES, UNKNOWN_BANK
from sdcc_pcsp.target.loading import load_model

UNPROVEN, MISSED = OTHERS = ("unknown-bank", "missed")
OUTCOMES = (ERROR, WARNING, *OTHERS)


class Mutant(NamedTuple):
    location: Location
    removed: str
    files: Sequence[TranslationUnit]


def without_selects(original: LintResult) -> Iterator[Mutant]:
    idle = {finding.location for finding in original.findings if finding.rule == "redundant-select"}
    files = original.pre.program.files
    for routine in original.routines:
        for select in original.selects(routine):
            location, cell = routine.location(select.node.first), select.cells[0]
            changes = original.after(select.node, cell) != original.before(select.node, cell)
            if changes and not (location in idle or cell.is_shadow or routine.file.unit.spaces):
                idle |= {location} if routine.function.symbol.inline else set()
                changed = _without(routine.file, select.node)
                others = [changed if file is routine.file else file for file in files]
                yield Mutant(location, routine.file.unit.quote(select.node), others)


def _without(file: TranslationUnit, node: Expr) -> TranslationUnit:
    tokens = file.unit.tokens
    start, end = tokens.starts[node.first], tokens.end(node.last)
    text = (
        tokens.text[:start] + "0" + "\n" * tokens.text.count("\n", start, end) + tokens.text[end:]
    )
    return replace(file, unit=parsing.parse(text, file.path, file.target))


def without_trampolines(original: LintResult) -> Iterator[Mutant]:
    """Takes `__banked` from one function in every file, if code outside its bank calls it."""
    files, pre = original.pre.program.files, original.pre
    for routine in original.routines:
        outside = any(
            caller.place != routine.place for caller in pre.summaries.graph.callers[routine]
        )
        if routine.place and outside and routine.function.symbol.has("__banked"):
            symbols = {s: s.type for m in files if (s := m.unit.lookup(routine.name))}
            for symbol, own in symbols.items():
                symbol.type = own._replace(attributes=tuple(set(own.attributes) - {"__banked"}))
            yield Mutant(routine.location(routine.function.first), routine.name, files)
            for symbol, own in symbols.items():
                symbol.type = own


def outcome(original: LintResult, mutated: LintResult) -> str:
    known = {(f.rule, f.severity, f.location) for f in original.findings}
    new = [f for f in mutated.findings if (f.rule, f.severity, f.location) not in known]
    kinds = {UNPROVEN if f.rule == UNKNOWN_BANK else f.severity for f in new}
    return next((kind for kind in OUTCOMES if kind in kinds), MISSED)


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("databases", nargs="+", help="each is one program's compile_commands.json")
    parser.add_argument("--model", action="append", default=[], help="a bank model to use")
    parser.add_argument("--banked", action="store_true", help="remove __banked instead of selects")
    parser.add_argument("--list", action="store_true", help="name each mutant that is not caught")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="try each Nth only")
    options = parser.parse_args(argv)
    results: dict[tuple[Location, str], str] = {}
    try:
        models = [load_model(name) for name in options.model]
        for database in options.databases:
            sources = project.open_all(jobs_of([], database), "Reading")
            files = [TranslationUnit(each.parse(), each.target) for each in sources]
            original = lint(files, models, DEFAULT_RULES if options.banked else RULES)
            mutants = (without_trampolines if options.banked else without_selects)(original)
            for mutant in islice(mutants, 0, None, max(options.every, 1)):
                found = outcome(original, lint(mutant.files, models))
                if found == MISSED and not options.banked:
                    found = outcome(original, lint(mutant.files, models, RULES))
                # A file that several programs share is counted once, as the best of them does.
                best = results.get(mutant[:2], MISSED)
                results[mutant[:2]] = min(found, best, key=OUTCOMES.index)
    except PcspError as error:
        parser.exit(2, f"{error}\n")
    for (location, removed), found in results.items():
        if options.list and found in OTHERS:
            print(f"{location}: {found}: {removed}")
    counts = Counter(results.values())
    share = (counts[ERROR] + counts[WARNING]) / max(len(results), 1)
    row = (len(results), *(counts[kind] for kind in OUTCOMES), f"{share:.0%}")
    print(markdown_table(("removed", *OUTCOMES, "caught"), [row], 0))


if __name__ == "__main__":
    main()
