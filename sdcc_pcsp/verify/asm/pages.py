"""Follows the bank of a managed window, which is the number last stored to its register.

    mov r7,_SFRPAGE        r7 stands for the set of banks here
    mov _SFRPAGE,#1        that one bank
    mov _SFRPAGE,r7        the earlier set
    mov _SFRPAGE,a         LOST, if A is not known

The C verifier has shown which accesses are in view. What we cannot follow as far as it did is
therefore no evidence of a fault, and makes the set LOST rather than UNKNOWN.
"""

from collections.abc import Sequence

from sdcc_pcsp.verify.asm.banks import LOST, Windows
from sdcc_pcsp.verify.asm.facts import Pager, Place, Region
from sdcc_pcsp.verify.asm.values import LOW, Address, Value


class Pages:
    def __init__(self, pagers: Sequence[Pager], windows: Windows) -> None:
        self._pagers, self._windows = pagers, windows
        self._saved: dict[Value, tuple[str, int]] = {}  # the owner and the set of each reading

    def enter(self, banks: int, function: str) -> int:
        """The banks that a function has when code that we cannot see calls it."""
        for pager in self._pagers:
            if function not in pager.functions:
                banks = self._windows.show(banks, [pager.window], LOST)
            elif function in pager.vectors:
                banks = self._windows.select(banks, pager.bank(pager.vectors[function]))
        return banks

    def lose(self, banks: int) -> int:
        return self._windows.show(banks, (pager.window for pager in self._pagers), LOST)

    def load(self, banks: int, address: Value) -> Value:
        """None unless the address is that of a register or a shadow."""
        place = _place(address)
        for pager in self._pagers:
            if place in pager.registers:
                shown = self._windows.shown(banks, pager.window)
                # A byte that is known only by a name is, to the machine, half of an address.
                reading = Address(Region(f"<{pager.owner} {shown}>"), 0, LOW)
                self._saved[reading] = pager.owner, shown
                return reading
        return None

    def store(self, banks: int, address: Value, value: Value) -> int:
        place = _place(address)
        for pager in self._pagers:
            if place in pager.registers and isinstance(value, int):
                banks = self._windows.select(banks, pager.bank(value))
            elif place in pager.registers:
                owner, shown = self._saved.get(value, ("", LOST))
                shown = shown if owner == pager.owner else LOST
                banks = self._windows.show(banks, [pager.window], shown)
            elif pager.is_in_memory if address is None else _base(address) in pager.overlapping:
                banks = self._windows.show(banks, [pager.window], LOST)
        return banks


def _base(address: Value) -> Place | None:
    return address.region.label if isinstance(address, Address) else address


def _place(address: Value) -> Place | None:
    return None if isinstance(address, Address) and address.offset != 0 else _base(address)
