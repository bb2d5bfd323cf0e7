"""Which accesses may meet in memory, as sets of bits that intersect or do not.

Each variable has a bit. So has each kind of memory that can change without being named. Types
are not trusted to tell objects apart, since firmware casts pointers freely. Banks are, unless the
file casts a pointer from one into another.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import lru_cache
from typing import NamedTuple

from sdcc_pcsp.frontend.lvalues import is_device, root_of
from sdcc_pcsp.frontend.tree import ACCESSES, Expr, Op, Storage, Symbol, Unit
from sdcc_pcsp.frontend.types import Space

SHARED = 1  # all that a callee, a handler or a device may change
_EXPOSED = 2  # all that any pointer may lead to
_INDIRECT = 4  # whatever is read through a pointer
_WINDOW = 8  # whatever is read through a plain pointer, which may lead into a bank's window
_BANKED = 16  # all that is declared in a bank
_EVERYTHING = -1


def is_observable(node: Expr) -> bool:
    """Whether the world outside can tell that a node was evaluated, or it may never finish."""
    if node.op not in ACCESSES:
        return node.op in (Op.CALL, Op.ASSEMBLY)
    lvalue = node.operands[0]
    symbol = root_of(lvalue).symbol
    return lvalue.type.volatile or is_device(lvalue) or bool(symbol and symbol.absolute)


def is_exposed(symbol: Symbol, *, sees_all_files: bool = False) -> bool:
    """Whether a pointer may lead to a variable. Another file may take the address of a global."""
    return symbol.address_taken or (symbol.storage is Storage.EXTERN and not sees_all_files)


class Footprint(NamedTuple):
    """What an operation touches and what it changes, in the bits of `Aliasing`."""

    touches: int = 0
    changes: int = 0

    def conflicts(self, other: Footprint) -> bool:
        return bool(self.changes & other.touches or other.changes & self.touches)


class Aliasing:
    def __init__(self, unit: Unit) -> None:
        self._bits: dict[Hashable, int] = {}
        # Assembly, and C that was not parsed, can take the address of a static unseen.
        self._opaque = "__asm" in unit.tokens.text or bool(unit.skipped)
        self._trusts_banks = not _casts_between_banks(unit)
        self.automatic = 0  # the bits of the automatic variables

    def bit(self, symbol: Symbol) -> int:
        bit = self._bit(symbol)
        self.automatic |= bit if symbol.storage is Storage.AUTO else 0
        return bit

    def read_by(self, access: Expr) -> int:
        """All whose change may change the object of a load or a store."""
        lvalue = access.operands[0]
        symbol, space = root_of(lvalue).symbol, lvalue.type.space
        if symbol is None:
            return SHARED | _EXPOSED | _INDIRECT | (self._through(space) if space else _WINDOW)
        if space:
            overlay = self._through(space) if _may_overlap(symbol) else 0
            return self.bit(symbol) | SHARED | _BANKED | self._within(space) | overlay
        if self._is_exposed(symbol):
            return self.bit(symbol) | SHARED | _EXPOSED
        return self.bit(symbol) | (0 if symbol.storage is Storage.AUTO else SHARED)

    def changed_by(self, node: Expr) -> int:
        """A volatile access changes all that is shared: it may switch banks or signal a handler."""
        if node.op not in ACCESSES:
            return _EVERYTHING if node.op is Op.ASSEMBLY else SHARED if node.op is Op.CALL else 0
        symbol, space = root_of(node.operands[0]).symbol, node.operands[0].type.space
        changed = SHARED if node.is_volatile_access or (is_observable(node) and not space) else 0
        changed |= _WINDOW if space else 0
        if node.op is Op.LOAD:
            return changed
        if symbol is None:
            return changed | _EXPOSED | (self._within(space) if space else _BANKED)
        if space is None:
            return changed | self.changed_with(symbol)
        overlay = self._within(space) if _may_overlap(symbol) else 0
        return changed | self.bit(symbol) | self._through(space) | overlay

    def changed_with(self, symbol: Symbol) -> int:
        """By a store to a variable that is in no bank."""
        return self.bit(symbol) | (_INDIRECT if self._is_exposed(symbol) else 0)

    def _is_exposed(self, symbol: Symbol) -> bool:
        return is_exposed(symbol) or (symbol.storage is Storage.STATIC and self._opaque)

    def _within(self, space: Space) -> int:
        """All that is declared in one bank."""
        return self._bit(("within", self._trusts_banks and space.selector))

    def _through(self, space: Space) -> int:
        """Whatever is read through a pointer into one bank."""
        return self._bit(("through", self._trusts_banks and space.selector))

    def _bit(self, key: Hashable) -> int:
        return self._bits.setdefault(key, 2 * _BANKED << len(self._bits))


@lru_cache(maxsize=1)
def _casts_between_banks(unit: Unit) -> bool:
    casts = (node for node in unit.nodes() if node.op is Op.CAST and node.type.pointee_space)
    given = ((cast.type.pointee_space, cast.operands[0].type.pointee_space) for cast in casts)
    return any(source not in (None, target) for target, source in given)


def _may_overlap(symbol: Symbol) -> bool:
    """Whether another name may have the same address. Another file may define it with `__at`."""
    return symbol.absolute or not symbol.defined
