"""The lattice of banks. The sets of all the windows are fields of bits in one integer."""

from collections.abc import Iterable, Mapping

ENTRY, UNKNOWN, LOST = 1, 2, 4
_FIRST_BANK = 8


class Windows:
    def __init__(self, windows: Mapping[str, str]) -> None:
        """`windows` has the window of each bank."""
        self._window = windows
        self._bits: dict[str, int] = {}  # by bank
        self._fields: dict[str, tuple[int, int]] = {}  # by window: its lowest bit, and all of them
        lowest = 1
        for window in dict.fromkeys(windows.values()):
            own = [bank for bank in windows if windows[bank] == window]
            self._bits |= {bank: lowest * _FIRST_BANK << n for n, bank in enumerate(own)}
            beyond = lowest * _FIRST_BANK << len(own)
            self._fields[window], lowest = (lowest, beyond - lowest), beyond
        self.entry = sum(lowest * ENTRY for lowest, _ in self._fields.values())
        self.unknown = self.entry * UNKNOWN

    def select(self, banks: int, bank: str) -> int:
        return banks & ~self._fields[self._window[bank]][1] | self._bits[bank]

    def shown(self, banks: int, window: str) -> int:
        """The set of one window, in a form that `show` can give to any with the same banks."""
        lowest, field = self._fields[window]
        return (banks & field) // lowest

    def show(self, banks: int, windows: Iterable[str], shown: int) -> int:
        for window in windows:
            lowest, field = self._fields[window]
            banks = banks & ~field | lowest * shown
        return banks

    def substitute(self, banks: int, entry: int) -> int:
        """`banks` with the sets of `entry` in place of ENTRY."""
        for lowest, field in self._fields.values():
            if banks & lowest:
                banks = banks & ~lowest | entry & field
        return banks

    def is_lost(self, banks: int, bank: str) -> bool:
        return bool(self.shown(banks, self._window[bank]) & LOST)

    def other(self, banks: int, wanted: tuple[str, ...]) -> str | None:
        """A bank that may be in force in place of all that are wanted, or "" for UNKNOWN."""
        lowest, field = self._fields[self._window[wanted[0]]]
        wanted_bits = sum(self._bits[bank] for bank in wanted)
        return self._any_of(banks & field & ~(lowest * LOST) & ~wanted_bits)

    def changed(self, banks: int, entry: int, window: str) -> str | None:
        """The same, in place of the bank that a function was called with."""
        lowest, field = self._fields[window]
        # Where every caller is known, their bank can be given back by its number.
        same = lowest * (ENTRY | LOST) | (0 if entry & lowest * UNKNOWN else entry)
        return None if entry & lowest * LOST else self._any_of(banks & field & ~same)

    def _any_of(self, banks: int) -> str | None:
        known = (bank for bank, bit in self._bits.items() if bit & banks)
        return next(known, "") if banks else None
