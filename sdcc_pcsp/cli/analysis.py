"""What the commands that analyse each function share, and the command for a plain pass."""

from collections.abc import Iterable, Sequence
from types import ModuleType
from typing import NamedTuple

import click
from rich.table import Table

from sdcc_pcsp.cli import options
from sdcc_pcsp.driver.sources import Source, open_source
from sdcc_pcsp.emit.c.includes import own_functions
from sdcc_pcsp.frontend.depth import deep_recursion
from sdcc_pcsp.frontend.tree import Function, Unit
from sdcc_pcsp.report import terminal
from sdcc_pcsp.report.json import versioned_json


class Subject(NamedTuple):
    source: Source
    unit: Unit
    functions: list[Function]
    output: str | None

    def deliver(self, content: str | bytes, *, is_c: bool = False) -> None:
        inputs = [self.source.path, *self.unit.tokens.files]
        options.deliver(content, self.output, inputs, is_c=is_c)

    def show(self, parts: Iterable[Table | str]) -> None:
        self.deliver(terminal.render(*parts, to_terminal=not self.output))


def open_subject(arguments: Sequence[str], name: str | None, output: str | None) -> Subject:
    line = options.command_line(arguments, single=True)
    source = open_source(line, line.sources[0])
    unit = source.parse_noting_gaps("not analysed")
    functions = own_functions(unit) if name is None else [unit.function_named(name)]
    return Subject(source, unit, functions, output or line.output)


def command_for(word: str, module: ModuleType) -> click.Command:
    """`module.run(unit, function)` gives rows, as dicts. The module's docstring is the help."""

    @click.command(word, help=module.__doc__, context_settings=options.SDCC_STYLE)
    @options.function_option
    @options.format_option("table", "json", help="The report.")
    @options.output_option
    @options.sdcc_arguments
    def command(
        name: str | None, form: str, output: str | None, arguments: tuple[str, ...]
    ) -> None:
        subject = open_subject(arguments, name, output)
        with deep_recursion(subject.source.path):
            rows = [
                {"function": function.name, **row}
                for function in subject.functions
                for row in module.run(subject.unit, function)
            ]
        if form == "json":
            subject.deliver(versioned_json(word, {"rows": rows}))
        else:
            subject.show([terminal.table_of(rows)])

    return command
