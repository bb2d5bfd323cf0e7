"""What `lospre` found, as a table and as JSON."""

from collections.abc import Sequence

from rich.table import Column, Table

from sdcc_pcsp.emit.c import temporaries
from sdcc_pcsp.frontend.tokens import decoded
from sdcc_pcsp.frontend.tree import Unit
from sdcc_pcsp.messages import counted, printable
from sdcc_pcsp.passes.lospre.elimination import Elimination
from sdcc_pcsp.passes.lospre.functions import FunctionResult
from sdcc_pcsp.report.json import versioned_json


def to_json(unit: Unit, outcomes: Sequence[FunctionResult], by_size: bool) -> str:
    names = temporaries.name_temporaries(unit, outcomes)

    def describe(each: Elimination) -> dict[str, object]:
        return {
            "expression": decoded(unit.tokens.spell(each.expr.first, each.expr.last)),
            "temporary": names[each],
            "computations_before": round(each.before, 3),
            "computations_after": round(each.after, 3),
            "lifetime": each.lifetime,
            "computed_at": [
                {
                    **unit.tokens.location(computation.point.token)._asdict(),
                    "place": computation.point.place.value,
                    "speculative": computation.speculative,
                }
                for computation in each.computations
            ],
            "used_at": [
                unit.tokens.location(host.point.token if host else node.first)._asdict()
                for node, host in each.reuses
            ],
        }

    functions = [
        {
            "name": decoded(outcome.function.name),
            **unit.tokens.location(outcome.function.symbol.token)._asdict(),
            "optimal": outcome.optimal,
            "skipped": outcome.skipped or None,
            "expressions": [describe(each) for each in outcome.eliminations],
        }
        for outcome in outcomes
    ]
    return versioned_json("lospre", {"weighted": not by_size, "functions": functions})


def to_table(unit: Unit, outcomes: Sequence[FunctionResult]) -> list[Table | str]:
    numbers = [Column(title, justify="right") for title in ("Uses", "Before", "After", "Lifetime")]
    table = Table("Function", "Expression", "Computed at", *numbers, box=None, pad_edge=False)
    tokens, notes = unit.tokens, []
    for outcome in outcomes:
        name = printable(decoded(outcome.function.name))
        for each in outcome.eliminations:
            places = dict.fromkeys(
                f"{tokens.location(c.point.token)}{' (speculative)' * c.speculative}"
                for c in each.computations
            )
            words = map(printable, (unit.quote(each.expr), ", ".join(places)))
            figures = (len(each.reuses), each.before, each.after, each.lifetime)
            table.add_row(name, *words, *(f"{figure:g}" for figure in figures))
        if outcome.skipped:
            notes.append(f"{name}() is left as it is: {outcome.skipped}.")
        elif not outcome.optimal:
            notes.append(f"{name}() is too tangled to solve exactly: safe, but not proven optimal.")
    count = table.row_count
    if not count:
        return [*notes, "No redundant expression."]
    return [table, *notes, f"{counted(count, 'redundant expression')}."]
