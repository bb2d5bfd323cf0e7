"""Reaching definitions of pointer variables, so that one variable can serve several banks in turn.

    p = a0; *p = 1; p = b1; *p = 2;

A variable here is a name, or a member of a named struct.
"""

from collections import Counter, defaultdict

from sdcc_pcsp.analysis.evaluation import GraphOf, follow
from sdcc_pcsp.analysis.second_returns import returns_twice
from sdcc_pcsp.frontend.lvalues import is_device, root_of
from sdcc_pcsp.frontend.tree import ACCESSES, STORES, Expr, Function, Op, Storage, Symbol
from sdcc_pcsp.frontend.types import Shape

Variable = tuple[Symbol, tuple[str, ...]]
Definition = Expr | None  # a store, an initial value, or None for whatever memory may hold


def is_private(symbol: Symbol) -> bool:
    """Whether only stores that name it can change it."""
    return symbol.storage is Storage.AUTO and not symbol.address_taken


def reaching_definitions(function: Function, graph_of: GraphOf) -> dict[Expr, list[Definition]]:
    """For each access to a variable that is worth following, what may have set its value."""
    variables = {n: v for n in function.nodes if n.op in ACCESSES and (v := _variable(n))}
    initial: dict[Expr, Variable] = {
        each.init: (each.symbol, ())
        for each in function.declarators
        if each.init and each.init.op is not Op.LIST and each.symbol.storage is Storage.AUTO
    }
    assigned = Counter(v for node, v in variables.items() if node.text == "=")
    given = {*initial.values(), *((parameter, ()) for parameter in function.parameters)}
    followed = {
        v
        for v, count in assigned.items()
        if count > 1 or v in given or v[1] or not is_private(v[0])
        if is_private(v[0]) or not function.has_critical_section
    }
    if not followed or returns_twice(function):
        return {}

    # Bit 0 marks code that is reached.
    bits: dict[Variable, dict[Definition, int]] = {}
    numbers = iter(range(1, 2 * len(function.nodes) + 2))
    for variable in followed:
        bits[variable] = {None: 1 << next(numbers)}
    for node, variable in (*variables.items(), *initial.items()):
        if variable in followed and (node.op in STORES or initial.get(node) == variable):
            bits[variable].setdefault(node, 1 << next(numbers))
    every = {variable: sum(own.values()) for variable, own in bits.items()}
    in_memory: dict[Symbol, int] = defaultdict(int)
    for (symbol, _), own in bits.items():
        in_memory[symbol] |= own[None]
    shared = sum(mask for symbol, mask in in_memory.items() if not is_private(symbol))
    exposed = sum(mask for symbol, mask in in_memory.items() if symbol.address_taken)
    states: dict[Expr, int] = {}

    def step(node: Expr, state: int) -> int:
        if (variable := variables.get(node)) in followed:
            states[node] = state
            if node.op in STORES:
                state = state & ~every[variable] | bits[variable][node]
        elif node.op in (Op.CALL, Op.ASSEMBLY) or _may_meet_a_handler(node):
            state |= shared
        elif node.op in STORES:
            symbol = root_of(node.operands[0]).symbol
            if symbol is None:
                state |= shared if node.type.shape in (Shape.POINTER, Shape.RECORD) else exposed
            elif node.type.shape is Shape.RECORD or variable is None:
                is_apart = node.type.is_arithmetic and node.operands[0].op is Op.MEMBER
                state |= 0 if is_apart else in_memory.get(symbol, 0)
        if (variable := initial.get(node)) in followed:
            state = state & ~every[variable] | bits[variable][node]
        return state

    follow(graph_of(function), step, 1 | sum(in_memory.values()))
    return {
        node: [definition for definition, bit in bits[variables[node]].items() if state & bit]
        for node, state in states.items()
    }


def _may_meet_a_handler(node: Expr) -> bool:
    return node.op in ACCESSES and (node.operands[0].type.volatile or is_device(node.operands[0]))


def _variable(access: Expr) -> Variable | None:
    lvalue, path = access.operands[0], list[str]()
    if lvalue.type.shape is not Shape.POINTER or lvalue.type.volatile:
        return None
    while lvalue.op is Op.MEMBER:
        path.append(lvalue.text)
        lvalue = lvalue.operands[0]
        tag = lvalue.type.tag
        # The members of a union are one variable under several names.
        if not tag or tag.keyword == "union" or all(m.name != path[-1] for m in tag.members or ()):
            return None
    return (lvalue.symbol, tuple(path)) if lvalue.op is Op.NAME and lvalue.symbol else None
