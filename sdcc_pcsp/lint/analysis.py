"""All that following a program's paths has shown, for the rules to read."""

from collections.abc import Iterator
from functools import cached_property

from sdcc_pcsp.lint import traces
from sdcc_pcsp.lint.banking import Banking, verdict
from sdcc_pcsp.lint.calls import CallInterpreter
from sdcc_pcsp.lint.findings import ERROR, WARNING, Finding
from sdcc_pcsp.lint.frames import Miss, Record
from sdcc_pcsp.lint.pre_analysis import PreAnalysis
from sdcc_pcsp.lint.program import Program
from sdcc_pcsp.lint.roots import run_all
from sdcc_pcsp.lint.states import EventKind
from sdcc_pcsp.lint.values import Mark
from sdcc_pcsp.target.device import Cell, Device


class Analysis:
    """Unless `thorough`, functions that select nothing are passed over where they cannot go wrong.

    `entered` has a run from the ENTRY bank for each handler, and each function that selects.
    """

    def __init__(self, program: Program, device: Device, *, thorough: bool) -> None:
        self.program, self.cells = program, device.cells
        self.pre, self.record = PreAnalysis(program, device), Record()
        self.banking = Banking(self.pre, self.record)
        calls = CallInterpreter(self.pre, self.banking, self.record, thorough=thorough)
        self.entered = run_all(self.pre, calls, self.record) if self.pre.has_banks else {}

    def needed(self, miss: Miss) -> str:
        """Where the thing lies that a miss is about, as the start of a message."""
        cell, place = self.cells[miss.place.cell], miss.place
        preposition = "on" if cell.noun == "page" else "in"
        return f"{miss.what} is {'not ' * place.hidden}{preposition} {cell.describe(*place.banks)}"

    @cached_property
    def wrong_banks(self) -> list[tuple[Finding, bool]]:
        """Each miss that is known to be wrong, and whether the bank is that of some code."""
        return list(self._judge_misses())

    def _judge_misses(self) -> Iterator[tuple[Finding, bool]]:
        for miss in self.record.misses.values():
            cell, routine = self.cells[miss.place.cell], miss.frame.routine
            is_call = miss.what.endswith("()")
            if severity := verdict(miss.place, miss.bank):
                path = traces.events(miss.frame, miss.trace, cell)
                message = f"{self.needed(miss)}, but {cell.describe(miss.bank)} is selected"
                if severity == WARNING:
                    message = f"{self.needed(miss)}, which need not be the one that is selected"
                message += "; a plain call does not switch banks, so declare it __banked" * is_call
                steps = traces.steps(path, cell, miss.bank)
                running = bool(path) and path[0].kind is EventKind.ENTER
                yield routine.finding(miss.node.first, severity, message, steps), is_call or running
            elif miss.bank is Mark.ENTRY and miss.frame.in_handler:
                yield from ((finding, is_call) for finding in self._interrupting(miss, cell))

    def _interrupting(self, miss: Miss, cell: Cell) -> Iterator[Finding]:
        """A handler that selects nothing has the bank of whatever it interrupts."""
        found = self.record.interrupted(cell.index)
        if wrong := [bank for bank in found if verdict(miss.place, bank)]:
            bank = cell.window.reset if cell.window.reset in wrong else wrong[0]
            usual = len(wrong) == len(found) or bank == cell.window.reset
            sure = usual and self.program.mains and verdict(miss.place, bank) == ERROR
            fault = f"the handler can interrupt code under {cell.describe(bank)}"
            message = f"{self.needed(miss)}, but {fault}"
            path = traces.steps(traces.events(None, found[bank], cell)[:1], cell, bank)
            yield miss.frame.routine.finding(
                miss.node.first, ERROR if sure else WARNING, message, path
            )
