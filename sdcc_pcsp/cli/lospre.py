"""`sdcc-pcsp lospre`: reports redundant computations, or writes the C without them."""

import click

from sdcc_pcsp.cli import analysis, options
from sdcc_pcsp.driver.eliminating import eliminated_source
from sdcc_pcsp.frontend.depth import deep_recursion
from sdcc_pcsp.passes.lospre.functions import eliminate
from sdcc_pcsp.report.lospre import to_json, to_table


@click.command("lospre", context_settings=options.SDCC_STYLE)
@options.function_option
@options.format_option("table", "json", "c", help="A table, JSON, or the transformed C.")
@options.output_option
@options.sdcc_arguments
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
            text = eliminated_source(source, subject.unit, outcomes)
            subject.deliver(text.encode("latin-1"), is_c=True)
        elif form == "json":
            subject.deliver(to_json(subject.unit, outcomes, by_size))
        else:
            subject.show(to_table(subject.unit, outcomes))
