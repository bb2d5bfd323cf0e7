"""The stand-in for `sdcc`: decides whether a call is stock's to handle or ours.

Most calls are stock's, so whatever only the others need is imported late.
"""

import os
import stat

from sdcc_pcsp.driver import process
from sdcc_pcsp.driver.arguments import FILE, CommandLine, parse_command_line
from sdcc_pcsp.driver.overwrites import refuse_overwrites, refuse_stray_words
from sdcc_pcsp.driver.preprocess import (
    Preprocessed,
    included_files,
    may_have_banks,
    preprocess_for_build,
)
from sdcc_pcsp.driver.toolchain import Toolchain, called_by_ourselves, find_toolchain
from sdcc_pcsp.settings import Settings, load_settings

_STANDARD_INPUT = ("/dev/stdin", "/dev/fd/0", "/proc/self/fd/0")


def run_wrapper(argv: list[str]) -> int:
    line = parse_command_line(argv)
    try:
        return _dispatch(line)
    except KeyboardInterrupt as interrupt:
        return process.die_of(interrupt)
    except Exception as error:
        from sdcc_pcsp.errors import PcspError
        from sdcc_pcsp.messages import report_error

        if not isinstance(error, PcspError | OSError):
            raise
        report_error(error if isinstance(error, PcspError) else PcspError(str(error)), line.flags)
        return 1


def _dispatch(line: CommandLine) -> int:
    source = line.sources[0] if line.sources else None
    settings = load_settings(line.own_flags, source)
    toolchain = find_toolchain(settings, line.compiler)
    refuse_stray_words(toolchain, line)
    stdin = found = None
    if _needs_a_look(line, settings, source):
        if source is None or line.has("--c1mode"):
            stdin = process.read_stdin()
            found = Preprocessed(stdin)
        else:
            stdin = _take_piped_source(source)
            found = preprocess_for_build(toolchain, line, stdin)
    if not called_by_ourselves():
        refuse_overwrites(toolchain, line, found.text if found else None)
    if found and b"null character" in found.messages:
        _refuse_unreadable(found, settings)
    if found and may_have_banks(found.text, settings):
        from sdcc_pcsp.driver.banked import build_banked

        if (status := build_banked(toolchain, line, settings, found, stdin)) is not None:
            return status
    elif found and found.status:
        return _confirm_failure(toolchain, line, found, stdin)
    command = [toolchain.sdcc, *line.without(())]
    links = line.links and line.has(FILE) and not line.has("-E", "-M")
    if links and settings.stats:
        from sdcc_pcsp.driver.stats import report_link

        report_link(line)
    if links and not (settings.disable or called_by_ourselves()):
        from sdcc_pcsp.driver import last_module

        if last_module.is_wanted(line, []):
            process.treat_termination_as_interrupt()
            return _show(last_module.link(toolchain, line, command, stdin))
    return process.hand_over(command, toolchain.environ, stdin)


def _refuse_unreadable(found: Preprocessed, settings: Settings) -> None:
    """Without banks, it is for stock to complain."""
    from sdcc_pcsp.driver.encodings import hides_banks, require_text

    files = included_files(found.text)
    if may_have_banks(found.text, settings) or hides_banks(files):
        require_text(files)


def _show(done: process.Finished) -> int:
    from sdcc_pcsp.messages import relay

    relay(done.stdout, ["--use-stdout"])
    relay(done.stderr)
    return done.status


def _needs_a_look(line: CommandLine, settings: Settings, source: str | None) -> bool:
    if settings.disable or called_by_ourselves() or not line.compiles:
        return False
    return source is None or not settings.skips(source)


def _take_piped_source(source: str) -> bytes | None:
    """A pipe can be read only once, and we have the source read twice."""
    if source in _STANDARD_INPUT:
        return process.read_stdin()
    if os.path.exists(source) and stat.S_ISFIFO(os.stat(source).st_mode):
        from sdcc_pcsp.errors import Location, PcspError

        problem = "cannot look for banks in a pipe; use a file, /dev/stdin or --pcsp-disable"
        raise PcspError(problem, Location(source))
    return None


def _confirm_failure(
    toolchain: Toolchain, line: CommandLine, found: Preprocessed, stdin: bytes | None
) -> int:
    """Let stock report why the file cannot be preprocessed. It may have banks that we never saw,
    so an object that stock makes of it after all cannot be trusted."""
    from sdcc_pcsp.driver.outputs import remove_object
    from sdcc_pcsp.errors import Location, PcspError
    from sdcc_pcsp.messages import relay

    done = process.capture([toolchain.sdcc, *line.without(())], toolchain.environ, stdin)
    if _show(done):
        return done.status
    remove_object(line)
    relay(found.messages, line.flags)
    problem = "cannot look for banks, because `sdcc -E` fails on this file"
    raise PcspError(problem, Location(line.sources[0]))
