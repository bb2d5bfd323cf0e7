"""`sdcc-pcsp explain`: why each select is where it is."""

import os

import click

from sdcc_pcsp.cli import options
from sdcc_pcsp.driver.sources import open_source
from sdcc_pcsp.frontend.depth import deep_recursion
from sdcc_pcsp.ir.flow import control_flow
from sdcc_pcsp.messages import report_notices
from sdcc_pcsp.passes.selects.placement import FunctionPlacement, Placement
from sdcc_pcsp.report import terminal
from sdcc_pcsp.report.explain.dot import to_dot
from sdcc_pcsp.report.explain.functions import reports_on
from sdcc_pcsp.report.explain.listing import to_listing
from sdcc_pcsp.report.explain.page import to_html
from sdcc_pcsp.report.explain.palette import Palette

_BY_SUFFIX = {".html": "html", ".htm": "html", ".dot": "dot", ".gv": "dot"}


@click.command("explain", context_settings=options.SDCC_STYLE)
@options.function_option
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "html", "dot"]),
    help="A listing, one self-contained page, or Graphviz. Default: by the output's suffix.",
)
@options.output_option
@options.sdcc_arguments
def command(
    name: str | None, form: str | None, output: str | None, arguments: tuple[str, ...]
) -> None:
    """Show the bank in force at each line, and why each select is there.

    \b
    Examples:
      sdcc-pcsp explain -mz80 main.c --function draw
      sdcc-pcsp explain -mz80 main.c -o main.html
      sdcc-pcsp explain -mz80 main.c --format dot | dot -Tsvg > main.svg
    """
    line = options.command_line(arguments, single=True)
    source = open_source(line, line.sources[0])
    translation = source.translate()
    placement, output = translation.placement, output or line.output
    form = form or _BY_SUFFIX.get(os.path.splitext(output or "")[1].lower(), "text")
    palette = Palette([bank.name for bank in placement.banks])
    with deep_recursion(source.path):
        reports = reports_on(placement, _chosen(placement, name), translation.verdict)
        if form == "html":
            content = to_html(source.path, reports, palette)
        elif form == "dot":
            content = to_dot(reports, palette)
        else:
            content = terminal.render(*to_listing(reports, palette), to_terminal=not output)
    report_notices(translation.notices)
    options.deliver(content, output, placement.unit.tokens.files)


def _chosen(placement: Placement, name: str | None) -> list[FunctionPlacement]:
    if name is None:
        return placement.functions
    function = placement.unit.function_named(name)
    placed = [each for each in placement.functions if each.function is function]
    return placed or [FunctionPlacement(control_flow(function))]
