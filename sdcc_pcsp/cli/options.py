"""The options that subcommands share: which files to read, and where to write."""

import os
import sys
from collections.abc import Callable, Sequence
from typing import TypeVar

import click

from sdcc_pcsp.driver.arguments import FILE, CommandLine, parse_command_line
from sdcc_pcsp.driver.project import DATABASE, Job, read_database
from sdcc_pcsp.writing import refuse_overwriting, write_atomically

F = TypeVar("F", bound=Callable[..., object])

# Whatever click does not know is SDCC's.
SDCC_STYLE = {"ignore_unknown_options": True}
function_option = click.option("--function", "name", metavar="NAME", help="Only this function.")
output_option = click.option(
    "--output", metavar="FILE", help="Write here instead of stdout. Also -o FILE."
)
compile_commands_option = click.option(
    "--compile-commands",
    "database",
    metavar="FILE",
    help=f"Take files and flags from this {DATABASE}, or from the one in this folder.",
)
sdcc_arguments = click.argument(
    "arguments",
    nargs=-1,
    type=click.UNPROCESSED,
    metavar="[SDCC FLAGS] FILE.c",
    shell_complete=click.Path().shell_complete,
)


def format_option(*forms: str, help: str) -> Callable[[F], F]:
    """The first is the default."""
    return click.option("--format", "form", type=click.Choice(forms), default=forms[0], help=help)


def command_line(arguments: Sequence[str], *, single: bool = False) -> CommandLine:
    line = parse_command_line(arguments)
    if not line.sources or line.has(FILE):
        stray = f", and {line.values(FILE)[0]} is not one" if line.has(FILE) else ""
        raise click.UsageError(f"name a C file{stray}")
    if single and len(line.sources) > 1:
        raise click.UsageError("name one C file at a time")
    return line


def deliver(
    content: str | bytes, output: str | None, inputs: Sequence[str] = (), *, is_c: bool = False
) -> None:
    """Write a command's result to `output`, or to stdout. None of `inputs` is ever overwritten."""
    if output and output != "-":
        refuse_overwriting(output, inputs, with_c=is_c)
        write_atomically(output, content, is_c=is_c)
    else:
        sys.stdout.flush()
        data = content.encode("utf-8", "surrogateescape") if isinstance(content, str) else content
        sys.stdout.buffer.write(data)


def jobs_of(arguments: Sequence[str], database: str | None) -> list[Job]:
    """The files that the arguments name, or those of a compilation database."""
    named = [word for word in arguments if os.path.basename(word) == DATABASE]
    rest = [word for word in arguments if word not in named]
    if database or named:
        return read_database(database or named[0], rest)
    line = command_line(rest)
    return [Job(line, path) for path in dict.fromkeys(line.sources)]
