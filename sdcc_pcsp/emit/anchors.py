"""Keeps SDCC from moving an access to a banked variable across a select.

A call is a barrier in SDCC's optimiser, but not in two register allocators' clean-ups, which take
it that a call cannot change what a variable's name means:

- hc08 and mcs51 turn `t = x; select(); use(t);` into `select(); use(x);`. hc08 does not if the
  address of x is taken, and mcs51 does not if x is in external or code memory.
- Both turn `t = a + b; select(); x = t;` into `x = a + b; select();` if x is a static local.
- hc08 does the first whatever the address, if `t` is the value of an assignment that changes
  nothing, such as `t = x |= 0`.

Neither touches an access through a pointer, so `x` becomes `(&x)[0]` where nothing cheaper does.
SDCC gives an assignment through a pointer the sign of its right side, so its value is cast back:

    sum += (x = y);        sum += ((unsigned char)((&x)[0] = y));
"""

from __future__ import annotations

from collections.abc import Iterator

from sdcc_pcsp.emit.text import Patch
from sdcc_pcsp.frontend.ir import ACCESSES, Expr, Function, Kind, Op, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.models.targets import Target


def anchors(unit: Unit, target: Target) -> tuple[list[Patch], list[Expr]]:
    """The patches, and the assignments whose value then has to be cast."""
    patches, to_cast = [], []
    for function in unit.functions.values() if target.family in ("hc08", "mcs51") else ():
        body = function.body
        in_blocks = {d.symbol for statement in body.walk() for d in statement.declarators}
        unused = {s.expr for s in body.walk() if s.kind is Kind.EXPRESSION}
        addressed: dict[str, None] = {}
        for node, symbol in _movable_accesses(function):
            valued = node.op is not Op.LOAD and node not in unused
            yields = target.family == "hc08" and node.op is Op.ASSIGN and valued
            if yields or symbol in in_blocks or _is_near(symbol, target):
                name = node.operands[0]
                patches.append(Patch(name.first, name.last, [f"(&{symbol.name})[0]"]))
                to_cast += [node] if valued and symbol.type.shape is Shape.INTEGER else []
            elif target.family == "hc08":
                addressed[symbol.name] = None
        if addressed:
            taken = "".join(f"(void)&{name}; " for name in addressed)
            patches += [Patch(body.first, body.first, [f"{{ {taken}{{"])]
            patches += [Patch(body.last, body.last, ["} }"])]
    return patches, to_cast


def _movable_accesses(function: Function) -> Iterator[tuple[Expr, Symbol]]:
    for node in function.nodes():
        symbol = node.operands[0].symbol if node.op in ACCESSES else None
        if symbol and symbol.type.space and _can_be_moved(symbol):
            yield node, symbol


def _can_be_moved(symbol: Symbol) -> bool:
    """Aggregates are always reached through a pointer, and a bit has no address."""
    return symbol.type.is_scalar and symbol.type.name != "__bit" and symbol.type.memory != "__sfr"


def _is_near(symbol: Symbol, target: Target) -> bool:
    memory = symbol.type.memory or ("__code" if symbol.type.const else target.default_memory)
    return target.family == "mcs51" and memory not in ("__xdata", "__code")
