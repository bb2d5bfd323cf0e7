"""Move a program's globals into the board's banks, wherever that leaves it valid C."""

from __future__ import annotations

from collections import Counter
from itertools import cycle

from sdcc_pcsp.emit.c.text import Patch, copy, write
from sdcc_pcsp.frontend import types
from sdcc_pcsp.frontend.lvalues import origin_of, root_of
from sdcc_pcsp.frontend.tree import ACCESSES, Declarator, Expr, Op, Stmt, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape, Type

LARGEST = 256  # bytes, so that no bank overflows
_RAM, _ROM = ("bank0", "bank1", "bank2", "bank3"), ("rom0", "rom1")
_SELECTORS = ("select0", "select1", "select2", "select3", "select_rom0", "select_rom1")


def move_into_banks(unit: Unit, far: str) -> tuple[str, int]:
    """The new text, in which -DFLAT takes the banks away again, and how many objects moved."""
    pinned, pointed_at = _declared_twice(unit), _pointed_at(unit)
    banks = {False: cycle(_RAM), True: cycle(_ROM)}
    patches: list[Patch] = []
    moved = 0
    for statement in unit.statics:
        declarators = statement.declarators
        if not all(_can_move(unit, d, statement) and d.symbol not in pinned for d in declarators):
            continue
        # One pointer may lead to any of those whose address is taken, so they share a bank.
        is_shared = any(d.symbol in pointed_at for d in declarators)
        for declarator in declarators:
            const = declarator.symbol.type.const
            bank = (_ROM if const else _RAM)[0] if is_shared else next(banks[const])
            qualifier = f" {bank} {'' if const else far} "
            # The qualifier of a pointer stands before its name; any other is for the whole list.
            if _element(declarator.symbol.type).shape is Shape.POINTER:
                patches.append(_before(unit, declarator.name, qualifier))
            elif declarator is declarators[0]:
                patches.append(_before(unit, statement.first, qualifier))
            if declarator.init is None:  # nothing clears a bank at start-up
                zero = " = 0" if declarator.symbol.type.is_scalar else " = {0}"
                patches.append(_before(unit, declarator.end + 1, zero))
            moved += 1
    return _prelude() + write(unit.tokens, patches), moved


def _prelude() -> str:
    lines = ["#ifdef FLAT", *(f"#define {space}" for space in _RAM + _ROM), "#else"]
    for selector, space in zip(_SELECTORS, _RAM + _ROM, strict=True):
        const = "const" if space in _ROM else ""
        lines.append(f"void {selector}(void); __addressmod {selector} {const} {space};")
    return "\n".join([*lines, "#endif", ""])


def _before(unit: Unit, token: int, before: str) -> Patch:
    return Patch(token, token, [before, copy(unit.tokens, token, token)])


def _element(own: Type) -> Type:
    return _element(own.inner) if own.shape is Shape.ARRAY else own


def _can_move(unit: Unit, declarator: Declarator, statement: Stmt) -> bool:
    symbol, own = declarator.symbol, declarator.symbol.type
    alike = {(_element(d.symbol.type).shape, d.symbol.type.const) for d in statement.declarators}
    size = types.size_of(own)
    in_assembly = "__asm" in unit.tokens.text and f"_{symbol.name}" in unit.tokens.text
    by_typedef = "*" not in unit.tokens.values[statement.first : declarator.name]
    if in_assembly or (by_typedef and _element(own).shape is Shape.POINTER):
        return False
    plain = declarator.defines and not (symbol.absolute or own.memory or own.name == "__bit")
    return plain and len(alike) == 1 and size is not None and 0 < size <= LARGEST


def _pointed_at(unit: Unit) -> set[Symbol]:
    """Objects whose address is used as a plain pointer."""
    nodes = list(unit.nodes())
    inits = [d.init for statement in unit.statics for d in statement.declarators if d.init]
    nodes += [node for init in inits for node in init.walk()]
    indexing: set[Expr] = set()
    for node in nodes:
        lvalue = node.operands[0] if node.op in ACCESSES else None
        while lvalue and lvalue.op in (Op.MEMBER, Op.DEREF, Op.ADDRESS):
            indexing.add(lvalue)
            lvalue = origin_of(lvalue.operands[0])
    addresses = (node for node in nodes if node.op is Op.ADDRESS and node not in indexing)
    return {symbol for node in addresses if (symbol := root_of(node.operands[0]).symbol)}


def _declared_twice(unit: Unit) -> set[Symbol]:
    pinned = set()
    values = unit.tokens.values
    in_functions = {i for f in unit.functions.values() for i in range(f.first, f.body.last)}
    outside = Counter(value for i, value in enumerate(values) if i not in in_functions)
    declared = Counter(
        d.symbol for f in unit.functions.values() for s in f.body.walk() for d in s.declarators
    )
    for statement in unit.statics:
        for symbol in (declarator.symbol for declarator in statement.declarators):
            if not symbol.owner and outside[symbol.name] + declared[symbol] > 1:
                pinned.add(symbol)
    return pinned
