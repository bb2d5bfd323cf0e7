"""Links with a last module that has banked initial values wait for every other object's data.

See `emit.asm.turns`. An object that stock SDCC compiled takes no turn of its own.
"""

import os

from sdcc_pcsp.driver.arguments import FILE, CommandLine
from sdcc_pcsp.driver.process import Finished, capture
from sdcc_pcsp.driver.toolchain import Toolchain
from sdcc_pcsp.target.assemblers import TURNS, assembler_for, assembler_options, syntax_for


def is_wanted(line: CommandLine, own: list[str]) -> bool:
    """Whether some object takes a turn, and the last does not. `own` come before the line's."""
    objects = [*own, *(path for path in line.values(FILE) if not path.lower().endswith(".lib"))]
    return bool(objects) and not _takes_turn(objects[-1]) and any(map(_takes_turn, objects))


def link(
    toolchain: Toolchain, line: CommandLine, command: list[str], stdin: bytes | None = None
) -> Finished:
    """Run SDCC's `command` with that module added."""
    import tempfile

    from sdcc_pcsp.emit.asm.turns import last_module

    with tempfile.TemporaryDirectory(prefix="sdcc-pcsp-") as scratch:
        stem = os.path.join(scratch, "pcsp_startup")
        with open(f"{stem}.asm", "w", encoding="ascii") as file:
            file.write(last_module(syntax_for(line.port, line.flags)))
        assembler = [toolchain.tool(assembler_for(line.port)), assembler_options(debug=False)]
        done = capture([*assembler, f"{stem}.rel", f"{stem}.asm"], toolchain.environ)
        return done if done.status else capture([*command, f"{stem}.rel"], toolchain.environ, stdin)


def _takes_turn(path: str) -> bool:
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        return f"\nA {TURNS} ".encode() in file.read()
