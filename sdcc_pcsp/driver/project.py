"""The files of a whole program, and how compile_commands.json gives them."""

import os
import re
import shlex
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple, TypeVar

from sdcc_pcsp.driver.arguments import CommandLine, parse_command_line
from sdcc_pcsp.driver.sources import Source, open_source
from sdcc_pcsp.errors import Location, PcspError
from sdcc_pcsp.reading import read_json

T = TypeVar("T")
DATABASE = "compile_commands.json"
_HOST_COMPILER = re.compile(r"(^|[/\\-])(gcc|clang)(-[\d.]+)?(\.exe)?$")
_PATH_OPTIONS = ("-I", "--include")


class Job(NamedTuple):
    line: CommandLine
    path: str


def read_database(path: str, arguments: Sequence[str]) -> list[Job]:
    """`arguments` add flags, or pick some of its files."""
    path = os.path.join(path, DATABASE) if os.path.isdir(path) else path
    extra = parse_command_line(arguments)
    wanted = {os.path.realpath(source) for source in extra.sources}
    entries = read_json(path)
    if not isinstance(entries, list):
        raise PcspError("expected a list of compile commands", Location(path))
    jobs: dict[str, Job] = {}
    for number, entry in enumerate(entries, 1):
        try:
            job = _job(entry, os.path.dirname(path), [*extra.flags, *extra.own_flags])
        except (KeyError, TypeError, ValueError, AttributeError):
            problem = f"entry {number} needs a `file`, and `arguments` or a `command`"
            raise PcspError(problem, Location(path)) from None
        if job is None:
            continue
        real = os.path.realpath(job.path)
        if job.path.lower().endswith(".c") and (not wanted or real in wanted):
            jobs.setdefault(real, job)
    if missing := wanted - jobs.keys():
        raise PcspError(f"it has no entry for {min(missing)}", Location(path))
    if not jobs:
        raise PcspError("it names no C file", Location(path))
    return list(jobs.values())


def open_all(jobs: Sequence[Job], verb: str) -> Iterator[Source]:
    """Each source in order, while the preprocessor is already at work on the next ones."""
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        opening = [pool.submit(open_source, *job) for job in jobs]
        try:
            yield from with_progress(opening, verb, lambda future: future.result())
        finally:
            pool.shutdown(cancel_futures=True)


def with_progress(items: Sequence[T], verb: str, finish: Callable[[T], Source]) -> Iterator[Source]:
    """A progress bar on stderr, if that is a terminal and there is more than one item."""
    if len(items) < 2 or not sys.stderr.isatty():
        return map(finish, items)
    from rich.console import Console
    from rich.progress import track

    return map(finish, track(items, verb, console=Console(stderr=True), transient=True))


def _job(entry: dict[str, Any], home: str, extra: Sequence[str]) -> Job | None:
    """None for a tool that the build compiles for the host."""
    folder = os.path.join(home, entry.get("directory", ""))
    words = entry.get("arguments") or _split(entry["command"])
    # The compiler comes first, perhaps behind a launcher such as ccache or ourselves.
    start = next(
        i for i, word in enumerate([*words, "-"]) if word[:1] == "-" or word.endswith(".c")
    )
    compilers = [word for word in words[:start] if re.search(r"sdcc(\.exe)?$", word)]
    if not compilers and any(map(_HOST_COMPILER.search, words[:start])):
        return None
    rebased = [_rebase(word, folder) if os.path.dirname(word) else word for word in compilers[-1:]]
    for argument in parse_command_line(["sdcc", *words[start:]]).arguments:
        if argument.kind in _PATH_OPTIONS and os.path.exists(_rebase(argument.value, folder)):
            rebased += [argument.kind, _rebase(argument.value, folder)]
        elif argument.kind not in ("source", "file", "-o"):
            rebased += argument.words
    path = _rebase(entry["file"], folder)
    return Job(parse_command_line([*rebased, *extra, path]), path)


def _split(command: str) -> list[str]:
    """A backslash in a Windows path escapes nothing."""
    return shlex.split(re.sub(r'\\(?![\\" ])', r"\\\\", command) if os.name == "nt" else command)


def _rebase(path: str, folder: str) -> str:
    """A path of the database, relative to where we are if it lies below."""
    full = os.path.abspath(os.path.join(folder, path))
    return os.path.relpath(full) if full.startswith(os.getcwd() + os.sep) else full
