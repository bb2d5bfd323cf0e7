"""What of the C ends up in the assembly of one function, and under which labels."""

from sdcc_pcsp.frontend.lvalues import origin_of, root_of
from sdcc_pcsp.frontend.tree import ACCESSES, Expr, Function, Op, Storage, Symbol, Unit

CALLED_BY_SDCC = ("memcpy", "memmove", "memset", "puts")  # also where the C has no such call


def label_of(symbol: Symbol) -> str:
    local = symbol.owner and symbol.storage is not Storage.EXTERN
    return f"_{symbol.owner}_{symbol.name}$" if local else f"_{symbol.name}"


def expanded(unit: Unit, function: Function) -> list[Function]:
    """A function, and those that SDCC may expand in it."""
    found = [function]
    for caller in found:
        callees = dict.fromkeys(map(unit.callee, caller.calls))
        found += [f for f in callees if f and f.symbol.inline and f not in found]
    return found


def is_plain_call(node: Expr) -> bool:
    """Whether it calls by name a function that SDCC does not expand."""
    callee = node.callee
    if not callee or callee.inline or callee.name.startswith("__builtin"):
        return False
    return callee.name.lstrip("_") not in CALLED_BY_SDCC


def initial_nodes(unit: Unit) -> list[Expr]:
    """Those of the initial values of statics, which SDCC may fold into any function."""
    statics = (each for statement in unit.statics for each in statement.declarators)
    return [node for each in statics if each.init for node in each.init.walk()]


def addresses(nodes: list[Expr]) -> list[Expr]:
    """Those that take an address, other than to index an object there and then."""
    bases = set()
    for node in nodes:
        lvalue = node.operands[0] if node.op in ACCESSES else None
        while lvalue and lvalue.op in (Op.MEMBER, Op.DEREF, Op.ADDRESS):
            bases.add(lvalue)
            lvalue = origin_of(lvalue.operands[0])
    return [node for node in nodes if node.op is Op.ADDRESS and node not in bases]


def addresses_taken(nodes: list[Expr]) -> set[str]:
    """The labels of their objects."""
    roots = (root_of(node.operands[0]) for node in addresses(nodes))
    return {label_of(root.symbol) for root in roots if root.symbol}
