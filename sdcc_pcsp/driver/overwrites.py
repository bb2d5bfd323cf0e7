"""Refuses a command line that would write over a source or a header, whoever would carry it out.

Stock SDCC obeys `-o main.c`. It also destroys the source if a stray word reaches its preprocessor,
as happens to a Makefile with `-Wp,-MMD,$@.d` once SDCC is upgraded from 4.2.
"""

from __future__ import annotations

import os

from sdcc_pcsp.driver.arguments import FILE, SOURCE, CommandLine, split_suffix
from sdcc_pcsp.driver.preprocess import included_files, preprocess_for_build, stray_word
from sdcc_pcsp.driver.preprocessor_options import (
    NAMES_AN_OUTPUT,
    STRAY,
    WRITES_DEPENDENCIES,
    preprocessor_options,
    shell_words,
    unquoted,
)
from sdcc_pcsp.writing import refuse_overwriting, refuse_overwriting_inputs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sdcc_pcsp.driver.toolchain import Toolchain

_OF_ASSEMBLER = (".lst", ".sym")
_OF_LINKER = (".lk", ".map", ".mem", ".noi", ".rst", ".cdb", ".omf")
_IMAGES = (".ihx", ".s19", ".elf")


def refuse_stray_words(toolchain: Toolchain, line: CommandLine) -> None:
    """Raise PcspError if the preprocessor would take the source for its output."""
    if not line.has(SOURCE) or line.has("--c1mode", "-v", "-h"):
        return
    options = preprocessor_options(line)
    advice = "; -Wp and --include hand their words on unquoted"
    asked = next((option for option in options if option.name in WRITES_DEPENDENCIES), None)
    if asked or any(option.is_long for option in options):
        release = toolchain.release()
        options = preprocessor_options(line, release)
        form = "FILE" if release.has_old_preprocessor else "-MF,FILE"
        if asked:
            advice = f"; for {release}, write -Wp,{asked.name},{form} or just {asked.name}"
    strays = [option.value for option in options if option.name == STRAY]
    # With more than one of these, the preprocessor stops before it gets to the source.
    if not strays and len(parts := _parts_of_dependency_names(line)) == 1:
        strays, advice = parts, "; with -MD or -MMD, the output's name cannot hold a space"
    if strays:
        from sdcc_pcsp.errors import Location, PcspError

        raise PcspError(stray_word(strays[0]) + advice, Location(line.sources[0]))


def refuse_overwrites(toolchain: Toolchain, line: CommandLine, text: str | None) -> None:
    """Raise PcspError if an output is a source or a header. `text` is the preprocessed source."""
    existing = [path for path in _outputs(line) if os.path.isfile(path)]
    if not existing or line.has("-v", "-h"):
        return
    inputs = [*line.sources, *line.values("--include")]
    if text is None and line.sources and os.path.isfile(line.sources[0]):
        text = preprocess_for_build(toolchain, line, None).text
    inputs += included_files(text or "")
    preprocesses = line.has("-E") and not line.has("-M")
    # This is how a build generates a header, and its result looks like any other.
    unmarked = line.has("-d") or any(
        o.name.startswith(("-P", "-d")) for o in preprocessor_options(line)
    )
    for path in existing:
        if preprocesses and path == line.output and unmarked:
            refuse_overwriting_inputs(path, inputs)
        else:
            refuse_overwriting(path, inputs, with_c=preprocesses and path == line.output)


def _outputs(line: CommandLine) -> Iterator[str]:
    """Every file that SDCC or one of its tools may write."""
    yield from filter(None, [line.output])
    yield from (o.value for o in preprocessor_options(line) if o.name in NAMES_AN_OUTPUT)
    for value in (*line.values("-Wa"), *line.values("-Wl")):
        yield from map(unquoted, shell_words(value.replace(",", " ")))
    if line.has(SOURCE):
        yield from [line.dependency_file, *_parts_of_dependency_names(line)] * line.has("-MD")
        yield from [f"{line.stem}.adb"] * line.has("--debug")
    if line.has("-E", "-M", "--syntax-only") or not line.has(SOURCE, FILE):
        return
    if line.has(SOURCE):
        yield line.assembly_file
    if line.has(SOURCE) and not line.has("-S", "--c1mode"):
        yield line.object_file
        yield from (split_suffix(line.object_file)[0] + suffix for suffix in _OF_ASSEMBLER)
    if line.links:
        yield from (line.stem + suffix for suffix in (*_OF_LINKER, *_IMAGES))


def _parts_of_dependency_names(line: CommandLine) -> list[str]:
    """SDCC hands on these names unquoted too, so what follows a space is a word of its own."""
    names = (line.dependency_file, line.dependency_target) if line.has("-MD") else ()
    return [unquoted(word) for name in names for word in shell_words(name)[1:]]
