"""Writes the dependency file that stock SDCC would, for a file that it does not compile itself.

The rule is taken from the standard output of `sdcc -M`, which is the same in every release.
"""

import os

from sdcc_pcsp.driver.arguments import CommandLine, split_suffix
from sdcc_pcsp.driver.preprocess import harmless
from sdcc_pcsp.driver.preprocessor_options import (
    REFINES_DEPENDENCIES,
    WRITES_DEPENDENCIES,
    preprocessor_options,
)
from sdcc_pcsp.driver.process import Finished, capture
from sdcc_pcsp.driver.toolchain import Toolchain
from sdcc_pcsp.writing import write_atomically


def write_dependencies(toolchain: Toolchain, line: CommandLine, stdin: bytes | None) -> Finished:
    """Does nothing unless `line` asks for the file, of SDCC or with -Wp."""
    kind = path = target = ""
    refinements = []
    for option in preprocessor_options(line):
        if option.name in REFINES_DEPENDENCIES:
            refinements.append(f"-Wp{','.join(option.words)}")
        elif option.name in (*WRITES_DEPENDENCIES, "-MF"):
            kind, path = kind if option.name == "-MF" else option.name, option.value or path
    if line.has("-MD"):
        kind, path, target = line.values("-MD")[-1], line.dependency_file, line.dependency_target
    if not kind or line.has("--c1mode"):
        return Finished(0)
    path = path or f"{split_suffix(os.path.basename(line.sources[0]))[0]}.d"
    # -Wp cannot carry every name. One of the same length gets the same line breaks.
    stand_in = "@" * len(os.fsencode(target))
    refinements += [f"-Wp-MT,{stand_in}"] if target else []
    command = [toolchain.sdcc, kind.removesuffix("D"), *harmless(line).without(()), *refinements]
    run = capture(command, toolchain.environ, stdin)
    if run.status:
        return Finished(run.status, stderr=run.stderr)
    write_atomically(path, run.stdout.replace(stand_in.encode(), os.fsencode(target), 1))
    return Finished(0)
