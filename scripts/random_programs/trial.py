"""Build one program one way, judge it by the host's value, and say whose fault a failure is."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from scripts.machines import MACHINE_OF, value_on
from scripts.random_programs.emitted import write_emitted
from scripts.rig import BOARD, FORKED, OURS, STOCK, BuildError, host_value, measure
from sdcc_pcsp.errors import PcspError

_COMPLAINT = re.compile(r"error \d+|ASlink-\w+-\D*|Internal Error|Caught signal \d+", re.I)
_CRASH = re.compile(r"Internal Error|Caught signal|error 9:", re.I)


class Verdict(StrEnum):
    RIGHT = "right"
    WRONG = "wrong"
    REFUSED = "refused"
    SET_ASIDE = "set aside"  # shown to be a fault of SDCC that has nothing to do with banks


class Trial(NamedTuple):
    verdict: Verdict
    detail: str = ""


class Subject(NamedTuple):
    """A program on a port, and the value that the host's compiler gives it."""

    port: str
    sources: Sequence[Path]
    expected: int
    has_banked_code: bool = False


def build(subject: Subject, cc: Sequence[str], flags: Sequence[str]) -> Trial:
    try:
        value = _run(subject, cc, flags)
    except BuildError as error:
        return Trial(Verdict.REFUSED, str(error))
    if value != subject.expected:
        return Trial(Verdict.WRONG, f"the value is {value}, and the host's is {subject.expected}")
    return Trial(Verdict.RIGHT)


def _run(subject: Subject, cc: Sequence[str], flags: Sequence[str]) -> int | None:
    machine = MACHINE_OF.get(subject.port)
    if not (machine and subject.has_banked_code) or "-DFLAT" in flags:
        return measure(subject.port, subject.sources, cc, flags).value
    return value_on(machine, subject.sources, cc, flags)


def judge(subject: Subject, cc: Sequence[str], flags: Sequence[str]) -> Trial:
    """A failure is set aside only on evidence. That SDCC fails without banks too is not enough."""
    trial = build(subject, cc, flags)
    if trial.verdict is Verdict.RIGHT:
        return trial
    stock_flags = [flag for flag in flags if not flag.startswith("--pcsp-")]
    flat = build(subject, STOCK, [*stock_flags, "-DFLAT"])
    if _fail_alike(trial, flat):
        return Trial(Verdict.SET_ASIDE, f"stock SDCC does the same without banks: {flat.detail}")
    if cc == STOCK:
        return trial if flat.verdict is Verdict.RIGHT else Trial(Verdict.SET_ASIDE, flat.detail)
    is_refusal = trial.verdict is Verdict.REFUSED and not _CRASH.search(trial.detail)
    if is_refusal or cc not in (OURS, FORKED):  # we can show only the C that this tree emits
        return trial
    return _judge_emitted(subject, trial, flags, stock_flags)


def _fail_alike(one: Trial, other: Trial) -> bool:
    """With the same complaint of SDCC's, or the same value. Any fault can keep one from coming."""
    if one.verdict is other.verdict is Verdict.REFUSED:
        return bool({*_COMPLAINT.findall(one.detail)} & {*_COMPLAINT.findall(other.detail)})
    return one == other and "is None" not in one.detail


def _judge_emitted(
    subject: Subject, trial: Trial, flags: Sequence[str], stock_flags: Sequence[str]
) -> Trial:
    """Any rewrite moves SDCC's faults, so try the C that we emit, with no banks under it."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            files = write_emitted(
                subject.port, subject.sources, [f"-I{BOARD}", *flags], Path(folder)
            )
            on_the_host = host_value(files[1])
        except (PcspError, BuildError) as error:
            return trial._replace(detail=f"{trial.detail}\nour C did not run on the host: {error}")
        if on_the_host != subject.expected:
            return trial._replace(detail=f"{trial.detail}\nour C gives {on_the_host} on the host")
        stock = build(subject._replace(sources=files[0]), STOCK, stock_flags)
    if stock.verdict is trial.verdict is Verdict.WRONG or _fail_alike(trial, stock):
        evidence = "our C is right on the host, but not from stock SDCC, even without banks"
        return Trial(Verdict.SET_ASIDE, f"{trial.detail}\n{evidence}: {stock.detail}")
    evidence = f"our C is right on the host, and {stock.verdict} from stock SDCC without banks"
    return trial._replace(detail=f"{trial.detail}\n{evidence}\n{stock.detail}")
