"""Works out what each function of a file returns with, and what it is called with."""

from functools import reduce
from operator import or_

from sdcc_pcsp.verify.asm.facts import Body
from sdcc_pcsp.verify.asm.flow import Context, Flow
from sdcc_pcsp.verify.asm.pages import Pages
from sdcc_pcsp.verify.asm.reader import Instruction

STARTUP = "<start-up>"


class Analysis:
    """`flows` are in terms of ENTRY, and `entries` has what that stands for in each."""

    def __init__(self, context: Context) -> None:
        self._context = context
        facts, program = context.facts, context.program
        self._functions: dict[str, tuple[Instruction, Body]] = {
            label: (first, facts.bodies[label])
            for label, first in program.functions()
            if label in facts.bodies
        }
        if first := program.areas.get("_GSINIT") or program.areas.get("GSINIT"):
            self._functions[STARTUP] = first, facts.startup
        self.flows: dict[str, Flow] = {}
        self._results: dict[str, int | None] = {}
        self._callers: dict[str, dict[str, None]] = {label: {} for label in self._functions}
        self._find_results()
        self.entries = self._find_entries()

    def _find_results(self) -> None:
        pending, later = dict.fromkeys(self._callees_first()), dict[str, None]()
        while pending:
            self._current = label = next(iter(pending))
            del pending[label]
            first, body = self._functions[label]
            flow = self.flows[label] = Flow(self._context, label, body, self._result)
            flow.run(first)
            old = self._results.get(label)
            if flow.returns and old != (new := reduce(or_, flow.returns.values(), old or 0)):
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

    def _find_entries(self) -> dict[str, int]:
        windows = self._context.windows
        pages = Pages(self._context.facts.pagers, windows)
        entries = {
            label: 0 if body.private else pages.enter(windows.unknown, label)
            for label, (_, body) in self._functions.items()
        }
        pending = list(entries)
        while pending:
            caller = pending.pop()
            for callee, banks in self.flows[caller].calls.items() if entries[caller] else ():
                arriving = windows.substitute(banks, entries[caller])
                if callee in entries and arriving & ~entries[callee]:
                    entries[callee] |= arriving
                    pending.append(callee)
        return entries
