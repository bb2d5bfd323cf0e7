"""`sdcc-pcsp regalloc`: allocates a function's variables to registers, and reports."""

from collections.abc import Sequence

import click

from sdcc_pcsp.analysis.second_returns import returns_twice
from sdcc_pcsp.cli import analysis, options
from sdcc_pcsp.frontend.depth import deep_recursion
from sdcc_pcsp.passes.registers.allocation import allocate
from sdcc_pcsp.report.registers import to_json, to_table


@click.command("regalloc", context_settings=options.SDCC_STYLE)
@click.option(
    "--registers",
    "count",
    type=click.IntRange(min=1),
    metavar="N",
    help="The number of registers. Also -r N. Without it, as many as avoid any spill.",
)
@options.function_option
@options.format_option("table", "json", help="The report.")
@options.output_option
@options.sdcc_arguments
@click.pass_context
def command(
    context: click.Context,
    count: int | None,
    name: str | None,
    form: str,
    output: str | None,
    arguments: tuple[str, ...],
) -> None:
    """Find the cheapest spills for N registers, and the fewest registers that need none.

    This analyses the C variables, each of which takes one register. SDCC still allocates the
    machine's registers, and the code that it generates does not change.

    \b
    Examples:
      sdcc-pcsp regalloc -mz80 main.c -r 4
      sdcc-pcsp regalloc -mz80 main.c --function draw --format json
    """
    rest, short = _split_short_option(arguments)
    if short is not None:
        option = next(each for each in context.command.params if each.name == "count")
        count = option.type.convert(short, option, context)
    subject = analysis.open_subject(rest, name, output)
    skipped = [function for function in subject.functions if returns_twice(function)]
    with deep_recursion(subject.source.path):
        results = [allocate(subject.unit, f, count) for f in subject.functions if f not in skipped]
    if form == "json":
        subject.deliver(to_json(subject.unit, results, skipped, count))
    else:
        subject.show(to_table(subject.unit, results, skipped))


def _split_short_option(arguments: Sequence[str]) -> tuple[list[str], str | None]:
    """Told of -r, click would also find it inside SDCC's flags, such as -mr2k and -Isrc."""
    rest, value, words = [], None, iter(arguments)
    for word in words:
        if word.startswith("-r"):
            value = word[2:] or next(words, "")
        else:
            rest.append(word)
    return rest, value
