"""A window: a range of addresses that shows one bank at a time."""

import re
from fnmatch import fnmatchcase
from typing import NamedTuple

CODE, CONSTANTS, DATA = "code", "constants", "data"
KEEPS, STACK = "keeps", "stack"
_MEMORIES = ("__xdata", "__data", "__idata", "__pdata")
_KEYWORDS = {"volatile", "const", "unsigned", "signed", "char", "short", "int", "void", *_MEMORIES}


def names_in(text: str) -> list[str]:
    """The identifiers in a window's `read` or `write`."""
    return [name for name in re.findall(r"(?<![\w{])[A-Za-z_]\w*", text) if name not in _KEYWORDS]


class Group(NamedTuple):
    """Symbols and linker areas that are in view in the same banks, or out of view in them."""

    banks: tuple[int, ...]
    symbols: tuple[str, ...] = ()
    areas: tuple[str, ...] = ()


class UnlockStore(NamedTuple):
    register: str
    value: int

    def __str__(self) -> str:
        return f"{self.register} = 0x{self.value:02X}"


class Window(NamedTuple):
    """Each field is a key of the format that docs/bank-models.md describes."""

    name: str
    spaces: tuple[str, ...] = ()  # globs of `__addressmod` names
    registers: tuple[int | str, ...] = ()  # every address or object whose store changes the bank
    read: str = ""  # a C expression for the bank in force
    write: str = ""  # a C expression that selects the bank `{bank}`, unlock and shadow included
    select: tuple[str | range, ...] = ()  # names and addresses that take the bank's number
    functions: tuple[str, ...] = ()  # that select the bank that is their first argument
    unlock: tuple[UnlockStore, ...] = ()  # a select has no effect unless these come just before it
    shadow: str = ""  # a variable in which the program keeps a copy of the bank
    mask: int = 0xFF  # the bits of the register that hold the bank
    reset: int | None = None  # the bank as `main` begins
    undefined: tuple[int, ...] = ()  # numbers that select different banks on different parts
    holds: tuple[str, ...] = ()  # CODE, CONSTANTS, DATA: what lies in `areas`
    areas: tuple[str, ...] = ()  # names of linker areas, with `{bank}` for the number
    common: tuple[int, ...] = ()  # banks whose areas are always in view
    automatic: int | None = None  # the number that leaves the choice of a bank to the linker
    interrupt: str = KEEPS
    interrupt_enable: str = ""  # the bit that holds off every interrupt while it is 0
    installers: tuple[str, ...] = ()  # functions that make a handler of their argument
    stack_control: tuple[str, ...] = ()  # registers whose bit 0 turns the page stack on
    vectors: tuple[tuple[int, int | str], ...] = ()  # a handler starts on this bank, or symbol's
    header: bool = False  # the header that declares the register says what is on which page
    visible: tuple[Group, ...] = ()
    hidden: tuple[Group, ...] = ()
    overlaps: str = ""  # another window at the same addresses, which this one may hide

    def shows(self, space: str) -> bool:
        return any(fnmatchcase(space, pattern) for pattern in self.spaces)

    @property
    def lists_spaces(self) -> bool:
        """Whether it says itself which named address spaces it shows."""
        return bool(self.spaces) or self.name == DEFAULT_WINDOW.name

    @property
    def shift(self) -> int:
        return (self.mask & -self.mask).bit_length() - 1

    def has_area(self, area: str) -> bool:
        """Whether a linker area lies in one of its banks."""
        listed = any(area in group.areas for group in self.visible)
        return listed or self.bank_of_area(area) not in (None, *self.common)

    def bank_of_area(self, area: str) -> int | None:
        for pattern in self.areas:
            before, _, after = map(re.escape, pattern.partition("{bank}"))
            if match := re.fullmatch(rf"{before}(\d{{1,6}}){after}", area):
                return int(match[1])
        return None


class Model(NamedTuple):
    """A bank model: the windows of one kind of device.

    `ports` and `declares` say which programs a shipped model takes for its own.
    """

    name: str
    description: str
    windows: tuple[Window, ...]
    ports: tuple[str, ...] = ()
    declares: tuple[tuple[str, ...], ...] = ()  # any one of these sets of NAME or NAME@ADDRESS


DEFAULT_WINDOW = Window("default")


class Bank(NamedTuple):
    """A bank by name: what one selector shows, or one number of a managed window.

    Spaces that share a selector are one bank, named by the first.
    """

    name: str
    selector: str
    window: str


class Label(NamedTuple):
    """A bank whose number the linker will choose. Two labels may turn out to be one bank."""

    file: str


class Visibility(NamedTuple):
    """The banks of one window in which something is in view or, if `hidden`, is not."""

    cell: int
    banks: frozenset[int | Label]
    hidden: bool = False

    def shows(self, bank: int | Label | None) -> bool:
        return bank is not None and (bank in self.banks) != self.hidden

    @property
    def sole_bank(self) -> int | Label | None:
        return next(iter(self.banks)) if len(self.banks) == 1 else None
