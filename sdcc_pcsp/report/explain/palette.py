"""One colour for each bank, the same in every view."""

from collections.abc import Sequence

# Light enough for black text, and told apart without red and green.
_FILLS = ("#a6d4f2", "#ffd27f", "#9fe0c3", "#e6b8d4", "#f5ee9e", "#f2b38c", "#c3c3f0", "#c8dc9a")
_TERMINAL = ("cyan", "yellow", "green", "magenta", "blue", "red")
_NO_BANK = "#eeeeee"


class Palette:
    """Where several windows each show a bank, the first of them gives the colour."""

    def __init__(self, banks: Sequence[str]) -> None:
        self.banks = list(banks)

    def fill(self, banks: Sequence[str]) -> str:
        known = banks and banks[0] in self.banks
        return _FILLS[self.banks.index(banks[0]) % len(_FILLS)] if known else _NO_BANK

    def style(self, banks: Sequence[str]) -> str:
        known = banks and banks[0] in self.banks
        return _TERMINAL[self.banks.index(banks[0]) % len(_TERMINAL)] if known else "dim"
