"""What a selector remembers in variables. Putting its register back alone leaves those stale.

void map3(void) { if (mapped != 3) { mapped = 3; MAPPER = 3; } }
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sdcc_pcsp.analysis.hand_selects import instructions_of
from sdcc_pcsp.frontend.lvalues import is_device, root_of
from sdcc_pcsp.frontend.tree import ACCESSES, Expr, Op, Storage, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape

_UPDATES = ("=", "&=", "|=")  # any other only counts


class Remembered(NamedTuple):
    """One store. `copy` is its lvalue as C, if it gets the very number that a register gets."""

    symbol: Symbol
    copy: str = ""
    is_tested: bool = False  # so the selector may skip its store to the register


def remembered_in(nodes: Sequence[Expr], unit: Unit) -> Iterator[Remembered]:
    """`nodes` are those of a selector and of what it calls."""

    def text(node: Expr) -> str:
        return " ".join(unit.tokens.values[node.first : node.last + 1])

    def given(store: Expr) -> int | str:
        value = store.operands[1]
        while value.op in (Op.ASSIGN, Op.CAST):
            value = value.operands[-1]
        return text(value) if value.value is None else value.value

    tested = {
        root_of(part.operands[0]).symbol
        for node in nodes
        if node.op is Op.BINARY and node.text in ("==", "!=")
        for part in node.walk()
        if part.op is Op.LOAD
    }
    stores = [node for node in nodes if node.op is Op.ASSIGN and node.text in _UPDATES]
    to_devices = [each for each in stores if each.text == "=" and is_device(each.operands[0])]
    for store in stores:
        lvalue = store.operands[0]
        symbol = root_of(lvalue).symbol
        if not (symbol and _lasts(symbol)) or (_is_register(symbol) and symbol not in tested):
            continue
        is_fixed = all(part.op not in (*ACCESSES, Op.CALL) for part in lvalue.walk())
        is_number = lvalue.type.shape is Shape.INTEGER and store.text == "="
        others = (given(each) for each in to_devices if each is not store)
        is_copy = is_fixed and is_number and given(store) in others
        yield Remembered(symbol, text(lvalue) * is_copy, symbol in tested)
    yield from map(Remembered, named_in_assembly(nodes, unit))


def named_in_assembly(nodes: Sequence[Expr], unit: Unit) -> list[Symbol]:
    """The variables that it may store to."""
    texts = (instructions_of(node, unit) for node in nodes if node.op is Op.ASSEMBLY)
    symbols = map(unit.lookup, dict.fromkeys(re.findall(r"\b_(\w+)", " ".join(texts))))
    return [s for s in symbols if s and s.type.is_scalar and _lasts(s) and not _is_register(s)]


def _lasts(symbol: Symbol) -> bool:
    return symbol.storage is not Storage.AUTO and not (symbol.type.space or symbol.type.const)


def _is_register(symbol: Symbol) -> bool:
    return symbol.absolute or symbol.type.memory == "__sfr"
