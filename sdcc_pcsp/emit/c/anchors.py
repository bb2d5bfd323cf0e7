"""Keeps SDCC from moving an access to a banked variable across a select.

A call is a barrier in SDCC's optimiser, but not in two register allocators' clean-ups, which take
it that a call cannot change what a variable's name means:

- hc08 and mcs51 turn `t = x; select(); use(t);` into `select(); use(x);`. hc08 does not if the
  address of x is taken, and mcs51 does not if x is in external or code memory.
- Both turn `t = a + b; select(); x = t;` into `x = a + b; select();` if x is a static local.
- hc08 does the first whatever the address, if `t` is the value of an assignment that changes
  nothing, such as `t = x |= 0`.

Neither touches an access through a pointer, so `x` becomes `(&x)[0]` where nothing cheaper does.
"""

from collections.abc import Container

from sdcc_pcsp.emit.c.text import Patch
from sdcc_pcsp.frontend.tree import ACCESSES, Function, Kind, Op, Storage, Symbol, Unit
from sdcc_pcsp.target.ports import Target


def anchors(unit: Unit, target: Target, shadows: Container[str]) -> list[Patch]:
    """A select changes the variables named in `shadows` too."""
    if target.family not in ("hc08", "mcs51"):
        return []
    return [p for f in unit.functions.values() for p in _anchors(f, target, shadows)]


def _anchors(function: Function, target: Target, shadows: Container[str]) -> list[Patch]:
    body = function.body
    in_blocks = {d.symbol for d in function.declarators}
    unused = {s.expr for s in function.statements if s.kind is Kind.EXPRESSION}
    patches = []
    addressed: dict[str, None] = {}
    for node in function.nodes:
        name = node.operands[0] if node.op in ACCESSES else None
        symbol = name.symbol if name else None
        if not (name and symbol and _can_be_moved(symbol)):
            continue
        is_shadow = symbol.name in shadows and symbol.storage is not Storage.AUTO
        if not (symbol.type.space or (is_shadow and node.op is Op.LOAD)):
            continue
        yields = target.family == "hc08" and node.op is Op.ASSIGN and node not in unused
        if yields or symbol in in_blocks or _is_near(symbol, target):
            patches.append(Patch(name.first, name.last, [f"(&{symbol.name})[0]"]))
        elif target.family == "hc08":
            addressed[symbol.name] = None
    if addressed:
        taken = "".join(f"(void)&{name}; " for name in addressed)
        patches += [Patch(body.first, body.first, [f"{{ {taken}{{"])]
        patches += [Patch(body.last, body.last, ["} }"])]
    return patches


def _can_be_moved(symbol: Symbol) -> bool:
    """Aggregates are always reached through a pointer, and a bit has no address."""
    return symbol.type.is_scalar and symbol.type.name != "__bit" and symbol.type.memory != "__sfr"


def _is_near(symbol: Symbol, target: Target) -> bool:
    memory = symbol.type.memory or ("__code" if symbol.type.const else target.default_memory)
    return target.family == "mcs51" and memory not in ("__xdata", "__code")
