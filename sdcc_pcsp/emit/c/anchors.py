"""Keeps SDCC from moving an access to a banked variable across a select.

A call is a barrier in SDCC's optimiser, but not in two register allocators' clean-ups, which take
it that a call cannot change what a variable's name means:

- hc08 and mcs51 turn `t = x; select(); use(t);` into `select(); use(x);`. hc08 does not if the
  address of x is taken, and mcs51 does not if x is in external or code memory.
- Both turn `t = a + b; select(); x = t;` into `x = a + b; select();` if x is a static local.
- Both turn `t = x; select(); if (c) ...; f(t);` into `...; f(x);` wherever x lies, as they
  look for calls only since the last branch.
- hc08 does the first whatever the address, if `t` is the value of an assignment that changes
  nothing, such as `t = x |= 0`.

Neither touches an access through a pointer, so `x` becomes `(&x)[0]` where nothing cheaper does.
They also take the two spellings for two variables, and would swap a store to one with a load of the
other. So a variable has one spelling throughout the file.
"""

from collections.abc import Container, Iterator

from sdcc_pcsp.emit.c.late_arguments import passed_after_branches
from sdcc_pcsp.emit.c.text import Patch
from sdcc_pcsp.frontend.tree import (
    ACCESSES,
    Expr,
    Function,
    Kind,
    Op,
    Storage,
    Symbol,
    Unit,
)
from sdcc_pcsp.target.ports import Target


def anchors(unit: Unit, target: Target, shadows: Container[str]) -> list[Patch]:
    """A select changes the variables named in `shadows` too."""
    if target.family not in ("hc08", "mcs51"):
        return []
    movable = {f: list(_movable(f, shadows)) for f in unit.functions.values()}
    by_pointer = {
        symbol for f, own in movable.items() for symbol in _needing_pointers(f, own, unit, target)
    }
    names = (node.operands[0] for node in unit.nodes() if node.op in ACCESSES)
    patches = [
        Patch(name.first, name.last, [f"(&{name.symbol.name})[0]"])
        for name in names
        if name.symbol and name.symbol in by_pointer
    ]
    for function, own in movable.items() if target.family == "hc08" else ():
        addressed = dict.fromkeys(symbol for _, symbol in own if symbol not in by_pointer)
        if taken := "".join(f"(void)&{symbol.name}; " for symbol in addressed):
            body = function.body
            patches += [Patch(body.first, body.first, [f"{{ {taken}{{"])]
            patches += [Patch(body.last, body.last, ["} }"])]
    return patches


def _movable(function: Function, shadows: Container[str]) -> Iterator[tuple[Expr, Symbol]]:
    """The accesses that must stay on their side of a select."""
    may_select = bool(function.calls) or function.symbol.inline
    for node in function.nodes:
        symbol = node.operands[0].symbol if node.op in ACCESSES else None
        if symbol and _can_be_moved(symbol):
            is_shadow = symbol.name in shadows and symbol.storage is not Storage.AUTO
            is_read = may_select and node.op is Op.LOAD and not symbol.type.volatile
            if symbol.type.space or (is_shadow and is_read):
                yield node, symbol


def _needing_pointers(
    function: Function, accesses: list[tuple[Expr, Symbol]], unit: Unit, target: Target
) -> Iterator[Symbol]:
    in_blocks = {d.symbol for d in function.declarators}
    unused = {s.expr for s in function.statements if s.kind is Kind.EXPRESSION}
    passed = passed_after_branches(function, unit) if accesses else set()
    for node, symbol in accesses:
        yields = target.family == "hc08" and node.op is Op.ASSIGN and node not in unused
        is_passed = node in passed and not symbol.type.volatile
        if yields or is_passed or symbol in in_blocks or _is_near(symbol, target):
            yield symbol


def _can_be_moved(symbol: Symbol) -> bool:
    """Aggregates are always reached through a pointer, and a bit has no address."""
    return symbol.type.is_scalar and symbol.type.name != "__bit" and symbol.type.memory != "__sfr"


def _is_near(symbol: Symbol, target: Target) -> bool:
    memory = symbol.type.memory or ("__code" if symbol.type.const else target.default_memory)
    return target.family == "mcs51" and memory not in ("__xdata", "__code")
