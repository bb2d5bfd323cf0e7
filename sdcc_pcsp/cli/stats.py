"""`sdcc-pcsp stats`: sums the figures of a build that is not linked through us."""

from pathlib import Path

import click

from sdcc_pcsp.driver import stats
from sdcc_pcsp.errors import PcspError


@click.command("stats")
@click.argument("folders", nargs=-1, type=click.Path(exists=True, file_okay=False, path_type=Path))
def command(folders: tuple[Path, ...]) -> None:
    """Sum what compiles with --pcsp-stats have left in some folders, or in this one.

    \b
    Example:
      make CC="sdcc-pcsp --pcsp-stats" && sdcc-pcsp stats build
    """
    records = [path for folder in folders or [Path()] for path in folder.rglob(f"*{stats.SUFFIX}")]
    if not records:
        raise PcspError("found no figures; compile with --pcsp-stats first")
    click.echo(stats.total(str(path).removesuffix(stats.SUFFIX) for path in records))
