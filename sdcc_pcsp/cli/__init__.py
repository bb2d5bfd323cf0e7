"""The subcommands. Data goes to stdout and messages to stderr."""

import os
import sys
from importlib import import_module
from typing import cast

import click

from sdcc_pcsp.errors import PcspError
from sdcc_pcsp.messages import report_error
from sdcc_pcsp.subcommands import SUBCOMMANDS

COULD_NOT_RUN = 2


class _Commands(click.Group):
    """Imports a command only when it is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(SUBCOMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in SUBCOMMANDS:
            return None
        module = import_module(f"sdcc_pcsp.{SUBCOMMANDS[cmd_name]}")
        if hasattr(module, "command"):
            return cast(click.Command, module.command)
        from sdcc_pcsp.cli.analysis import command_for

        return command_for(cmd_name, module)


@click.group(cls=_Commands, invoke_without_command=True)
@click.pass_context
def commands(context: click.Context) -> None:
    """Optimal bank selects for SDCC.

    Without a command, sdcc-pcsp takes SDCC's arguments and stands in for it. Its own options are
    spelled --pcsp-*, or stand in sdcc-pcsp.toml.

    \b
    Examples:
      make CC=sdcc-pcsp
      sdcc-pcsp -mz80 --opt-code-size -c main.c
      sdcc-pcsp place -mz80 main.c
    """
    if context.invoked_subcommand is None:
        click.echo(context.get_help())


def main(argv: list[str]) -> int:
    try:
        status = commands.main(argv, prog_name="sdcc-pcsp", standalone_mode=False)
        sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        return COULD_NOT_RUN
    except PcspError as error:
        report_error(error)
        return COULD_NOT_RUN
    except (click.Abort, KeyboardInterrupt):
        return 130
    except BrokenPipeError:
        # The reader has what it wanted; Python would complain as it flushes on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status if isinstance(status, int) else 0
