"""Try the frontend, or the whole pass, on any folder of C files that we did not write.

By default each file must be parsed whole and lowered to control flow, unless stock SDCC rejects it
too. With --run, each file is a program for the board in testdata/board: its globals are moved into
banks, and it must then compute what stock SDCC's build without banks computes.
"""

from __future__ import annotations

import argparse
import shlex
import subprocess
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from scripts.move_into_banks import move_into_banks
from scripts.rig import OURS, BuildError, measure, model_flags
from sdcc_pcsp.driver.toolchain import find_toolchain
from sdcc_pcsp.errors import PcspError
from sdcc_pcsp.frontend.depth import deep_recursion
from sdcc_pcsp.frontend.tree import Unit
from sdcc_pcsp.ir.flow import control_flow
from sdcc_pcsp.parsing import parse
from sdcc_pcsp.settings import Settings
from sdcc_pcsp.target.ports import Options, target_for
from sdcc_pcsp.target.releases import Release

Result = tuple[str, str]  # a verdict, and what went wrong if that is a failure
_FAILURES = ("not parsed", "refused", "wrong")


def _sdcc(port: str, flags: list[str], *words: str) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run(["sdcc", f"-m{port}", *flags, *words], capture_output=True, check=False)


def _release() -> Release:
    return find_toolchain(Settings()).release()


def _parse(path: Path, port: str, flags: list[str]) -> Unit:
    preprocessed = _sdcc(port, flags, "-E", "-x", "c", str(path))
    target = target_for(Options(port, tuple(flags), _release()))
    if preprocessed.returncode or target is None:
        raise PcspError("cannot be preprocessed")
    text = preprocessed.stdout.decode("latin-1")
    with deep_recursion(str(path)):
        unit = parse(text, str(path), target, everything=True)
        for error in unit.skipped:
            raise error
        for function in unit.functions.values():
            control_flow(function)
    return unit


def lower_file(path: Path, port: str, flags: list[str]) -> Result:
    try:
        _parse(path, port, flags)
    except PcspError as error:
        with tempfile.TemporaryDirectory() as folder:
            stock = _sdcc(port, flags, "-S", "-x", "c", str(path), "-o", f"{folder}/out.asm")
        return ("stock rejects it", "") if stock.returncode else ("not parsed", str(error))
    return "lowered", ""


def run_file(path: Path, port: str, flags: list[str]) -> Result:
    try:
        text, moved = move_into_banks(_parse(path, port, flags), "__xdata" * (port == "mcs51"))
    except PcspError:
        return lower_file(path, port, flags)
    if not moved:
        return "no global can move", ""
    with tempfile.TemporaryDirectory() as folder:
        banked = Path(folder) / path.name
        banked.write_text(text, "latin-1")
        try:
            expected = measure(port, [banked], flags=[*flags, "-DFLAT"]).value
        except BuildError:
            expected = None
        if expected is None:
            return "does not run without banks", ""
        try:
            model = model_flags(port, Path(folder), registers=False, readable=False)
            value = measure(port, [banked], OURS, [*flags, *model]).value
        except BuildError as error:
            return "refused", " | ".join(str(error).splitlines()[1:4])
    return ("right", "") if value == expected else ("wrong", f"{value}, not {expected}")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m scripts.corpus", description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, help="folders or files")
    parser.add_argument("--port", default="z80")
    parser.add_argument("--flags", default="", help="for SDCC, as --flags='-Iinclude'")
    parser.add_argument("--pattern", default="*.c", help="'*.h' tries headers")
    parser.add_argument("--run", action="store_true")
    parser.add_argument("--jobs", type=int)
    args = parser.parse_args()
    files = [f for p in args.paths for f in (sorted(p.rglob(args.pattern)) if p.is_dir() else [p])]
    judge = partial(
        run_file if args.run else lower_file, port=args.port, flags=shlex.split(args.flags)
    )
    counts: Counter[str] = Counter()
    with ProcessPoolExecutor(args.jobs) as pool:
        for path, (verdict, detail) in zip(files, pool.map(judge, files), strict=True):
            counts[verdict] += 1
            if verdict in _FAILURES:
                print(f"{path}: {verdict}: {detail}", flush=True)
    print(
        f"{len(files)} files:", ", ".join(f"{n} {verdict}" for verdict, n in counts.most_common())
    )
    return int(any(counts[verdict] for verdict in _FAILURES))


if __name__ == "__main__":
    raise SystemExit(main())
