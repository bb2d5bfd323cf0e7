"""What placement is told of each window, besides the needs and effects in the graphs."""

from collections.abc import Container, Iterator, Mapping, Sequence
from typing import NamedTuple

from sdcc_pcsp.analysis.calls import Calls
from sdcc_pcsp.analysis.effects import Observation
from sdcc_pcsp.analysis.external import ExternalSummary
from sdcc_pcsp.frontend.tree import Function
from sdcc_pcsp.target.windows import Bank


class WindowTerms(NamedTuple):
    """One window, with the functions that use it and what they may agree on with their callers."""

    window: str
    banks: Sequence[Bank]
    functions: Container[Function]
    expecting: Container[Function] = ()  # may leave a select to their callers
    promising: Container[Function] = ()  # callers may rely on the bank that they return with
    promised: Mapping[str, Bank] = {}  # by function: the bank that other files count on
    observed: Mapping[Function, Observation] = {}  # as they return to code outside the graph


def terms_of_spaces(calls: Calls, exported: Mapping[str, ExternalSummary]) -> Iterator[WindowTerms]:
    """`exported` has the summaries that other files hold this one's functions to."""
    for window in calls.spaces.windows:
        banks = [bank for bank in calls.spaces.banks if bank.window == window]
        functions = {f for f, summary in calls.summaries.items() if window in summary.disturbs}
        free = {f for f in functions if not calls.accesses.code.is_kept_by(window, f)}
        promising = set(filter(calls.may_promise, free))
        yield WindowTerms(
            window,
            banks,
            functions,
            set(filter(calls.may_expect, free)),
            promising,
            {name: b for name, s in exported.items() for b in banks if b.selector in s.leaves},
            {
                f: calls.accesses.outside
                for f in functions
                if not (f.symbol.is_private and f in promising)
            },
        )
