"""What a selector remembers in variables. Putting its register back alone leaves those stale.

void map3(void) { if (mapped != 3) { mapped = 3; MAPPER = 3; } }
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sdcc_pcsp.analysis.hand_selects import instructions_of
from sdcc_pcsp.frontend.lvalues import Register, is_device, register_of, root_of
from sdcc_pcsp.frontend.tree import ACCESSES, Expr, Op, Storage, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape

_UPDATES = ("=", "&=", "|=")  # any other only counts


class Remembered(NamedTuple):
    """One store. `copy` is its lvalue as C, if it gets the very number that a register gets."""

    name: str
    token: int
    lvalue: Expr | None = None
    copy: str = ""
    is_tested: bool = False  # so the selector may skip its store to the register


def remembered_in(nodes: Sequence[Expr], unit: Unit) -> Iterator[Remembered]:
    """`nodes` are those of a selector and of what it calls."""

    def text(node: Expr) -> str:
        return " ".join(unit.tokens.values[node.first : node.last + 1])

    def given(store: Expr) -> int | str:
        value = store.operands[1].bare
        return text(value) if value.value is None else value.value

    def place(lvalue: Expr) -> Register:
        known = register_of(lvalue)
        return text(lvalue) if known is None else known

    comparisons = (node for node in nodes if node.op is Op.BINARY and node.text in ("==", "!="))
    tested = {place(n.operands[0]) for each in comparisons for n in each.walk() if n.op is Op.LOAD}
    stores = [node for node in nodes if node.op is Op.ASSIGN and node.text in _UPDATES]
    to_devices = [each for each in stores if each.text == "=" and is_device(each.operands[0])]
    for store in stores:
        lvalue, symbol = store.operands[0], root_of(store.operands[0]).symbol
        if symbol and not _lasts(symbol):
            continue
        others = (given(each) for each in to_devices if each is not store)
        is_copy = (
            store.text == "=" and lvalue.type.shape is Shape.INTEGER and given(store) in others
        )
        is_tested = place(lvalue) in tested
        if symbol is None or symbol.is_register:
            # It may be a register, which need not read back unless the program reads it.
            loads = (node for node in unit.nodes() if node.op is Op.LOAD)
            is_read = is_copy and any(place(each.operands[0]) == place(lvalue) for each in loads)
            if not (is_tested or is_read):
                continue
        is_fixed = symbol and all(part.op not in (*ACCESSES, Op.CALL) for part in lvalue.walk())
        name, token = (symbol.name, symbol.token) if symbol else (unit.quote(lvalue), lvalue.first)
        yield Remembered(name, token, lvalue, text(lvalue) * bool(is_copy and is_fixed), is_tested)
    yield from (Remembered(each.name, each.token) for each in named_in_assembly(nodes, unit))


def named_in_assembly(nodes: Sequence[Expr], unit: Unit) -> list[Symbol]:
    """The variables that it may store to."""
    texts = (instructions_of(node, unit) for node in nodes if node.op is Op.ASSEMBLY)
    symbols = map(unit.lookup, dict.fromkeys(re.findall(r"\b_(\w+)", " ".join(texts))))
    return [s for s in symbols if s and s.type.is_scalar and _lasts(s) and not s.is_register]


def _lasts(symbol: Symbol) -> bool:
    return symbol.storage is not Storage.AUTO and not (symbol.type.space or symbol.type.const)
