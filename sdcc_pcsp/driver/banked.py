"""Builds a file that has banks: translate, compile, assemble and link, stopping where asked."""

import gc
import os
import re
from collections.abc import Iterable
from functools import partial

from sdcc_pcsp.driver import outputs
from sdcc_pcsp.driver.arguments import CommandLine
from sdcc_pcsp.driver.compiler import Compiled, compile_as_written, compile_text
from sdcc_pcsp.driver.dependencies import write_dependencies
from sdcc_pcsp.driver.preprocess import Preprocessed
from sdcc_pcsp.driver.process import Finished, treat_termination_as_interrupt
from sdcc_pcsp.driver.toolchain import Toolchain
from sdcc_pcsp.errors import Location, Notice, PcspError, SourceError
from sdcc_pcsp.messages import relay, report_error, report_notices
from sdcc_pcsp.settings import Settings
from sdcc_pcsp.target.assemblers import syntax_for

_OPT_OUT = (
    "to hand this file to stock SDCC, which can miscompile banked accesses, "
    "use --pcsp-disable or list it under `skip` in sdcc-pcsp.toml"
)


class Transcript:
    """Shows the tools' output. Each run of SDCC repeats its remarks on the command line, which
    the user is to see once."""

    def __init__(self, line: CommandLine) -> None:
        self._flags = line.flags
        self._shown: set[bytes] = set()

    def show(self, run: Finished) -> int:
        relay(run.stdout, ["--use-stdout"])
        lines = run.stderr.splitlines(keepends=True)
        relay(b"".join(line for line in lines if line not in self._shown), self._flags)
        self._shown.update(lines)
        return run.status


def build_banked(
    toolchain: Toolchain,
    line: CommandLine,
    settings: Settings,
    found: Preprocessed,
    stdin: bytes | None,
) -> int | None:
    """The exit status, or None if the file is stock's to compile after all."""
    treat_termination_as_interrupt()
    source = _source_name(line)
    transcript = Transcript(line)
    preprocessor = Finished(found.status, stderr=found.messages)
    if found.status:
        return transcript.show(preprocessor)

    _prepare_for_heavy_imports()
    from sdcc_pcsp import pipeline
    from sdcc_pcsp.target.ports import Options, target_for

    gc.freeze()
    gc.enable()
    target = target_for(Options(line.port, line.flags, toolchain.release()))
    if target is None:
        note = f"the {line.port} port is not supported, so stock SDCC places this file's selects"
        report_notices([Notice("note", note, Location(source))], line.flags)
        return None
    try:
        translation = pipeline.translate(found.text, source, target, settings)
    except SourceError as error:
        transcript.show(preprocessor)
        # The C may simply be wrong, and then SDCC's own message is the one to show.
        run = compile_text(toolchain, line, source, pipeline.erase(found.text)).run
        if run.status:
            return transcript.show(run)
        return _refuse(error, line)
    if not translation.needed:
        return None
    if not target.release.is_supported:
        problem = f"{target.release} is {target.release.standing}"
        return _refuse(PcspError(problem, Location(source)), line)
    transcript.show(preprocessor)
    if status := transcript.show(write_dependencies(toolchain, line, stdin)):
        return status
    if settings.dump is not None:
        from sdcc_pcsp.driver.dump import dump_stages

        dump_stages(translation, line.stem, settings.dump)
    handoff, notices = translation.handoff, translation.notices
    as_written = partial(pipeline.erase, found.text)
    compiled = compile_as_written(toolchain, line, source, handoff, as_written)
    status = deliver(toolchain, line, compiled, notices, transcript)
    if settings.stats and not status:
        from sdcc_pcsp.driver import stats

        tied = compiled.verdict.tied if compiled.verdict else 0
        figures = stats.stats_of(translation.placement, translation.verdict.accesses, tied)
        report_notices([Notice("note", str(figures), Location(source))], line.flags)
        if not line.has("-S", "--c1mode"):
            stats.record(figures, line.object_file)
        if line.links:
            stats.report_link(line)
    return status


def deliver(
    toolchain: Toolchain,
    line: CommandLine,
    compiled: Compiled,
    notices: Iterable[Notice],
    transcript: Transcript,
) -> int:
    """Make of `compiled` the files that `line` asks for, and return the exit status."""
    source = _source_name(line)
    if status := transcript.show(compiled.run):
        return status
    if report_notices([*notices, *compiled.notices], line.flags):
        return 1
    # On these ports the module with `main` carries the vectors, and SDCC links no other.
    needs_main = line.links and syntax_for(line.port, line.flags).main_holds_vectors
    if needs_main and not re.search(r"^_main:", compiled.assembly, re.M):
        raise PcspError("function 'main' undefined", Location(source))
    outputs.write_assembly(line, compiled)
    if line.has("-S", "--c1mode"):
        return 0
    status = transcript.show(outputs.assemble(toolchain, line))
    if status or not line.links:
        return status
    return transcript.show(outputs.link(toolchain, line))


def _refuse(error: PcspError, line: CommandLine) -> int:
    """Say why we do not compile a file, and how to have stock do so. Returns the exit status."""
    report_error(error, line.flags)
    report_notices([Notice("note", _OPT_OUT, Location(_source_name(line)))], line.flags)
    return 1


def _source_name(line: CommandLine) -> str:
    if line.has("--c1mode"):
        # There is no source file, and SDCC names the module after the whole output path.
        return re.sub(r"\W", "_", line.stem) + ".c"
    return line.sources[0]


def _prepare_for_heavy_imports() -> None:
    # Our arrays are too small for threads, and starting a pool of them slows numpy's import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Modules make many objects and no garbage, so collecting while they load is wasted time.
    gc.disable()
