"""What a call does to the banks, the registers and the stack."""

import re
from collections.abc import Callable, Sequence
from functools import cache

from sdcc_pcsp.verify.asm.banks import Windows
from sdcc_pcsp.verify.asm.conventions import Byte, Convention, Conventions
from sdcc_pcsp.verify.asm.facts import Callee, Facts, Parameter, Region, Signature, Site
from sdcc_pcsp.verify.asm.machine import SELECT, Family, Machine
from sdcc_pcsp.verify.asm.reader import Instruction, Program, is_numbered
from sdcc_pcsp.verify.asm.values import (
    FRAME,
    HIGH,
    LOW,
    Address,
    Value,
    halves,
    signed,
    term_of,
    whole,
)

# Routines that call a function whose address is in a pair of registers, or after the call.
_TRAMPOLINES = {
    "___sdcc_call_hl": ("l", "h"), "___sdcc_call_iy": ("iyl", "iyh"),
    "___sdcc_bcall_ehl": ("l", "h"), "___sdcc_bcall_abc": ("c", "b"),
    "__sdcc_call_dptr": ("dpl", "dph"), "__sdcc_banked_call": ("r0", "r1"),
    "___sdcc_bcall": (), "banked_call": (),
}  # fmt: skip
_AFTER_ARGUMENTS = 2  # a call of the library counts as an access through each of its first two
_SAVING, _COPIER = "__pcsp_saving_", "__pcsp_copy_"
# The library's functions that go through their first arguments at once, with how many those are.
_MEMORY_FUNCTIONS = {
    **dict.fromkeys(("___memcpy", "_memcpy", "_memmove", "_memcmp"), 2),
    **dict.fromkeys(("_strcpy", "_strncpy", "_strcat", "_strcmp", "_strncmp"), 2),
    **dict.fromkeys(("_memset", "_memchr", "_strlen", "_strchr"), 1),
}
_SEARCHES = ("_memchr", "_strchr", "_strrchr", "_strstr", "_strpbrk")  # return into the first
_PASSES_NOTHING_ON_THE_STACK = re.compile(r"__(mul|div|mod)\w*(int|char)")


