"""Carries over to the assembly the banks that plain pointers were followed into.

    static char first(char *p) { return *p; }        p counts as `bank0 char *`
    send(row0);                                      the call needs bank 0

The assembly has no nodes, only labels. So a bank is carried over where it holds for every use of
one variable, or for every call of one function by another.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from sdcc_pcsp.frontend.lvalues import origin_of, root_of
from sdcc_pcsp.frontend.tree import ACCESSES, Expr, Function, Kind, Op, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape, Space, Type
from sdcc_pcsp.verify.asm.functions import addresses_taken, initial_nodes, label_of
from sdcc_pcsp.verify.asm.layouts import element_of

Followed = Mapping[Expr, tuple[str, ...]]  # the selectors for each use of a plain pointer

_CALLED_BY_SDCC = ("memcpy", "memmove", "memset", "puts")  # also where the C has no such call


def pointer_types(unit: Unit, followed: Followed) -> dict[Symbol, Type]:
    """The pointers and tables of them that only ever serve one bank, with types that say so."""
    if not followed:
        return {}
    banks: dict[Symbol, set[tuple[str, ...]]] = defaultdict(set)
    for function in unit.functions.values():
        uses = dict(_uses(unit, function, followed))
        for node in function.nodes:
            symbol = root_of(node.operands[0]).symbol if node.op in ACCESSES else None
            if symbol and _is_plain(symbol.type) and (use := uses.get(node, ())) is not None:
                banks[symbol].add(use)
    spaces: dict[tuple[str, ...], Space] = {(each.selector,): each for each in unit.spaces.values()}
    aliased = addresses_taken([*unit.nodes(), *initial_nodes(unit)])
    return {
        symbol: _leading_into(symbol.type, space)
        for symbol, own in banks.items()
        if len(own) == 1 and label_of(symbol) not in aliased and (space := spaces.get(min(own)))
    }


def banks_of_calls(parts: Sequence[Function], followed: Followed) -> dict[str, tuple[str, ...]]:
    """By the callee's label. `parts` are one function and those that are expanded in it."""
    found: dict[str, tuple[str, ...]] = {}
    for call in (call for part in parts for call in part.calls) if followed else ():
        # SDCC may also work out where a pointer to a function leads, and call that by name.
        callee = call.callee
        if callee and not (callee.address_taken or callee.name.lstrip("_") in _CALLED_BY_SDCC):
            label, own = f"_{callee.name}", followed.get(call, ())
            found[label] = tuple(bank for bank in found.get(label, own) if bank in own)
    return found


def _uses(
    unit: Unit, function: Function, followed: Followed
) -> Iterator[tuple[Expr, tuple[str, ...] | None]]:
    """Values, each with the banks that it is used under; or None if it leads to no access here."""
    for statement in function.statements:
        if statement.expr and statement.kind is not Kind.RETURN:
            yield statement.expr, None
        if statement.step:
            yield statement.step, None
    for node in function.nodes:
        if node.op in ACCESSES and (root := root_of(node.operands[0])).op is Op.DEREF:
            yield origin_of(root.operands[0]), followed.get(node, ())
        elif node.op is Op.LOGICAL or node.text in ("!", "==", "!=", "<", ">", "<=", ">="):
            yield from ((operand, None) for operand in node.operands)
        elif node.callee and not node.callee.inline:
            banks = None if unit.callee(node) else followed.get(node, ())
            yield from ((origin_of(argument), banks) for argument in node.operands[1:])


def _is_plain(own: Type) -> bool:
    own = element_of(own)
    return own.shape is Shape.POINTER and not own.inner.space


def _leading_into(own: Type, space: Space) -> Type:
    if own.shape is Shape.ARRAY:
        return own._replace(target=_leading_into(own.inner, space))
    return own._replace(target=own.inner._replace(space=space))
