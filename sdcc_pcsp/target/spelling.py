"""A model's `write` and `read`, with the bank register spelled as the program spells it.

    rROMB0 = 2;        *(volatile unsigned char *)0x2000 = {bank}  becomes  rROMB0 = {bank}

A model may accept several names and a range of addresses, and has a `write` for only one of them.
They need not be one place: the linker may choose a name's address, and mappers decode differently.
"""

import re
from typing import NamedTuple

from sdcc_pcsp.frontend.lvalues import register_of
from sdcc_pcsp.frontend.tree import Expr
from sdcc_pcsp.target.windows import Window

_STORED_TO = re.compile(r"(?:^|,)\s*([^=,]*[^=,\s])\s*=(?!=)")
_ADDRESS = re.compile(r"\*\s*\([^()]*\)\s*\(?(?:(0[xX][0-9a-fA-F]+)|(\d+))[uU]?\)?")


class Spelling(NamedTuple):
    write: str
    read: str

    def register(self, window: Window) -> str | None:
        """The lvalue that `write` gives the bank to, if there is just one."""
        found = {each for each in _STORED_TO.findall(self.write) if _selects(each, window)}
        return found.pop() if len(found) == 1 else None

    def through(self, register: str, window: Window) -> "Spelling":
        """With another lvalue for the register."""
        own = self.register(window)
        if own is None or _address(own) == (_address(register) or register):
            return self
        pattern = re.compile(rf"(?<!\w){re.escape(own)}(?!\w)")
        return Spelling(*(pattern.sub(lambda _: register, text) for text in self))


def spell(lvalue: Expr) -> str:
    """A whole register, by its name or its address, in C that needs no other declaration."""
    own, symbol = lvalue.type, lvalue.symbol
    if symbol and (own.volatile or own.memory == "__sfr"):
        return symbol.name
    kind = " ".join(filter(None, (own.memory, "unsigned", "char" if own.size == 1 else "int")))
    return f"*(volatile {kind} *){f'&{symbol.name}' if symbol else f'0x{register_of(lvalue):04X}'}"


def addresses_in(text: str) -> list[int | None]:
    return [_address(each[0]) for each in _ADDRESS.finditer(text)]


def _address(lvalue: str) -> int | None:
    found = _ADDRESS.fullmatch(lvalue)
    return None if found is None else int(found[1], 16) if found[1] else int(found[2])


def _selects(lvalue: str, window: Window) -> bool:
    address = _address(lvalue)
    return any(lvalue == e if isinstance(e, str) else address in e for e in window.select)
