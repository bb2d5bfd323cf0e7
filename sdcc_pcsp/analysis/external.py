"""Function summaries for callers that cannot see the bodies, since they are in other files."""

import zlib
from collections.abc import Container, Iterable, Mapping
from typing import NamedTuple

from sdcc_pcsp.frontend.tree import Function, Storage, Unit


class ExternalSummary(NamedTuple):
    keeps: bool = False  # it changes no window
    leaves: tuple[str, ...] = ()  # the selectors whose banks are in force when it returns


class ExternalSummaries(NamedTuple):
    """A program's summaries as one file sees them: with its own names for the selectors."""

    made: Mapping[str, ExternalSummary]  # by its own functions, which it is held to
    taken: Mapping[str, ExternalSummary]  # by functions that it calls in other files
    asserted: Mapping[str, ExternalSummary]  # by the user, about code that nobody checks

    @property
    def relied_on(self) -> dict[str, ExternalSummary]:
        return {**self.taken, **self.asserted}


def divide(
    unit: Unit, program: Mapping[str, ExternalSummary], keeping: Iterable[str]
) -> ExternalSummaries:
    asserted = dict.fromkeys(keeping, ExternalSummary(keeps=True))
    if not program:
        return ExternalSummaries({}, {}, asserted)
    called = {node.callee.name for node in unit.nodes() if node.callee} - unit.functions.keys()
    selectors = {public_name(unit, s.selector): s.selector for s in unit.spaces.values()}

    def seen_here(names: Iterable[str]) -> dict[str, ExternalSummary]:
        return {
            name: summary._replace(leaves=tuple(selectors.get(s, "") for s in summary.leaves))
            for name in names
            if (summary := program.get(name))
        }

    return ExternalSummaries(
        seen_here(f.name for f in exported(unit)), seen_here(sorted(called)), asserted
    )


def public_name(unit: Unit, selector: str) -> str:
    """Static selectors of two files are the same only if their bodies are."""
    function = unit.functions.get(selector)
    if function is None or function.symbol.storage is not Storage.STATIC:
        return selector
    words = unit.tokens.values[function.body.first : function.body.last]
    return f"{selector}_{zlib.crc32(' '.join(words).encode('latin-1')):08x}"


def exported(unit: Unit) -> list[Function]:
    """The functions that other files can call. An `inline` definition need not be the one."""
    functions = unit.functions.values()
    return [f for f in functions if f.symbol.storage is Storage.EXTERN and not f.symbol.inline]


def symbols(names: Container[str], program: Mapping[str, ExternalSummary]) -> tuple[str, ...]:
    """A linker symbol for each claim of a summary, named to explain a failed link."""
    return tuple(
        f"__pcsp_summary_says_{name}_{claim}"
        for name, summary in sorted(program.items())
        if name in names
        for claim in ["keeps_bank"] * summary.keeps + [f"leaves_{s}" for s in summary.leaves]
    )
