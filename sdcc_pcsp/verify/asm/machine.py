"""The abstract machine that each family's instructions run on: registers, memory and the stack.

Of memory it remembers only what no other code can change: the stack, and the static places that
SDCC gives to a function's locals, spills and arguments.
"""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from sdcc_pcsp.verify.asm.banks import UNKNOWN, Windows
from sdcc_pcsp.verify.asm.facts import Body, Facts, Place, Region, Store
from sdcc_pcsp.verify.asm.pages import Pages
from sdcc_pcsp.verify.asm.reader import Decoder, Instruction
from sdcc_pcsp.verify.asm.values import (
    FRAME,
    HIGH,
    LOW,
    STACK,
    WHOLE,
    Address,
    Term,
    Value,
    add_words,
    halves,
    join,
    whole,
)

# A register or a flag by its name, or a byte of memory by its label and offset. What is unknown
# is left out. The carry flag may hold a `Carry`, and SELECT holds a `_Select`.
Cells = dict[str | tuple[str, int], Any]
SELECT = "select"
LAST_CALL = "last call"  # holds the callee's label
_DECLARED = "<declared>"  # what a slot of the frame holds by its type, when we know no better

_LOCAL = re.compile(r"(_.*)_\d+_\d+")
_STACKS = (FRAME.label, STACK.label)


class UnknownInstruction(Exception):
    """Raised by a family for a form that it does not know."""


class Family(NamedTuple):
    decode: Decoder
    # Each runs one instruction, and may say whether its branch is taken.
    semantics: Mapping[str, Callable[["Machine", str, tuple[str, ...]], bool | None]]
    growth: int  # of the stack pointer, at a push
    slack: int  # from the stack pointer to the byte that was pushed last
    entry: Cells  # the stack pointer on entry
    kept: tuple[str, ...]  # the registers that every function keeps
    order: tuple[int, int] = (LOW, HIGH)  # of the bytes of a pointer in memory


class _Select(NamedTuple):
    """An inlined select that has begun."""

    selector: str
    awaited: tuple[Store, ...]


class Access(NamedTuple):
    address: Value
    banks: int


class Symbols(dict[str, Region]):
    """The region of each label."""

    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        self.private: set[str] = set()  # of those met so far, the ones that are remembered

    def __missing__(self, label: str) -> Region:
        facts, local = self._facts, _LOCAL.fullmatch(label)
        name = f"{local[1]}$" if local and label not in facts.shared else label
        known = facts.objects.get(label) or facts.objects.get(name) or Region()
        if (local or "_PARM_" in label) and name not in facts.shared:
            self.private.add(label)
        self[label] = known._replace(label=label)
        return self[label]


