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
        wrong = banks & field & ~(lowest * LOST) & ~sum(self._bits[bank] for bank in wanted)
        if not wrong:
            return None
        return next((bank for bank, bit in self._bits.items() if bit & wrong), "")
