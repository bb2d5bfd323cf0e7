"""`sdcc-pcsp lospre`: reports redundant computations, or writes the C without them."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Sequence

import click
from rich.table import Column, Table

from sdcc_pcsp.cli import analysis, sources, terminal
from sdcc_pcsp.cli.analysis import Subject
from sdcc_pcsp.driver.compiler import require_confirmed
from sdcc_pcsp.driver.preprocess import preprocess
from sdcc_pcsp.emit import includes, temporaries
from sdcc_pcsp.emit.confirmations import confirming
from sdcc_pcsp.emit.erasure import erase_unparsed
from sdcc_pcsp.emit.handoff import Handoff
from sdcc_pcsp.frontend.depth import deep_recursion
from sdcc_pcsp.frontend.tokens import Tokens, decoded
from sdcc_pcsp.messages import printable
from sdcc_pcsp.problems.lospre.elimination import Elimination
from sdcc_pcsp.problems.lospre.functions import Outcome, eliminate
from sdcc_pcsp.writing import write_atomically


@click.command("lospre", context_settings=sources.SDCC_STYLE)
@sources.function_option
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "json", "c"]),
    default="table",
    help="A table, JSON, or the transformed C.",
)
@sources.output_option
@sources.sdcc_arguments
def command(name: str | None, form: str, output: str | None, arguments: tuple[str, ...]) -> None:
    """Compute repeated and loop-invariant expressions as seldom as is safe.

    Each expression gets the fewest computations, and then the shortest life for its temporary.
    Computations are weighted by how often they run, or counted once under --opt-code-size.

    \b
    Examples:
      sdcc-pcsp lospre -mz80 main.c
      sdcc-pcsp lospre -mz80 main.c --function draw --format json
      sdcc-pcsp lospre -mz80 main.c --format c -o main.lospre.c
    """
    subject = analysis.open_subject(arguments, name, output)
    source = subject.source
    by_size = (source.settings.goal or source.target.goal) == "size"
    with deep_recursion(source.path):
        outcomes = list(eliminate(subject.unit, subject.functions, by_size=by_size))
        if form == "c":
            _confirm_types(subject, outcomes)
            text = temporaries.rewrite(subject.unit, outcomes)
            subject.deliver(_as_source(source, text).encode("latin-1"), is_c=True)
        elif form == "json":
            subject.deliver(_json(subject, outcomes, by_size))
        else:
            parts = _table(subject, outcomes)
            subject.deliver(terminal.render(*parts, to_terminal=not subject.output))


def _confirm_types(subject: Subject, outcomes: Sequence[Outcome]) -> None:
    source, held = subject.source, [each.expr for o in outcomes for each in o.eliminations]
    texts = (subject.unit.tokens.text, confirming(subject.unit, held))
    code, confirmed = (erase_unparsed(text, source.path) for text in texts)
    handoff = Handoff(code, (), (), confirmed=confirmed)
    require_confirmed(source.toolchain, source.line, source.path, handoff)


def _as_source(source: sources.Source, text: str) -> str:
    """With `#include` for SDCC's headers, if the preprocessor makes the same program of that."""
    expanded = includes.as_source(text)
    short = includes.as_source(includes.with_includes(text))
    if short == expanded:
        return expanded
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "lospre.c")
        write_atomically(path, short.encode("latin-1"))
        again = preprocess(source.toolchain, source.line, path)
    ours, theirs = (Tokens(each, source.path, balanced=False).values for each in (text, again.text))
    return short if ours == theirs and not again.status else expanded


def _json(subject: Subject, outcomes: Sequence[Outcome], by_size: bool) -> str:
    names = temporaries.name_temporaries(subject.unit, outcomes)

    def describe(each: Elimination) -> dict[str, object]:
        return {
            "expression": decoded(subject.unit.tokens.spell(each.expr.first, each.expr.last)),
            "temporary": names[each],
            "computations_before": round(each.before, 3),
            "computations_after": round(each.after, 3),
            "lifetime": each.lifetime,
            "computed_at": [
                {
                    **subject.place(computation.site.token),
                    "place": computation.site.place.value,
                    "speculative": computation.speculative,
                }
                for computation in each.computations
            ],
            "used_at": [
                subject.place(host.site.token if host else node.first) for node, host in each.reuses
            ],
        }

    functions = [
        {
            "name": decoded(outcome.function.name),
            **subject.place(outcome.function.symbol.token),
            "optimal": outcome.optimal,
            "skipped": outcome.skipped or None,
            "expressions": [describe(each) for each in outcome.eliminations],
        }
        for outcome in outcomes
    ]
    return analysis.to_json("lospre", {"weighted": not by_size, "functions": functions})


def _table(subject: Subject, outcomes: Sequence[Outcome]) -> list[Table | str]:
    numbers = [Column(title, justify="right") for title in ("Uses", "Before", "After", "Lifetime")]
    table = Table("Function", "Expression", "Computed at", *numbers, box=None, pad_edge=False)
    tokens, notes = subject.unit.tokens, []
    for outcome in outcomes:
        name = printable(decoded(outcome.function.name))
        for each in outcome.eliminations:
            places = dict.fromkeys(
                f"{tokens.location(c.site.token)}{' (speculative)' * c.speculative}"
                for c in each.computations
            )
            words = map(printable, (subject.unit.quote(each.expr), ", ".join(places)))
            figures = (len(each.reuses), each.before, each.after, each.lifetime)
            table.add_row(name, *words, *(f"{figure:g}" for figure in figures))
        if outcome.skipped:
            notes.append(f"{name}() is left as it is: {outcome.skipped}.")
        elif not outcome.optimal:
            notes.append(f"{name}() is too tangled to solve exactly: safe, but not proven optimal.")
    count = table.row_count
    if not count:
        return [*notes, "No redundant expression."]
    return [table, *notes, f"{count} redundant expression{'s' * (count != 1)}."]
