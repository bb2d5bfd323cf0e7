"""What an expression reads and what a step may change, as sets of bits that meet or do not.

Each variable has a bit. So has each kind of memory that can change without being named. Types
are not trusted to tell objects apart, since firmware casts pointers freely.
"""

from __future__ import annotations

from sdcc_pcsp.frontend.lvalues import is_device, root_of
from sdcc_pcsp.frontend.tree import ACCESSES, STORES, Expr, Op, Storage, Symbol, Unit

SHARED = 1  # all that a callee, a handler or a device may change
_EXPOSED = 2  # all that a pointer may lead to
_INDIRECT = 4  # whatever is read through a pointer
_WINDOW = 8  # whatever is read through a plain pointer, which may lead into a bank's window
_EVERYTHING = -1


def is_observable(node: Expr) -> bool:
    """Whether the world outside can tell that a node was evaluated, or it may never finish."""
    if node.op not in ACCESSES:
        return node.op in (Op.CALL, Op.ASSEMBLY)
    lvalue = node.operands[0]
    symbol = root_of(lvalue).symbol
    return lvalue.type.volatile or is_device(lvalue) or bool(symbol and symbol.absolute)


class Aliasing:
    def __init__(self, unit: Unit) -> None:
        self._bits: dict[Symbol, int] = {}
        # Assembly, and C that was not parsed, can take the address of a static unseen.
        self._opaque = "__asm" in unit.tokens.text or bool(unit.skipped)
        self.automatic = 0  # the bits of the automatic variables

    def bit(self, symbol: Symbol) -> int:
        if symbol not in self._bits:
            self._bits[symbol] = 2 * _WINDOW << len(self._bits)
            self.automatic |= self._bits[symbol] if symbol.storage is Storage.AUTO else 0
        return self._bits[symbol]

    def read_by(self, load: Expr) -> int:
        lvalue = load.operands[0]
        symbol = root_of(lvalue).symbol
        if symbol is None:
            return SHARED | _EXPOSED | _INDIRECT | (0 if lvalue.type.space else _WINDOW)
        if self._is_exposed(symbol):
            return self.bit(symbol) | SHARED | _EXPOSED
        return self.bit(symbol) | (0 if symbol.storage is Storage.AUTO else SHARED)

    def changed_by(self, node: Expr) -> int:
        """A volatile access changes all that is shared: it may switch banks or signal a handler."""
        if node.op is Op.ASSEMBLY:
            return _EVERYTHING
        changed = SHARED if is_observable(node) else 0
        if node.op in ACCESSES and node.operands[0].type.space:
            changed |= _WINDOW
        if node.op in STORES:
            symbol = root_of(node.operands[0]).symbol
            changed |= self.changed_with(symbol) if symbol else _EXPOSED
        return changed

    def changed_with(self, symbol: Symbol) -> int:
        return self.bit(symbol) | (_INDIRECT if self._is_exposed(symbol) else 0)

    def _is_exposed(self, symbol: Symbol) -> bool:
        hidden = symbol.storage is Storage.STATIC and self._opaque
        return symbol.address_taken or symbol.storage is Storage.EXTERN or hidden
