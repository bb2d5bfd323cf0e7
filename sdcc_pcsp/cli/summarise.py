"""`sdcc-pcsp summarise`: writes the function summaries of a whole program."""

import os

import click

from sdcc_pcsp import whole_program
from sdcc_pcsp.cli import options
from sdcc_pcsp.driver import project
from sdcc_pcsp.driver.arguments import parse_command_line
from sdcc_pcsp.emit import summaries


@click.command("summarise", context_settings=options.SDCC_STYLE)
@options.compile_commands_option
@options.output_option
@options.sdcc_arguments
def command(database: str | None, output: str | None, arguments: tuple[str, ...]) -> None:
    """Summarise a whole program, so that calls between its files need not forget the bank.

    \b
    Examples:
      sdcc-pcsp summarise -mz80 src/*.c -o banks.json
      sdcc-pcsp summarise --compile-commands build -o banks.json
      make CC="sdcc-pcsp --pcsp-summary=banks.json"
    """
    compilations = [
        whole_program.Compilation(
            source.parse(), source.target, source.settings.replace(placements=None)
        )
        for source in project.open_all(options.jobs_of(arguments, database), "Summarising")
        if not source.settings.skips(source.path)
    ]
    ports = {compilation.target.port for compilation in compilations}
    if len(ports) != 1:
        raise click.UsageError("a summary is of files that are all compiled by us, for one port")
    files = sorted({file for compilation in compilations for file in compilation.unit.tokens.files})
    output = output or parse_command_line(arguments).output
    program = whole_program.summarise(compilations)
    text = summaries.to_json(program, ports.pop(), files, os.path.dirname(output or ""))
    options.deliver(text, output, files)
