"""`sdcc-pcsp place`: shows or writes where the selects go."""

from __future__ import annotations

import click
from rich.table import Column, Table

from sdcc_pcsp.cli import sources, terminal
from sdcc_pcsp.driver.compiler import compile_handoff, require_confirmed
from sdcc_pcsp.emit.placements import to_json
from sdcc_pcsp.emit.rewrite import with_selector_names
from sdcc_pcsp.messages import printable, report_notices
from sdcc_pcsp.problems.banks.placement import Placement


@click.command("place", context_settings=sources.SDCC_STYLE)
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "json", "asm", "c"]),
    default="table",
    help="A table, placements to replay, annotated assembly, or the rewritten C.",
)
@sources.output_option
@sources.sdcc_arguments
def command(form: str, output: str | None, arguments: tuple[str, ...]) -> None:
    """Show or write the placement of one file's selects.

    \b
    Examples:
      sdcc-pcsp place -mz80 --opt-code-speed main.c
      sdcc-pcsp place -mz80 main.c --format json -o main.json
      sdcc-pcsp -mz80 -c main.c --pcsp-placements=main.json
    """
    line = sources.command_line(arguments, single=True)
    source = sources.open_source(line, line.sources[0])
    translation = source.translate()
    placement, handoff = translation.placement, translation.handoff
    output = output or line.output
    content: str | bytes
    if form == "table":
        content = terminal.render(*_table(placement), to_terminal=not output)
    elif form == "json":
        content = to_json(placement, source.target.port, source.settings.goal or source.target.goal)
    elif form == "c":
        require_confirmed(source.toolchain, line, source.path, handoff)
        content = with_selector_names(handoff.code, handoff.selects).encode("latin-1")
    else:
        compiled = compile_handoff(source.toolchain, line, source.path, handoff)
        if compiled.run.status:
            require_confirmed(source.toolchain, line, source.path, handoff)
        source.require(compiled.run)
        content = compiled.assembly.encode("latin-1")
    report_notices(translation.notices)
    sources.deliver(content, output, placement.unit.tokens.files, is_c=form == "c")


def _table(placement: Placement) -> list[Table | str]:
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
    summary = f"{count} select{'s' * (count != 1)}, checked, {quality}."
    return [table, *notes, summary] if count else [summary]
