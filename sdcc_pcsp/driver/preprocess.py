"""Runs the user's preprocessor with the user's flags, and looks for banks in what comes out."""

from __future__ import annotations

import os
import re

from sdcc_pcsp.driver.arguments import FILE, OURS, SOURCE, CommandLine
from sdcc_pcsp.driver.preprocessor_options import (
    NAMES_AN_OUTPUT,
    STRAY,
    Option,
    preprocessor_options,
    without_options,
)
from sdcc_pcsp.driver.process import capture

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sdcc_pcsp.driver.toolchain import Toolchain
    from sdcc_pcsp.settings import Settings

# Each of these would write a file, or mix something else into the preprocessed text.
_LEFT_OUT = frozenset(
    (
        *("-o", "-c", "-S", "-E", "-M", "-MD", "-d", "--c1mode", "--debug"),
        *("-V", "--verbose", "--use-stdout", "--print-search-dirs", "--syntax-only"),
    )
)


class Preprocessed:
    """The result of one run of the preprocessor.

    `text` has one character for each byte. `messages` have not been shown yet.
    """

    __slots__ = ("messages", "status", "text")

    def __init__(self, text: bytes, messages: bytes = b"", status: int = 0) -> None:
        self.text = text.decode("latin-1").replace("\r\n", "\n")
        self.messages, self.status = messages, status


def may_have_banks(text: str, settings: Settings) -> bool:
    """False only if stock SDCC is sure to be right for this preprocessed text."""
    if settings.summary or settings.manage:
        return True
    # A handler may reach banks through other files, and a model may tell how to save them.
    return "__addressmod" in text or (bool(settings.models) and "__interrupt" in text)


def included_files(text: str) -> list[str]:
    """The files that the line markers of preprocessed text name."""
    lines = {line for line in text.split("\n") if line.startswith(("# 1 ", "#line 1 "))}
    names = (line[line.find('"') + 1 : line.rfind('"')] for line in lines)
    plain = (re.sub(r"\\(.)", r"\1", name) if "\\" in name else name for name in names)
    return [os.fsdecode(name.encode("latin-1")) for name in plain]


def preprocess(toolchain: Toolchain, line: CommandLine, source: str) -> Preprocessed:
    """Preprocess one file with the options of `line`, if it is text. Writes no file."""
    from sdcc_pcsp.driver.encodings import require_text

    require_text([source])
    words = []
    for argument in harmless(line).arguments:
        if argument.kind == "--include":  # to SDCC 4.2, the file after `-include` is the source
            words += [argument.kind, argument.value]
        elif argument.kind not in (SOURCE, FILE, OURS, "-x"):
            words += argument.words
    found = _run(toolchain, [*words, "-x", "c", source], None)
    # A `#line` may name a file that was never read. The marker of one that was has the flag 1.
    entered = re.findall(r'(?m)^# 1 ".*" 1\b', found.text)
    require_text(included_files("\n".join(entered)))
    return found


def preprocess_for_build(
    toolchain: Toolchain, line: CommandLine, stdin: bytes | None
) -> Preprocessed:
    """The first step of carrying out `line`, with SDCC's complaints about it. Writes no file."""
    return _run(toolchain, harmless(line).without(()), stdin)


def harmless(line: CommandLine) -> CommandLine:
    """`line` less all that would have the preprocessor write a file, or anything but the text.

    No run of ours names an output to the preprocessor. Releases differ on which options take one,
    and where a name is not expected, the source becomes the output.
    """
    for option in preprocessor_options(line):
        if option.name == STRAY:
            from sdcc_pcsp.errors import PcspError

            raise PcspError(stray_word(option.value))
    return without_options(line, _changes_the_output).dropping(_LEFT_OUT)


def stray_word(word: str) -> str:
    return f"the preprocessor would take '{word}' for its input, and overwrite the source"


def _changes_the_output(option: Option) -> bool:
    return option.name in (*NAMES_AN_OUTPUT, "-P") or option.name.startswith(("-M", "-d"))


def _run(toolchain: Toolchain, words: list[str], stdin: bytes | None) -> Preprocessed:
    done = capture([toolchain.sdcc, "-E", *words], toolchain.environ, stdin)
    return Preprocessed(done.stdout, done.stderr, done.status)
