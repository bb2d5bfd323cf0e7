"""Works out what each function leaves and is called with, then judges every access."""

import re
from collections.abc import Sequence
from importlib import import_module
from typing import NamedTuple

from sdcc_pcsp.errors import Location, PcspError
from sdcc_pcsp.messages import counted
from sdcc_pcsp.verify.asm.banks import Windows
from sdcc_pcsp.verify.asm.calls import Calls
from sdcc_pcsp.verify.asm.conventions import Conventions
from sdcc_pcsp.verify.asm.facts import Body, Facts, Region
from sdcc_pcsp.verify.asm.flow import Context, Flow
from sdcc_pcsp.verify.asm.machine import Family, Symbols
from sdcc_pcsp.verify.asm.pages import Pages
from sdcc_pcsp.verify.asm.reader import Instruction, read
from sdcc_pcsp.verify.asm.values import Address

_STARTUP = "<start-up>"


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
    verdict = _Check(context).verdict()
    # Keeping paths apart takes longer, and is rarely what a proof needs.
    return _Check(context._replace(partitioned=True)).verdict() if verdict.faults else verdict


class _Check:
    def __init__(self, context: Context) -> None:
        self._context = context
        facts, program = context.facts, context.program
        self._functions: dict[str, tuple[Instruction, Body]] = {
            label: (first, facts.bodies[label])
            for label, first in program.functions()
            if label in facts.bodies
        }
        if first := program.areas.get("_GSINIT") or program.areas.get("GSINIT"):
            self._functions[_STARTUP] = first, facts.startup
        self._flows: dict[str, Flow] = {}
        self._results: dict[str, int | None] = {}
        self._callers: dict[str, dict[str, None]] = {label: {} for label in self._functions}
        self._find_results()

    def verdict(self) -> Verdict:
        facts, windows, faults, tied = self._context.facts, self._context.windows, [], 0
        for label, entry in self._entries().items():
            body = self._functions[label][1]
            for (instruction, _), (address, banks) in self._flows[label].accesses.items():
                if isinstance(address, Address) and self._is_judged(address.region, body):
                    wanted = facts.needs[address.region.bank].banks
                    in_force = windows.substitute(banks, entry)
                    tied += not windows.is_lost(in_force, wanted[0])
                    if (other := windows.other(in_force, wanted)) is not None:
                        faults.append(self._fault(label, instruction, address.region, other))
        unknown = {
            " ".join((each.mnemonic, ",".join(each.operands)))
            for flow in self._flows.values()
            for each in flow.unknown
        }
        return Verdict(sorted(set(faults)), tied, sorted(unknown))

    def _is_judged(self, region: Region, body: Body) -> bool:
        if self._context.facts.needs[region.bank].is_managed:
            return region.label in body.paged and not body.opaque
        if body.opaque or body.exempt is None:
            return not body.opaque
        names = region.label, re.sub(r"_\d+_\d+$", "$", region.label)
        return bool(region.label) and body.exempt.isdisjoint(names)

    def _fault(self, label: str, instruction: Instruction, region: Region, other: str) -> Fault:
        facts = self._context.facts
        name = re.sub(rf"^{re.escape(label)}(_.*)_\d+_\d+$", r"\1", region.label)[1:]
        what = f"'{name}'" if name else "an access through a pointer"
        where = "the start-up code" if label == _STARTUP else f"{label[1:]}()"
        code = f"{instruction.mnemonic} {','.join(instruction.operands)}".strip()
        message = (
            f"{what} in {where} needs {facts.needs[region.bank].description}, but on some path"
            f" {facts.names.get(other, 'an unknown bank')} is in force at `{code}`"
        )
        return Fault(instruction.line, instruction.source or Location(facts.source), message)

    def _find_results(self) -> None:
        pending, later = dict.fromkeys(self._callees_first()), dict[str, None]()
        while pending:
            self._current = label = next(iter(pending))
            del pending[label]
            first, body = self._functions[label]
            flow = self._flows[label] = Flow(self._context, label, body, self._result)
            flow.run(first)
            old = self._results.get(label)
            if flow.returns is not None and old != (new := (old or 0) | flow.returns):
                self._results[label] = new
                later |= {caller: None for caller in self._callers[label] if caller not in pending}
            if not pending:
                pending, later = later, {}

    def _result(self, label: str) -> int | None:
        self._callers[label][self._current] = None
        return self._results.get(label)

    def _callees_first(self) -> list[str]:
        """An order in which a function is run only once, unless it is recursive."""
        callees: dict[str, list[str]] = {label: [] for label in self._functions}
        own: list[str] = []
        for instruction in self._context.program.instructions:
            for label in instruction.labels:
                own = callees.get(label, own)
            if instruction.control.target in callees:
                own.append(instruction.control.target)
        order, seen = [], set()
        stack = [(label, False) for label in reversed(callees)]
        while stack:
            label, finished = stack.pop()
            if finished:
                order.append(label)
            elif label not in seen:
                seen.add(label)
                stack += [(label, True), *((callee, False) for callee in callees[label])]
        return order

    def _entries(self) -> dict[str, int]:
        windows = self._context.windows
        pages = Pages(self._context.facts.pagers, windows)
        entries = {
            label: 0 if body.private else pages.enter(windows.unknown, label)
            for label, (_, body) in self._functions.items()
        }
        pending = list(entries)
        while pending:
            caller = pending.pop()
            for callee, banks in self._flows[caller].calls.items() if entries[caller] else ():
                arriving = windows.substitute(banks, entries[caller])
                if callee in entries and arriving & ~entries[callee]:
                    entries[callee] |= arriving
                    pending.append(callee)
        return entries
