"""The selects of a file, as a table."""

from rich.table import Column, Table

from sdcc_pcsp.messages import counted, printable
from sdcc_pcsp.passes.selects.placement import Placement


def to_table(placement: Placement) -> list[Table | str]:
    numbers = [Column(title, justify="right") for title in ("Bytes", "Cycles", "Runs")]
    table = Table("Function", "Where", "Bank", "Serves", *numbers, box=None, pad_edge=False)
    tokens, notes = placement.unit.tokens, []
    for placed in placement.functions:
        name = placed.function.name
        for select in placed.selects:
            serves = tokens.quote(*select.serves) if select.serves else "the caller"
            words = (name, str(tokens.location(placed.token(select))), select.bank.name, serves)
            figures = (*select.price, select.weight)
            table.add_row(*map(printable, words), *(f"{n:.3g}" for n in figures))
        notes += [f"{name}() expects {bank.name} from its callers." for bank in placed.expects]
    count = sum(len(placed.selects) for placed in placement.functions)
    unproven = [placed.function.name for placed in placement.functions if not placed.optimal]
    quality = f"not proven optimal in {', '.join(unproven)}" if unproven else "optimal"
    summary = f"{counted(count, 'select')}, checked, {quality}."
    return [table, *notes, summary] if count else [summary]
