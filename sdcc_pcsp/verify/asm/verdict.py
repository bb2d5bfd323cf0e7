"""Judges every access that is tied to a bank, read of a shadow and return that is relied on."""

import re
from collections.abc import Iterator, Sequence
from importlib import import_module
from typing import NamedTuple

from sdcc_pcsp.errors import Location, PcspError
from sdcc_pcsp.messages import counted
from sdcc_pcsp.verify.asm.banks import Windows
from sdcc_pcsp.verify.asm.calls import Calls
from sdcc_pcsp.verify.asm.conventions import Conventions
from sdcc_pcsp.verify.asm.facts import Body, Facts, Region
from sdcc_pcsp.verify.asm.flow import Context
from sdcc_pcsp.verify.asm.interprocedural import STARTUP, Analysis
from sdcc_pcsp.verify.asm.machine import Family, Symbols
from sdcc_pcsp.verify.asm.reader import Instruction, read
from sdcc_pcsp.verify.asm.values import Address


class Fault(NamedTuple):
    line: int  # in the assembly
    location: Location  # in the C
    message: str


class Verdict(NamedTuple):
    faults: list[Fault]
    tied: int  # the accesses that were judged
    unknown: list[str]  # the instructions that were not understood

    def __str__(self) -> str:
        return f"{counted(self.tied, 'access', 'es')} tied to a bank and verified"

    def require_right(self) -> None:
        for _, location, message in self.faults:
            raise PcspError(f"the verifier rejects SDCC's assembly: {message}", location)


def check(assembly: str, facts: Facts, flags: Sequence[str] = ()) -> Verdict:
    """`flags` are SDCC's, some of which choose a calling convention."""
    module = "z80" if facts.family == "sm83" else facts.family
    family: Family = import_module(f"{__package__}.{module}").FAMILY
    program, windows = read(assembly, family.decode), Windows(facts.windows)
    calls = Calls(facts, program, family, windows, Conventions(facts, flags, program.options))
    context = Context(facts, program, family, windows, Symbols(facts), calls, partitioned=False)
    verdict = _Judge(context).verdict()
    # Keeping paths apart takes longer, and is rarely what a proof needs.
    return _Judge(context._replace(partitioned=True)).verdict() if verdict.faults else verdict


class _Judge:
    def __init__(self, context: Context) -> None:
        self._facts, self._windows = context.facts, context.windows
        self._analysis = Analysis(context)
        self._tied: set[tuple[Instruction, str]] = set()  # one that reads and writes counts once

    def verdict(self) -> Verdict:
        flows = self._analysis.flows
        judges = self._accesses, self._readings, self._returns
        faults = {fault for label in flows for judge in judges for fault in judge(label)}
        unknown = {str(each) for flow in flows.values() for each in flow.unknown}
        return Verdict(sorted(faults), len(self._tied), sorted(unknown))

    def _accesses(self, label: str) -> Iterator[Fault]:
        facts, windows, entry = self._facts, self._windows, self._analysis.entries[label]
        body = facts.bodies.get(label, facts.startup)
        for (instruction, _), (address, banks) in self._analysis.flows[label].accesses.items():
            if isinstance(address, Address) and self._is_judged(region := address.region, body):
                need, in_force = facts.needs[region.bank], windows.substitute(banks, entry)
                if not windows.is_lost(in_force, need.banks[0]):
                    self._tied.add((instruction, region.bank))
                if (other := windows.other(in_force, need.banks)) is not None:
                    name = re.sub(rf"^{re.escape(label)}(_.*)_\d+_\d+$", r"\1", region.label)[1:]
                    what = f"'{name}'" if name else "an access through a pointer"
                    where = "the start-up code" if label == STARTUP else f"{label[1:]}()"
                    claim = f"{what} in {where} needs {need.description}"
                    yield self._fault(claim, instruction, other)

    def _readings(self, label: str) -> Iterator[Fault]:
        for (instruction, shadow), last in self._analysis.flows[label].readings.items():
            if last and last not in self._facts.bodies[label].shadows[shadow]:
                message = (
                    f"'{shadow[1:]}' in {label[1:]}() may hold the bank, and its read has moved"
                    f" past the call of {last[1:]}() to `{instruction}`"
                )
                yield self._at(instruction, message)

    def _returns(self, label: str) -> Iterator[Fault]:
        facts, windows, entry = self._facts, self._windows, self._analysis.entries[label]
        body = facts.bodies.get(label, facts.startup)
        for instruction, banks in self._analysis.flows[label].returns.items() if entry else ():
            for window in body.keeps:
                if (other := windows.changed(banks, entry, window)) is not None:
                    claim = f"{label[1:]}() has to return with its caller's bank"
                    yield self._fault(claim, instruction, other)
            for bank in body.leaves:
                if (other := windows.other(windows.substitute(banks, entry), (bank,))) is not None:
                    claim = f"{label[1:]}() has to return with {facts.names[bank]}"
                    yield self._fault(claim, instruction, other)

    def _is_judged(self, region: Region, body: Body) -> bool:
        if body.opaque or region.bank in body.resident:
            return False
        if self._facts.needs[region.bank].is_managed:
            return region.label in body.paged
        if body.exempt is None:
            return True
        names = region.label, re.sub(r"_\d+_\d+$", "$", region.label)
        return bool(region.label) and body.exempt.isdisjoint(names)

    def _fault(self, claim: str, instruction: Instruction, other: str) -> Fault:
        found = self._facts.names.get(other, "an unknown bank")
        message = f"{claim}, but on some path {found} is in force at `{instruction}`"
        return self._at(instruction, message)

    def _at(self, instruction: Instruction, message: str) -> Fault:
        return Fault(instruction.line, instruction.source or Location(self._facts.source), message)
