"""Carries the state through one function's instructions until nothing changes."""

from bisect import bisect_left
from collections.abc import Callable
from heapq import heappop, heappush
from typing import NamedTuple

from sdcc_pcsp.verify.asm.banks import Windows
from sdcc_pcsp.verify.asm.calls import Calls
from sdcc_pcsp.verify.asm.facts import Body, Facts
from sdcc_pcsp.verify.asm.functions import CALLED_BY_SDCC
from sdcc_pcsp.verify.asm.machine import (
    LAST_CALL,
    Access,
    Cells,
    Family,
    Machine,
    Symbols,
    UnknownInstruction,
)
from sdcc_pcsp.verify.asm.reader import INLINE, Instruction, Program, Transfer, is_numbered
from sdcc_pcsp.verify.asm.values import join

_INLINED = "inlined "  # opens the comment before the stores of a select
_MOST_PARTITIONS = 64  # at one instruction


class Context(NamedTuple):
    """What is the same for every function of a file."""

    facts: Facts
    program: Program
    family: Family
    windows: Windows
    symbols: Symbols
    calls: Calls
    partitioned: bool  # paths with different banks stay apart, each with its own constants


class Flow:
    """The banks at a function's accesses, calls and returns, in terms of ENTRY."""

    def __init__(
        self, context: Context, label: str, body: Body, result: Callable[[str], int | None]
    ) -> None:
        self.returns: dict[Instruction, int] = {}
        self.calls: dict[str, int] = {}
        self.unknown: set[Instruction] = set()
        self._context, self._label, self._body, self._result = context, label, body, result
        facts, _, family, windows, symbols, *_ = context
        self._machine = Machine(facts, family, windows, symbols, body)
        self._states: dict[Instruction, dict[int, tuple[int, Cells]]] = {}
        self._queue: list[tuple[int, int]] = []
        self._queued: dict[tuple[int, int], Instruction] = {}

    @property
    def accesses(self) -> dict[tuple[Instruction, int], Access]:
        return self._machine.accesses

    @property
    def readings(self) -> dict[tuple[Instruction, str], str | None]:
        return self._machine.readings

    def run(self, first: Instruction) -> None:
        m = self._machine
        m.cells = dict(self._context.family.entry)
        self._context.calls.enter(m, self._label)
        self._reach(first)
        while self._queue:
            place = heappop(self._queue)
            start = self._queued.pop(place)
            m.banks, cells = self._states[start][place[1]]
            m.cells = dict(cells)
            instruction: Instruction | None = start
            while instruction and self._step(instruction):
                instruction = instruction.following
                if instruction and instruction.labels:
                    # Only a call that never returns is followed by another function.
                    if not any(label in self._context.facts.bodies for label in instruction.labels):
                        self._reach(instruction)
                    break

    def _reach(self, instruction: Instruction) -> None:
        m, states = self._machine, self._states.setdefault(instruction, {})
        apart = self._context.partitioned and (m.banks in states or len(states) < _MOST_PARTITIONS)
        key = m.banks if apart else -1
        state = m.banks, m.cells
        if old := states.get(key):
            common = ((name, join(value, m.cells.get(name))) for name, value in old[1].items())
            state = old[0] | m.banks, {name: value for name, value in common if value is not None}
            if state == old:
                return
        states[key] = state[0], state[1] if old else dict(m.cells)
        if (place := (instruction.line, key)) not in self._queued:
            self._queued[place] = instruction
            heappush(self._queue, place)

    def _step(self, instruction: Instruction) -> bool:
        """Returns whether control goes on to the next instruction."""
        m, control = self._machine, instruction.control
        m.instruction = instruction
        for remark in instruction.remarks:
            if remark.startswith(_INLINED):
                selector = remark.removeprefix(_INLINED).removesuffix("()")
                if selector in self._context.facts.windows:
                    m.begin_select(selector)
        taken = self._execute(instruction)
        if control.transfer is Transfer.NEXT:
            return True
        if not control.conditional or taken:
            return self._transfer(instruction)
        if taken is None:
            banks, cells = m.banks, dict(m.cells)
            if self._transfer(instruction) and instruction.following:
                self._reach(instruction.following)
            m.banks, m.cells = banks, cells
        return True

    def _execute(self, instruction: Instruction) -> bool | None:
        m, context = self._machine, self._context
        if instruction.mnemonic == INLINE:
            context.calls.clobber(m, "")
            m.forget_memory(lambda *_: True)
            m.banks = m.pages.lose(context.windows.unknown)
            return None
        try:
            run = context.family.semantics[instruction.mnemonic]
            return run(m, instruction.mnemonic, instruction.operands)
        except (UnknownInstruction, LookupError, ValueError):  # or operands of another form
            self.unknown.add(instruction)
            m.give_up()
            last = "".join(instruction.operands[-1:])
            if not instruction.control.target and is_numbered(last):
                self._jump(last)
            return None

    def _jump(self, label: str) -> None:
        if target := self._context.program.labels.get(label):
            self._reach(target)

    def _transfer(self, instruction: Instruction) -> bool:
        facts, program = self._context.facts, self._context.program
        transfer, target, _ = instruction.control
        if transfer is Transfer.CALL:
            return self._call(instruction)
        if instruction.cases:
            for case in instruction.cases:
                self._reach(case)
        elif is_numbered(target) or (target in program.labels and self._is_local(target)):
            self._jump(target)
        elif transfer is Transfer.RETURN or (not target and self._jumps_back(instruction)):
            self._return()
        elif target.startswith("_") or not target or target in facts.callees:
            # The callee finds its arguments under our own return address.
            self._machine.move_stack(-2 * self._context.family.growth)
            if self._call(instruction):
                self._return()
        return False

    def _is_local(self, label: str) -> bool:
        return label not in self._context.facts.callees and not label.startswith("__pcsp_saving")

    def _jumps_back(self, jump: Instruction) -> bool:
        """A z80 function that pops its arguments returns by `pop hl`, and then `jp (hl)`."""
        if not self._body.calls_pointers:
            return True
        instructions = self._context.program.instructions
        end = bisect_left(instructions, jump.line, key=lambda each: each.line)
        pair, epilogue = "".join(jump.operands).strip("()"), instructions[max(end - 64, 0) : end]
        writers = (each for each in reversed(epilogue) if pair in each.operands)
        return next(writers, jump).mnemonic == "pop"

    def _call(self, instruction: Instruction) -> bool:
        m, calls = self._machine, self._context.calls
        label = calls.target(m, instruction)
        self.calls[label] = self.calls.get(label, 0) | (0 if self._body.opaque else m.banks)
        if sites := self._body.sites.get(label):
            calls.match(m, label, sites)
        comes_back = calls.run(m, self._label, label, self._result)
        if self._body.shadows:
            facts = self._context.facts
            is_named = label in facts.callees or label[1:] in facts.windows
            is_in_c = is_named and label.lstrip("_") not in CALLED_BY_SDCC
            m.set(LAST_CALL, label if is_in_c else None)
        return comes_back

    def _return(self) -> None:
        m, earlier = self._machine, self.returns.get(self._machine.instruction, 0)
        self.returns[m.instruction] = earlier | (0 if self._body.opaque else m.banks)
