"""Reads the words that SDCC hands to its preprocessor unquoted: those of -Wp and --include.

The preprocessor takes the first bare word for its input and the second for its output, and SDCC
puts the source last. So one stray word makes it overwrite the source, or delete it.
"""

from __future__ import annotations

import re

from sdcc_pcsp.driver.arguments import Argument, CommandLine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from sdcc_pcsp.target.releases import Release

STRAY = ""  # the name of a word that belongs to no option
WRITES_DEPENDENCIES = ("-MD", "-MMD")
REFINES_DEPENDENCIES = ("-MP", "-MT", "-MQ")
NAMES_AN_OUTPUT = (*WRITES_DEPENDENCIES, "-MF", "-o", "-aux-info")

# The value of each is joined to it or is the next word. No name begins with an earlier one.
_WITH_VALUE = (
    *("-D", "-U", "-I", "-A", "-x", "-o", "-MF", "-MT", "-MQ", "-aux-info", "-include"),
    *("-imacros", "-isystem", "-iquote", "-idirafter", "-iprefix", "-iwithprefixbefore"),
    *("-iwithprefix", "-isysroot", "-imultilib"),
)
_SYNONYMS = {
    "--write-dependencies": "-MD", "--write-user-dependencies": "-MMD", "--dependencies": "-M",
    "--user-dependencies": "-MM", "--output": "-o", "--no-line-commands": "-P", "--dump": "-d",
    "--define-macro": "-D", "--undefine-macro": "-U", "--assert": "-A", "--language": "-x",
    "--include": "-include", "--imacros": "-imacros", "--include-directory": "-I",
    "--include-directory-after": "-idirafter", "--include-prefix": "-iprefix",
}  # fmt: skip
_QUOTED_BY_SDCC = ("-D", "-U", "-I", "-A", "-d")
_SHELL_WORD = r"""(?:\\.|"[^"]*"|'[^']*'|\S)+"""


class Option:
    """One option of the preprocessor, with its value.

    `words` are still quoted for the shell, and spell a long option in its short form.
    `origins` has the argument that each came from.
    """

    __slots__ = ("is_long", "name", "origins", "value", "words")

    def __init__(self, word: str, origin: Argument) -> None:
        long, _, value = word.partition("=")
        self.is_long = long in _SYNONYMS
        word = _SYNONYMS[long] + value if self.is_long else word
        self.words, self.origins = [word], [origin]
        plain = unquoted(word)
        self.name = next((name for name in _WITH_VALUE if plain.startswith(name)), plain)
        self.name = self.name if plain.startswith("-") and plain != "-" else STRAY
        self.value = plain[len(self.name) :]


def preprocessor_options(line: CommandLine, release: Release | None = None) -> list[Option]:
    """As `release` reads them. Without one, as the user meant them: -MD takes a bare word."""
    is_old = release is not None and release.has_old_preprocessor
    options: list[Option] = []
    waiting = None
    for origin in line.arguments:
        for word in _words(origin):
            option = Option(word, origin)
            if waiting and (waiting.name in _WITH_VALUE or is_old or option.name == STRAY):
                waiting.value = unquoted(word)
                waiting.words.append(word)
                waiting.origins.append(origin)
                waiting = None
                continue
            options.append(option)
            takes = option.name in _WITH_VALUE and not option.value
            takes |= option.name in WRITES_DEPENDENCIES and (is_old or release is None)
            waiting = option if takes and not (is_old and option.is_long) else None
    return options


def without_options(line: CommandLine, is_dropped: Callable[[Option], bool]) -> CommandLine:
    """`line` less some of the options that it passes with -Wp."""
    if not line.has("-Wp"):
        return line
    kept: dict[Argument, list[str]] = {a: [] for a in line.arguments if a.kind == "-Wp"}
    for option in preprocessor_options(line):
        for word, origin in zip(option.words, option.origins, strict=True):
            if origin in kept and not is_dropped(option):
                kept[origin].append(word)
    arguments = (_passing(kept[a]) if a in kept else a for a in line.arguments if kept.get(a, True))
    return CommandLine(line.compiler, arguments)


def shell_words(text: str) -> list[str]:
    """The words that the shell makes of `text`, with their quotes."""
    return re.findall(_SHELL_WORD, text) if any(c in text for c in "\"'\\") else text.split()


def unquoted(word: str) -> str:
    if not any(c in word for c in "\"'\\"):
        return word
    return re.sub(r"""\\([\s"'])|"([^"]*)"|'([^']*)'""", lambda m: m[m.lastindex or 0], word)


def _passing(words: Iterable[str]) -> Argument:
    value = ",".join(words)
    return Argument("-Wp", value, f"-Wp{value}")


def _words(argument: Argument) -> list[str]:
    if argument.kind == "-Wp":
        return shell_words(argument.value.replace(",", " "))
    if argument.kind == "--include":
        return ["-include", *shell_words(argument.value)]
    return [f"{argument.kind}_"] if argument.kind in _QUOTED_BY_SDCC else []