class Machine:
    """Runs the paths of one function. `cells` and `banks` are the state of the current one."""

    def __init__(
        self, facts: Facts, family: Family, windows: Windows, symbols: Symbols, body: Body
    ) -> None:
        self.cells: Cells = {}
        self.banks = windows.entry
        self.instruction: Instruction
        self.accesses: dict[tuple[Instruction, int], Access] = {}
        # For each read of a shadow, the function that was called last; None unless on every path.
        self.readings: dict[tuple[Instruction, str], str | None] = {}
        self.symbols, self.pages = symbols, Pages(facts.pagers, windows)
        self._facts, self._family, self._windows, self._body = facts, family, windows, body
        self._exposed: set[tuple[str, int]] = set()  # the stack slots that a pointer may reach

    def set(self, name: str, value: object) -> None:
        if value is None:
            self.cells.pop(name, None)
            return
        self.cells[name] = value
        if self._body.exposed and isinstance(value, Address) and name not in self._family.kept:
            self._expose(value)

    def word(self, low: str, high: str) -> Value:
        return whole(self.cells.get(low), self.cells.get(high))

    def set_word(self, low: str, high: str, value: Value) -> None:
        for name, half in zip((low, high), halves(value), strict=True):
            self.set(name, half)

    def forget(self, *names: str) -> None:
        for name in names:
            self.cells.pop(name, None)

    def evaluate(self, term: Term | None, *, byte: bool = False) -> Value:
        if term is None:
            return None
        value = Address(self.symbols[term.label], term.offset) if term.label else term.offset
        if byte or term.part != WHOLE:
            return halves(value)[term.part == HIGH]
        return value & 0xFFFF if isinstance(value, int) else value

    def touch(self, address: Value, operand: int = 0) -> None:
        """Record an access. One instruction may make several, which `operand` tells apart."""
        key = self.instruction, operand
        if not (isinstance(address, Address) and address.region.bank):
            self.accesses[key] = Access(None, 0)
        elif earlier := self.accesses.get(key):
            self.accesses[key] = Access(join(earlier.address, address), earlier.banks | self.banks)
        else:
            self.accesses[key] = Access(address, self.banks)

    def load(self, address: Value) -> Value:
        self.touch(address)
        if isinstance(address, Address) and address.region.label in self._body.shadows:
            key, last = (self.instruction, address.region.label), self.cells.get(LAST_CALL)
            self.readings[key] = last if self.readings.get(key, last) == last else None
        if self._facts.pagers and (reading := self.pages.load(self.banks, address)):
            return reading
        return self.peek(address)

    def peek(self, address: Value) -> Value:
        if not isinstance(address, Address):
            return None
        region, offset, _ = address
        if not region.layout:
            return None if offset is None else self._recall(region.label, offset)
        size, pointers = self._facts.layouts[region.layout]
        for start, (target, width) in pointers.items():
            if offset is None:  # which is good enough in an array of pointers
                return Address(target) if width == size else None
            if 0 <= (index := offset % size - start) < min(width, 2):
                return Address(target, 0, self._family.order[index])
        return None

    def declare(self, address: Value, layout: int) -> None:
        """From here on, the local at an address in the frame is known to have a layout."""
        if isinstance(address, Address) and address.region == FRAME and address.offset is not None:
            for start, (target, width) in self._facts.layouts[layout].pointers.items():
                for offset, part in enumerate(self._family.order[:width], address.offset + start):
                    self.cells[_DECLARED, offset] = Address(target, 0, part)

    def store(self, address: Value, value: Value) -> None:
        self.touch(address, 1)
        if self._facts.pagers:
            self.banks = self.pages.store(self.banks, address, value)
        if not isinstance(address, Address):
            self._store_outside(address, value)
            return
        label, offset = address.region.label, address.offset
        if label in _STACKS or label in self.symbols.private:
            if offset is not None:
                self.poke(label, offset, value)
            elif label in _STACKS and self._body.exposed:
                self.forget_exposed()
            else:
                self.forget_memory(lambda own, _: own == label)
        elif not address.region.bank or self._facts.needs[address.region.bank].is_managed:
            self._store_outside(label or None, value)

    def poke(self, label: str, offset: int, value: Value) -> None:
        # What is pushed after we lose track lies below the frame. All else may be part of it.
        if label == STACK.label and offset * self._family.growth <= 0:
            self.forget_memory(lambda own, _: own == FRAME.label)
        if label == FRAME.label and value != self.cells.get((_DECLARED, offset)):
            self.cells.pop((_DECLARED, offset), None)
        if value is None:
            self.cells.pop((label, offset), None)
        else:
            self.cells[label, offset] = value

    def forget_memory(self, chosen: Callable[[str, int], bool]) -> None:
        for key in [key for key in self.cells if isinstance(key, tuple) and chosen(*key)]:
            del self.cells[key]

    def forget_exposed(self) -> None:
        for key in self._exposed.intersection(self.cells):
            del self.cells[key]

    def stack_pointer(self) -> Address:
        pointer = self.cells.get("sp")
        if isinstance(pointer, Address) and pointer[0].label in _STACKS and pointer[1] is not None:
            return pointer
        self.forget_memory(lambda label, _: label == STACK.label)
        stale = [k for k, v in self.cells.items() if isinstance(v, Address) and v.region == STACK]
        for key in stale:
            del self.cells[key]
        pointer = self.cells["sp"] = Address(STACK, 0, self._family.entry["sp"].part)
        return pointer

    def move_stack(self, distance: Value) -> None:
        self.set("sp", add_words(self.stack_pointer(), distance))

    def slot(self, depth: int) -> tuple[str, int]:
        """The byte of the stack that lies under `depth` others."""
        region, offset, _ = self.stack_pointer()
        return region.label, (offset or 0) + self._family.slack - self._family.growth * depth

    def push(self, value: Value) -> None:
        self.move_stack(self._family.growth)
        self.poke(*self.slot(0), value)

    def pop(self) -> Value:
        value = self._recall(*(slot := self.slot(0)))
        self.cells.pop(slot, None)
        self.move_stack(-self._family.growth)
        return value

    def begin_select(self, selector: str) -> None:
        """The stores that come next are said to be a selector's."""
        self._await(_Select(selector, self._facts.stores.get(selector, ())))

    def give_up(self) -> None:
        """For an instruction that may have done anything, short of undoing a select."""
        if select := self.cells.get(SELECT):
            self.banks = self._windows.select(self.banks, select.selector)
        self.banks = self.pages.lose(self.banks)
        self.cells.clear()

    def _recall(self, label: str, offset: int) -> Value:
        value: Value = self.cells.get((label, offset))
        if value is None and label == FRAME.label:
            value = self.cells.get((_DECLARED, offset))
        return value

    def _await(self, select: _Select) -> None:
        self.set(SELECT, select if select.awaited else None)
        if not select.awaited:
            self.banks = self._windows.select(self.banks, select.selector)

    def _store_outside(self, place: Place | None, value: Value) -> None:
        """A store to a device, a global variable, or who knows where."""
        if place is None:
            self.forget_exposed()
        elif windows := self._facts.registers.get(place):
            self.banks = self._windows.show(self.banks, windows, UNKNOWN)
        select = self.cells.get(SELECT)
        for index, store in enumerate(select.awaited if select else ()):
            agrees = not isinstance(value, int) or store.value in (None, value)
            if select and agrees and (place is None or place in store.places):
                awaited = select.awaited[:index] + select.awaited[index + 1 :]
                self._await(select._replace(awaited=awaited))
                return

    def _expose(self, address: Address) -> None:
        label, offset = address.region.label, address.offset
        if label in _STACKS and offset is not None:
            self._exposed.update((label, offset + n) for n in range(min(self._body.exposed, 256)))
