"""Has the assembler measure finished assembly: the bytes of each function and of each area."""

import os
import re
import tempfile
from typing import NamedTuple

from sdcc_pcsp.driver.arguments import CommandLine, parse_command_line
from sdcc_pcsp.driver.outputs import assemble
from sdcc_pcsp.driver.process import Finished
from sdcc_pcsp.driver.toolchain import Toolchain
from sdcc_pcsp.emit.asm.lines import functions

_SIZE = "__pcsp_size_"


class Sizes(NamedTuple):
    run: Finished
    functions: dict[str, int]
    areas: dict[str, int]


def measure_sizes(toolchain: Toolchain, line: CommandLine, assembly: str) -> Sizes:
    lines = assembly.split("\n")
    spans = list(functions(lines).items())
    for number, (name, span) in reversed(list(enumerate(spans))):
        # An equate, since a label would end the scope of the function's numbered labels.
        if any(line.startswith(f"_{name}:") for line in lines[span.start : span.stop]):
            lines.insert(span.stop, f"{_SIZE}{number} == . - _{name}")
    with tempfile.TemporaryDirectory(prefix="sdcc-pcsp-") as scratch:
        own = [f"-m{line.port}", *(f"-Wa{value}" for value in line.values("-Wa"))]
        copy = parse_command_line([*own, "-c", "sized.c", "-o", os.path.join(scratch, "")])
        with open(copy.assembly_file, "w", encoding="latin-1") as file:
            file.write("\n".join(lines))
        run = assemble(toolchain, copy)
        if run.status:
            return Sizes(run, {}, {})
        with open(copy.object_file, encoding="latin-1") as file:
            text = file.read()
    equates = re.findall(rf"^S {_SIZE}(\d+) Def(\w+)", text, re.M)
    areas = re.findall(r"^A (\S+) size (\w+)", text, re.M)
    by_function = {spans[int(number)][0]: int(size, 16) for number, size in equates}
    return Sizes(run, by_function, {area: int(size, 16) for area, size in areas})