class Calls:
    def __init__(
        self,
        facts: Facts,
        program: Program,
        family: Family,
        windows: Windows,
        conventions: Conventions,
    ) -> None:
        self._facts, self._program, self._family, self._windows = facts, program, family, windows
        self._conventions = conventions
        self._convention = cache(self._find_convention)

    def enter(self, m: Machine, label: str) -> None:
        """Put in place the arguments that C declares as pointers into banks."""
        callee, convention = self._facts.callees.get(label, Callee()), self._convention(label)
        parameters = callee.signature.parameters or ()
        for parameter, places in zip(parameters, convention.arguments, strict=False):
            for place, part in zip(places if parameter.target else (), (LOW, HIGH), strict=False):
                cell = _cell(m, place, convention.return_bytes)
                if cell and parameter.target:
                    m.cells[cell] = Address(parameter.target, 0, part)

    def target(self, m: Machine, call: Instruction) -> str:
        """The label that a call ends up at; "" if that is not known."""
        label = call.control.target
        if label.startswith(_SAVING) and (routine := self._program.labels.get(label)):
            m.forget("a", "dpl", "dph")
            term = term_of(routine.operands[-1]) if routine.operands else None
            return term.label if term else ""
        if label not in _TRAMPOLINES:
            return "" if is_numbered(label) or not label.startswith("_") else label
        pair = _TRAMPOLINES[label]
        address = m.word(*pair) if pair else m.evaluate(term_of("".join(call.data[:1])))
        return address.region.label if isinstance(address, Address) else ""

    def follows(self, label: str) -> bool:
        """Whether the function's own code says what a call of it does."""
        callee = self._facts.callees.get(label)
        if not callee or not callee.direct or callee.keeps or label[1:] in self._facts.windows:
            return False
        return label in self._facts.bodies and label in self._program.labels

    def run(self, m: Machine, caller: str, label: str, result: Callable[[str], int | None]) -> bool:
        """Returns whether the call comes back. `result` gives what a function here returns with."""
        facts, windows = self._facts, self._windows
        callee = facts.callees.get(label)
        m.forget(SELECT)
        if label[1:] in facts.windows:
            # It returns nothing, so a register that is used afterwards is one that it keeps.
            m.banks = windows.select(m.banks, label[1:])
            return True
        if not callee and self._run_helper(m, label):
            return True
        convention = self._convention(label)
        returned = self._returned(m, label, convention)
        if label in _MEMORY_FUNCTIONS and label not in facts.bodies:
            for index, places in enumerate(convention.arguments[: _MEMORY_FUNCTIONS[label]]):
                m.touch(self._argument(m, places), index)
        elif self.follows(label):
            if (banks := result(label)) is None:
                return False
            m.banks = windows.substitute(banks, m.banks)
        elif not (callee.keeps if callee else label.startswith("__")):
            m.banks = windows.unknown
            for selector in callee.leaves if callee else ():
                m.banks = windows.select(m.banks, selector)
        elif label in facts.bodies:  # the trust that it keeps the bank is for named spaces
            m.banks = m.pages.lose(m.banks)
        self.clobber(m, caller)
        m.move_stack(convention.popped)
        for register, half in zip(convention.result, halves(returned), strict=False):
            m.set(register, half)
        return not (callee and callee.noreturn)

    def match(self, m: Machine, label: str, sites: Sequence[Site]) -> None:
        """Apply what holds for all of the calls in the C that this one may be."""
        values = [self._argument(m, places) for places in self._convention(label).arguments]
        banks = [value.region.bank if isinstance(value, Address) else "" for value in values]
        possible = [
            site
            for site in sites
            if not any(b in each.outside for b, each in zip(banks, site.arguments, strict=False))
        ]
        needed = dict.fromkeys(bank for site in sites for bank in site.banks)
        for number, bank in enumerate(needed, _AFTER_ARGUMENTS):
            is_needed = possible and all(bank in site.banks for site in possible)
            m.touch(Address(Region("", bank)) if is_needed else None, number)
        for value, *arguments in zip(values, *(site.arguments for site in possible), strict=False):
            if len(layouts := {each.layout for each in arguments}) == 1:
                m.declare(value, *layouts)

    def clobber(self, m: Machine, caller: str) -> None:
        """Leave only what another function cannot have changed."""
        m.forget_exposed()
        own, kept = (f"{caller}_", "<"), self._family.kept
        m.cells = {
            key: value
            for key, value in m.cells.items()
            if (key in kept if isinstance(key, str) else key[0].startswith(own))
            if isinstance(value, Address)
        }

    def _returned(self, m: Machine, label: str, convention: Convention) -> Value:
        """Where the pointer leads that a call is about to return."""
        callee = self._facts.callees.get(label, Callee())
        is_search = label in _SEARCHES and label not in self._facts.bodies
        index, result = 0 if is_search else callee.returns_into, callee.signature.result
        if index is not None and index < len(convention.arguments):
            given = self._argument(m, convention.arguments[index])
            if isinstance(given, Address):
                return Address(given.region._replace(layout=0), None)
        return Address(result.target) if result and result.target else None

    def _run_helper(self, m: Machine, label: str) -> bool:
        if label == "___sdcc_enter_ix":
            m.push(m.cells.get("ixh"))
            m.push(m.cells.get("ixl"))
            m.set_word("ixl", "ixh", m.stack_pointer())
            m.forget("l", "h", "cf")
        elif label == "__gptrget":
            m.set("a", m.load(self._generic(m)))
            m.forget("cf")
        elif label == "__gptrput":
            m.store(self._generic(m), m.cells.get("a"))
            m.forget("cf")
        elif label.startswith(_COPIER):
            m.touch(m.evaluate(term_of("".join(m.instruction.data[:1]))))
            m.give_up()
        else:
            return False
        return True

    def _generic(self, m: Machine) -> Value:
        """B says which memory a generic pointer leads into. In some, only DPL counts."""
        low = m.cells.get("dpl")
        if m.cells.get("b") in (0x40, 0x60) and isinstance(low, Address):
            return Address(low.region, low.offset if low.region.bank else None)
        return m.word("dpl", "dph")

    def _argument(self, m: Machine, places: tuple[Byte, ...]) -> Value:
        cells = [_cell(m, place, 0) for place in places]
        if len(cells) != 2:
            return None
        low, high = (m.cells.get(cell or "") for cell in cells)
        if isinstance(low, Address) and low.region == FRAME and high == 0:  # mcs51's is one byte
            return Address(FRAME, None if low.offset is None else signed(low.offset, 8))
        return whole(low, high)

    def _find_convention(self, label: str) -> Convention:
        facts = self._facts
        if label in facts.callees:
            return self._conventions.of(label, facts.callees[label].signature)
        if label == "___memcpy":  # which copies a struct
            pointer = Parameter(3 if facts.family == "mcs51" else 2)
            attributes = ("__reentrant",) * facts.reentrant + ("__banked",) * facts.banked_calls
            signature = Signature((pointer, pointer, Parameter(2)), pointer, False, attributes)
            return self._conventions.of(label, signature)
        if _PASSES_NOTHING_ON_THE_STACK.fullmatch(label):
            return Convention()
        return self._conventions.of(label, Signature())


def _cell(m: Machine, place: Byte, above: int | None) -> str | tuple[str, int] | None:
    """`above` counts the bytes that lie on the stack over the arguments."""
    if isinstance(place, int):
        return None if above is None else m.slot(above + place)
    if isinstance(place, tuple) and m.symbols[place[0]].label not in m.symbols.private:
        return None
    return place
