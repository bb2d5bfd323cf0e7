"""`sdcc-pcsp summarise`: writes what the functions of a program promise each other."""

from __future__ import annotations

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
    members = [
        whole_program.Compilation(
            source.parse(), source.target, source.settings.replace(placements=None)
        )
        for source in project.open_all(options.jobs_of(arguments, database), "Summarising")
        if not source.settings.skips(source.path)
    ]
    ports = {member.target.port for member in members}
    if len(ports) != 1:
        raise click.UsageError("a summary is of files that are all compiled by us, for one port")
    files = sorted({file for member in members for file in member.unit.tokens.files})
    output = output or parse_command_line(arguments).output
    promises = whole_program.summarise(members)
    text = summaries.to_json(promises, ports.pop(), files, os.path.dirname(output or ""))
    options.deliver(text, output, files)
