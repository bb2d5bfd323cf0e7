"""Rich, set up so that users' text stays text and pipes get no colour or wrapping."""

import io
import sys
from collections.abc import Mapping, Sequence

from rich.console import Console, RenderableType
from rich.table import Table

from sdcc_pcsp.messages import printable

_UNLIMITED = 10_000


def render(*parts: RenderableType, to_terminal: bool = True) -> str:
    """Colour only on a terminal, and never under NO_COLOR."""
    on_terminal = to_terminal and sys.stdout.isatty()
    buffer = io.StringIO()
    console = Console(
        file=buffer,
        force_terminal=on_terminal,
        width=Console().width if on_terminal else _UNLIMITED,
        markup=False,
        emoji=False,
        highlight=False,
    )
    for part in parts:
        console.print(part)
    return "".join(line.rstrip(" ") + "\n" for line in buffer.getvalue().splitlines())


def table_of(rows: Sequence[Mapping[str, object]]) -> Table:
    keys = dict.fromkeys(key for row in rows for key in row)
    table = Table(*map(str.capitalize, keys), box=None, pad_edge=False)
    for row in rows:
        table.add_row(*(printable(str(row.get(key, ""))) for key in keys))
    return table
