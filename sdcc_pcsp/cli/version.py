"""`sdcc-pcsp version`."""

import click

from sdcc_pcsp import __version__
from sdcc_pcsp.driver.toolchain import find_toolchain
from sdcc_pcsp.errors import PcspError
from sdcc_pcsp.settings import load_settings


@click.command("version")
def command() -> None:
    """Print our version, and which SDCC is found and whether it is tested. (--version is SDCC's.)

    \b
    Example:
      sdcc-pcsp version
    """
    click.echo(f"sdcc-pcsp {__version__}")
    try:
        toolchain = find_toolchain(load_settings())
        release = toolchain.release()
    except PcspError as error:
        click.echo(f"no SDCC: {error}")
    else:
        click.echo(f"{release} at {toolchain.sdcc}: {release.standing}")
