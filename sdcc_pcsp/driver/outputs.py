"""Turns finished assembly into the files that stock SDCC leaves: side files, object and image."""

from __future__ import annotations

import contextlib
import os
import shlex
from typing import TYPE_CHECKING

from sdcc_pcsp.driver import last_module
from sdcc_pcsp.driver.arguments import SOURCE, CommandLine
from sdcc_pcsp.driver.process import Finished, capture
from sdcc_pcsp.driver.toolchain import Toolchain
from sdcc_pcsp.errors import PcspError
from sdcc_pcsp.target.assemblers import assembler_for, assembler_options
from sdcc_pcsp.writing import write_atomically

if TYPE_CHECKING:
    from sdcc_pcsp.driver.compiler import Compiled


def write_assembly(line: CommandLine, compiled: Compiled) -> None:
    if not line.has("--c1mode"):
        for suffix, content in compiled.side_files.items():
            write_atomically(line.stem + suffix, content)
    text = compiled.assembly.replace("\n", os.linesep)
    write_atomically(line.assembly_file, text.encode("latin-1"))


def assemble(toolchain: Toolchain, line: CommandLine) -> Finished:
    """The assembler works in place: its messages and side files take their names from its own."""
    command = [
        toolchain.tool(assembler_for(line.port)),
        *_user_options(line),
        assembler_options(debug=line.has("--debug")),
        line.object_file,
        line.assembly_file,
    ]
    done = None
    try:
        done = capture(command, toolchain.environ)
    finally:
        if done is None or done.status:
            remove_object(line)
    done.status = min(done.status, 1)  # as SDCC reports any failure of its assembler
    if line.has("-V"):
        done.stdout = os.fsencode(f"+ {' '.join(command)}{os.linesep}") + done.stdout
    return done


def link(toolchain: Toolchain, line: CommandLine) -> Finished:
    """SDCC puts the module that it has compiled first, and names the image after it."""
    command = [toolchain.sdcc, line.object_file, *line.without((SOURCE, "-x", "--use-stdout"))]
    if last_module.is_wanted(line, [line.object_file]):
        return last_module.link(toolchain, line, command)
    return capture(command, toolchain.environ)


def remove_object(line: CommandLine) -> None:
    path = line.assembly_file if line.has("-S") else line.object_file
    if os.path.isfile(path):
        with contextlib.suppress(OSError):
            os.remove(path)


def _user_options(line: CommandLine) -> list[str]:
    """SDCC turns the commas of -Wa into spaces and has the system split the result."""
    text = " ".join(line.values("-Wa")).replace(",", " ")
    try:
        if os.name == "posix":
            return shlex.split(text)
        return [word.replace('"', "") for word in shlex.split(text, posix=False)]
    except ValueError as error:
        raise PcspError(f"cannot read the -Wa options: {str(error).lower()}") from None
