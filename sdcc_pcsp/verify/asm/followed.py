"""Carries over to the assembly the banks that plain pointers were followed into.

    static char first(char *p) { return *p; }        p counts as `bank0 char *`
    c = *cursor->at;                                 and so does `at`, in every such struct

The assembly has no nodes, only labels and offsets. So a bank is carried over where it holds for
every use of one variable or member.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from sdcc_pcsp.frontend.lvalues import origin_of, root_of
from sdcc_pcsp.frontend.tree import ACCESSES, STORES, Expr, Function, Kind, Op, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape, Space, Type
from sdcc_pcsp.verify.asm.functions import addresses, initial_nodes, is_plain_call
from sdcc_pcsp.verify.asm.layouts import Field, Holder, element_of

Followed = Mapping[Expr, tuple[str, ...]]  # the selectors for each use of a plain pointer
# The banks that a value is used under, or the variable that takes it. None if it is not used.
_Use = tuple[str, ...] | Symbol | None


def pointer_types(unit: Unit, followed: Followed) -> dict[Holder, Type]:
    """The pointers and tables of them that only ever serve one bank, with types that say so."""
    if not followed:
        return {}
    banks: dict[Holder, set[tuple[str, ...]]] = defaultdict(set)
    copies: list[tuple[Holder, Holder]] = []
    for function in unit.functions.values():
        uses = dict(_uses(unit, function, followed))
        for node in function.nodes:
            if node.op in ACCESSES and (holder := holder_of(node.operands[0])):
                use = uses.get(node, ())
                if isinstance(use, tuple):
                    banks[holder].add(use)
                elif use:
                    copies.append((holder, use))
    for holder in _aliased(unit):
        banks[holder].add(())
    while pending := [(one, copy) for one, copy in copies if not banks[copy] <= banks[one]]:
        for one, copy in pending:
            banks[one] |= banks[copy]
    spaces: dict[tuple[str, ...], Space] = {(each.selector,): each for each in unit.spaces.values()}
    return {
        holder: _leading_into(holder.type, space)
        for holder, own in banks.items()
        if len(own) == 1 and (space := spaces.get(min(own)))
    }


def holder_of(lvalue: Expr) -> Holder | None:
    """The variable or member, if it is a plain pointer or a table of them."""
    while lvalue.op is Op.DEREF and (array := origin_of(lvalue.operands[0])).op is Op.ADDRESS:
        lvalue = array.operands[0]
    if not _is_plain(lvalue.type):
        return None
    if lvalue.op is not Op.MEMBER:
        return lvalue.symbol
    tag = lvalue.operands[0].type.tag
    if not tag or tag.keyword != "struct":
        return None
    types = (own.type for own in tag.members or () if own.name == lvalue.text)
    return next((Field(tag, lvalue.text, own) for own in types), None)


def returned_parameter(function: Function) -> int | None:
    """The plain parameter that every result is an offset from, as in `return from + 1;`."""
    results = [s.expr for s in function.statements if s.kind is Kind.RETURN and s.expr]
    loads = [origin_of(result) for result in results if result.value != 0]
    sources = {load.operands[0].symbol if load.op is Op.LOAD else None for load in loads}
    source = sources.pop() if len(sources) == 1 else None
    if not source or source not in function.parameters or source.address_taken:
        return None
    values = (value for symbol, value in function.assignments() if symbol is source)
    is_stepped = all(value.op in STORES and value.operands[0].symbol is source for value in values)
    is_plain = _is_plain(source.type) and _is_plain(function.symbol.type.inner)
    is_seen = not (function.has_assembly or function.symbol.address_taken)
    return function.parameters.index(source) if is_stepped and is_plain and is_seen else None


def _aliased(unit: Unit) -> Iterator[Holder]:
    """Those that the assembly may load where the C does not name them.

    A callee that is given the address knows nothing of what it holds, so that does not count.
    """
    nodes = list(unit.nodes())
    passed = {each for node in nodes if is_plain_call(node) for each in node.operands[1:]}
    taken = (node for node in addresses(nodes + initial_nodes(unit)) if node not in passed)
    return (holder for node in taken if (holder := holder_of(node.operands[0])))


def _uses(unit: Unit, function: Function, followed: Followed) -> Iterator[tuple[Expr, _Use]]:
    for statement in function.statements:
        if statement.expr and statement.kind is not Kind.RETURN:
            yield statement.expr, None
        if statement.step:
            yield statement.step, None
    for each in function.declarators:
        if each.init and _is_plain(each.symbol.type):
            yield origin_of(each.init), each.symbol
    discarded = {node for statement in function.statements for node in statement.discarded()}
    for node in function.nodes:
        if node.op is Op.ASSIGN and node.text == "=" and node in discarded:
            copy = holder_of(node.operands[0])
            yield origin_of(node.operands[1]), copy if isinstance(copy, Symbol) else ()
        if node.op in ACCESSES and (root := root_of(node.operands[0])).op is Op.DEREF:
            yield origin_of(root.operands[0]), followed.get(node, ())
        elif node.op is Op.LOGICAL or node.text in ("!", "==", "!=", "<", ">", "<=", ">="):
            yield from ((operand, None) for operand in node.operands)
        elif node.callee and not node.callee.inline:
            body = unit.callee(node)
            returned = returned_parameter(body) if body and node not in discarded else None
            banks = followed.get(node, None if body else ())
            for index, argument in enumerate(node.operands[1:]):
                yield origin_of(argument), () if index == returned else banks


def _is_plain(own: Type) -> bool:
    own = element_of(own)
    return own.shape is Shape.POINTER and not own.inner.space


def _leading_into(own: Type, space: Space) -> Type:
    if own.shape is Shape.ARRAY:
        return own._replace(target=_leading_into(own.inner, space))
    return own._replace(target=own.inner._replace(space=space))
