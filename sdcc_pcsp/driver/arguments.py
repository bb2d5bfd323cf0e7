"""Reads an SDCC command line as SDCC does, far enough to know what is compiled and to where."""

from __future__ import annotations

import os

from sdcc_pcsp.settings import FLAG_PREFIX
from sdcc_pcsp.writing import SOURCE_SUFFIXES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container, Iterable

DEFAULT_PORT = "mcs51"

# The value of each of these is joined to it or, if nothing is joined, is the next argument.
_WITH_VALUE = (
    *("-D", "-I", "-U", "-A", "-d", "-L", "-l", "-o", "-x", "-Wp", "-Wa", "-Wl", "-bo", "-ba"),
    *("--include", "--disable-warning", "--callee-saves", "--peep-file", "--max-allocs-per-node"),
    *("--codeseg", "--constseg", "--dataseg", "--sdcccall", "--asm=", "--portmode=", "--lib-path"),
    *("--code-loc", "--code-size", "--data-loc", "--idata-loc", "--iram-size", "--stack-loc"),
    *("--stack-size", "--xram-loc", "--xram-size", "--xstack-loc", "--tini-libid", "--std"),
)
_SYNONYMS = {"--compile-only": "-c", "--preprocessonly": "-E", "--version": "-v", "--help": "-h"}
# As GCC spells them. An SDCC that is too old for that warns, and goes on without them.
_SINGLE_DASH = ("-std", "-include")
_LINKED_SUFFIXES = (".rel", ".lib", ".o")

# The kinds of argument that are not SDCC options.
SOURCE, FILE, OURS = "source", "file", "ours"


class Argument:
    """An option with its value, or a file. `kind` is the option's name, or SOURCE, FILE or OURS."""

    __slots__ = ("kind", "value", "words")

    def __init__(self, kind: str, value: str, *words: str) -> None:
        self.kind, self.value, self.words = kind, value, words


class CommandLine:
    """The arguments in their order, and what SDCC makes of them."""

    def __init__(self, compiler: str | None, arguments: Iterable[Argument]) -> None:
        self.compiler = compiler  # as named in `sdcc-pcsp sdcc ...`
        self.arguments = tuple(arguments)

    def has(self, *kinds: str) -> bool:
        return any(argument.kind in kinds for argument in self.arguments)

    def values(self, kind: str) -> tuple[str, ...]:
        return tuple(argument.value for argument in self.arguments if argument.kind == kind)

    def without(self, kinds: Container[str]) -> list[str]:
        """The words for SDCC, less the arguments of the given kinds."""
        kept = (a for a in self.arguments if a.kind != OURS and a.kind not in kinds)
        return [word for argument in kept for word in argument.words]

    def dropping(self, kinds: Container[str]) -> CommandLine:
        """This line less the arguments of the given kinds."""
        return CommandLine(self.compiler, (a for a in self.arguments if a.kind not in kinds))

    @property
    def sources(self) -> tuple[str, ...]:
        """The C files. SDCC compiles the first, and warns of the rest."""
        return self.values(SOURCE)

    @property
    def own_flags(self) -> tuple[str, ...]:
        return self.values(OURS)

    @property
    def flags(self) -> tuple[str, ...]:
        """All of SDCC's options, as written."""
        return tuple(self.without((SOURCE, FILE)))

    @property
    def port(self) -> str:
        return (*self.values("-m"), DEFAULT_PORT)[0]

    @property
    def compiles(self) -> bool:
        """Whether SDCC would generate code."""
        if self.has("-v", "-h"):
            return False
        if self.has("--c1mode"):
            return self.output is not None
        return self.has(SOURCE) and not self.has("-E", "-M", "--syntax-only")

    @property
    def links(self) -> bool:
        return not self.has("-c", "-S", "--c1mode")

    @property
    def output(self) -> str | None:
        """The file that -o names, unless it names a folder."""
        name = ("", *self.values("-o"))[-1]
        return name if os.path.basename(name) else None

    @property
    def stem(self) -> str:
        """The path, less the suffix, of the assembly and the other side files."""
        names = self.values("-o")
        if files := [name for name in names if os.path.basename(name)]:
            return split_suffix(files[-1])[0]
        first = (*self.sources, *self.values(FILE))[0]
        return ("", *names)[-1] + split_suffix(os.path.basename(first))[0]

    @property
    def assembly_file(self) -> str:
        return (self.has("-S", "--c1mode") and self.output) or f"{self.stem}.asm"

    @property
    def object_file(self) -> str:
        return (self.has("-c") and self.output) or f"{self.stem}.rel"

    @property
    def dependency_file(self) -> str:
        return f"{self.stem}.d"

    @property
    def dependency_target(self) -> str:
        return self.output or f"{self.stem}.rel"


def parse_command_line(argv: Iterable[str]) -> CommandLine:
    """Never fails: what is wrong with SDCC's arguments is for SDCC to say."""
    words = list(argv)
    compiler = words.pop(0) if words and _names_compiler(words[0]) else None
    arguments = []
    language = "none"
    rest = iter(words)
    for word in rest:
        if word.startswith(FLAG_PREFIX):
            argument = Argument(OURS, word, word)
        elif not word.startswith("-"):
            is_c = language != "none" or word.lower().endswith(SOURCE_SUFFIXES)
            argument = Argument(SOURCE if is_c else FILE, word, word)
        elif (argument := _joined_option(word)).kind in _WITH_VALUE and not argument.value:
            value = next(rest, None)
            # SDCC stops at a missing value, as it does at -h, and compiles nothing.
            missing = Argument("-h", "", word)
            argument = missing if value is None else Argument(argument.kind, value, word, value)
        if argument.kind == "-x":
            language = argument.value
        arguments.append(argument)
    return CommandLine(compiler, arguments)


def split_suffix(path: str) -> tuple[str, str]:
    """Unlike `os.path.splitext`, and like SDCC, this takes a leading dot to begin a suffix."""
    if "." not in os.path.basename(path):
        return path, ""
    dot = path.rindex(".")
    return path[:dot], path[dot:]


def _joined_option(word: str) -> Argument:
    if word.startswith(("-MD", "-MMD")):
        return Argument("-MD", "-MD" if word[2] == "D" else "-MMD", word)
    is_long = word.partition("=")[0] in _SINGLE_DASH or word.startswith("-std-")
    spelled = "-" * is_long + word
    for name in ("-m", "-c", "-S", "-E", "-M", "-V", "-v", "-h", *_WITH_VALUE):
        if spelled.startswith(name) and word != "--callee-saves-bc":
            value = spelled[len(name) :]
            return Argument(name, value.removeprefix("=") if name[1] == "-" else value, word)
    return Argument(_SYNONYMS.get(word, word), "", word)


def _names_compiler(word: str) -> bool:
    name = os.path.basename(word).lower()
    is_input = name.endswith(SOURCE_SUFFIXES + _LINKED_SUFFIXES)
    return "sdcc" in name and not word.startswith("-") and not is_input
