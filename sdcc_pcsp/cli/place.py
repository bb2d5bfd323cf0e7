"""`sdcc-pcsp place`: shows or writes where the selects go."""

import click

from sdcc_pcsp.cli import options
from sdcc_pcsp.driver.compiler import require_confirmed
from sdcc_pcsp.driver.sources import open_source
from sdcc_pcsp.emit.c.rewrite import with_selector_names
from sdcc_pcsp.emit.placements import to_json
from sdcc_pcsp.messages import report_notices
from sdcc_pcsp.report import terminal
from sdcc_pcsp.report.placement import to_table


@click.command("place", context_settings=options.SDCC_STYLE)
@options.format_option(
    "table",
    "json",
    "asm",
    "c",
    help="A table, placements to replay, annotated assembly, or the rewritten C.",
)
@options.output_option
@options.sdcc_arguments
def command(form: str, output: str | None, arguments: tuple[str, ...]) -> None:
    """Show or write the placement of one file's selects.

    \b
    Examples:
      sdcc-pcsp place -mz80 --opt-code-speed main.c
      sdcc-pcsp place -mz80 main.c --format json -o main.json
      sdcc-pcsp -mz80 -c main.c --pcsp-placements=main.json
    """
    line = options.command_line(arguments, single=True)
    source = open_source(line, line.sources[0])
    translation = source.translate()
    placement, handoff = translation.placement, translation.handoff
    output = output or line.output
    content: str | bytes
    if form == "table":
        content = terminal.render(*to_table(placement), to_terminal=not output)
    elif form == "json":
        content = to_json(placement, source.target.port, source.settings.goal or source.target.goal)
    elif form == "c":
        require_confirmed(source.toolchain, line, source.path, handoff)
        content = with_selector_names(handoff.code, handoff.selects).encode("latin-1")
    else:
        content = source.assembly(handoff).encode("latin-1")
    report_notices(translation.notices)
    options.deliver(content, output, placement.unit.tokens.files, is_c=form == "c")
