"""The lattice of banks. The sets of all the windows are fields of bits in one integer."""

from collections.abc import Iterable, Mapping

_ENTRY, _UNKNOWN = 1, 2


class Windows:
    def __init__(self, windows: Mapping[str, str]) -> None:
        """`windows` has the window of each selector."""
        self._window = windows
        self._bits: dict[str, int] = {}  # by selector
        self._fields: dict[str, tuple[int, int]] = {}  # by window: its lowest bit, and all of them
        lowest = 1
        for window in dict.fromkeys(windows.values()):
            own = [selector for selector in windows if windows[selector] == window]
            self._bits |= {selector: lowest << 2 + n for n, selector in enumerate(own)}
            self._fields[window] = lowest, (lowest << 2 + len(own)) - lowest
            lowest <<= 2 + len(own)
        self.entry = sum(lowest * _ENTRY for lowest, _ in self._fields.values())
        self.unknown = self.entry * _UNKNOWN

    def select(self, banks: int, selector: str) -> int:
        return banks & ~self._fields[self._window[selector]][1] | self._bits[selector]

    def forget(self, banks: int, windows: Iterable[str]) -> int:
        for window in windows:
            lowest, field = self._fields[window]
            banks = banks & ~field | lowest * _UNKNOWN
        return banks

    def substitute(self, banks: int, entry: int) -> int:
        """`banks` with the sets of `entry` in place of ENTRY."""
        for lowest, field in self._fields.values():
            if banks & lowest:
                banks = banks & ~lowest | entry & field
        return banks

    def others(self, banks: int, selector: str) -> list[str]:
        """What may be in force in place of a bank: other selectors, and then "" for UNKNOWN."""
        lowest, field = self._fields[self._window[selector]]
        wrong = banks & field & ~self._bits[selector]
        if not wrong:
            return []
        known = [other for other, bit in self._bits.items() if bit & wrong]
        return known + [""] * bool(wrong & lowest * _UNKNOWN)
