"""Follows the number of a bank from where a program saves it to where it puts it back.

    was = MAPPER;  ...  MAPPER = was;

That is how firmware restores a bank by hand, whatever the register is called.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator

from sdcc_pcsp.frontend.lvalues import Register, is_device, register_of, root_of
from sdcc_pcsp.frontend.tree import STORES, Expr, Function, Kind, Op, Symbol, Unit

Destination = Symbol | Expr | None
_THROUGH_A_POINTER, _ADDRESS_TAKEN = "through a pointer", "address taken"
_SOME_DEVICE = "a device behind a pointer"


def copies_in(function: Function) -> Iterator[tuple[Destination, Expr]]:
    """Each load whose value is kept, with where it goes. In a bank, only a device's counts."""
    for target, value in _given(function):
        is_banked = target is not None and target.type.space is not None
        loads = (load for load in _loads_in(value) if not is_banked or is_device(load.operands[0]))
        yield from ((target, load) for load in loads)


def _given(function: Function) -> list[tuple[Destination, Expr]]:
    """Values, each with its variable or lvalue: the function for a result, None for an argument."""
    values: list[tuple[Destination, Expr]] = []
    values += [(d.symbol, d.init) for d in function.declarators if d.init]
    returns = (s.expr for s in function.statements if s.kind is Kind.RETURN)
    values += [(function.symbol, expr) for expr in returns if expr]
    for node in function.nodes:
        if node.op is Op.ASSIGN and node.text == "=":
            values.append((node.operands[0].symbol or node.operands[0], node.operands[1]))
            values += [(node.operands[0], node.operands[1])] * is_device(node.operands[0])
        elif node.op is Op.CALL:
            values += [(None, argument) for argument in node.operands[1:]]
    return values


def _loads_in(value: Expr, ops: tuple[Op, ...] = (Op.LOAD,)) -> Iterator[Expr]:
    """Those that it is a copy of, but for masks and shifts."""
    if value.op in ops:
        yield value
    elif value.op in (Op.CAST, Op.LIST, Op.CONDITIONAL, Op.COMMA, Op.ASSIGN) or (
        value.op is Op.BINARY and value.text in ("&", "|", ">>", "<<", "%")
    ):
        for operand in value.operands[value.op in (Op.CONDITIONAL, Op.ASSIGN) :]:
            yield from _loads_in(operand, ops)


def find_restores(
    unit: Unit, saves: list[tuple[Destination, Expr]], getters: set[Expr]
) -> set[Expr]:
    """`getters` are the calls, and the loads of shadows, that may give any register's value."""
    holds: dict[Hashable, set[Register | None]] = defaultdict(set)  # None is for any register

    def keep(target: Destination, registers: set[Register | None]) -> bool:
        if target is None or (isinstance(target, Expr) and is_device(target)):
            return False
        growing = [holds[key] for key in _written(target) if not registers <= holds[key]]
        for held in growing:
            held |= registers
        return bool(growing)

    def held_in(value: Expr) -> set[Register | None]:
        keys = (
            key
            for node in _loads_in(value, (Op.LOAD, Op.CALL))
            for key in ([node.callee] if node.op is Op.CALL else _read(node.operands[0]))
        )
        return {register for key in keys for register in holds.get(key, ())}

    parameters = {
        load: parameter
        for call in (call for function in unit.functions.values() for call in function.calls)
        if (body := unit.callee(call))
        for argument, parameter in zip(call.operands[1:], body.parameters, strict=False)
        for load in _loads_in(argument)
    }
    for target, load in saves:
        if (register := _register(load.operands[0])) is not None:
            keep(target or parameters.get(load), {register, None if load in getters else register})
    for call in (call for call in getters if call.callee):
        holds[call.callee].add(None)
    if not holds:
        return set()
    given = [pair for function in unit.functions.values() for pair in _given(function)]
    while sum(keep(target, held) for target, value in given if (held := held_in(value))):
        pass

    def restores(store: Expr) -> bool:
        register, held = _register(store.operands[0]), held_in(store.operands[1])
        is_any = (
            bool(held)
            if register == _SOME_DEVICE
            else None in held and is_device(store.operands[0])
        )
        return register is not None and (register in held or is_any)

    return {node for node in unit.nodes() if node.op is Op.ASSIGN and restores(node)}


def exact_restores(unit: Unit, saves: set[Expr], restores: set[Expr]) -> set[Expr]:
    """Those that store a variable which is only ever given one of `saves`, unchanged.

    Any other value, such as `was | 4` or `level_bank(n)`, may be another bank.
    """
    values: dict[Hashable, list[Expr]] = defaultdict(list)
    for function in unit.functions.values() if restores else ():
        for target, value in _given(function):
            if target is not None:
                values[_written(target)[0]].append(value)
        for call in function.calls:
            parameters = body.parameters if (body := unit.callee(call)) else ()
            for parameter, argument in zip(parameters, call.operands[1:], strict=False):
                values[parameter].append(argument)
    updates = (node for node in unit.nodes() if node.op in STORES and node.text != "=")
    changed = {_written(node.operands[0])[0] for node in updates} if restores else set()
    defined = (each for statement in unit.statics for each in statement.declarators)
    preset = {d.symbol for d in defined if d.init and any(n.value for n in d.init.walk())}

    def is_copy(value: Expr, seen: frozenset[Hashable]) -> bool:
        if value.op in (Op.CAST, Op.COMMA) or (value.op is Op.ASSIGN and value.text == "="):
            return is_copy(value.operands[-1], seen)
        if value in saves:
            return bool(seen)  # a shadow that goes straight to its register may just have been set
        key = _read(value.operands[0])[0] if value.op is Op.LOAD else value.callee
        if key in changed or (value.op is Op.LOAD and root_of(value.operands[0]).symbol in preset):
            return False
        if key in seen or key not in values:
            return key in seen
        return all(is_copy(each, seen | {key}) for each in values[key])

    return {store for store in restores if is_copy(store, frozenset())}


def possible_restores(unit: Unit, *, is_any: bool) -> Iterator[Expr]:
    """The stores of computed values to a register whose value the file keeps in any way.

    `is_any` says that it reads a shadow, which could stand for any register.
    """
    kept = {
        _register(node.operands[0])
        for function in unit.functions.values()
        for target, value in _given(function)
        if not (isinstance(target, Expr) and is_device(target))
        for node in value.walk()
        if node.op is Op.LOAD and is_device(node.operands[0])
    }
    for node in unit.nodes() if kept or is_any else ():
        if node.op is Op.ASSIGN and node.operands[1].value is None and is_device(node.operands[0]):
            yield from [node] * (is_any or _register(node.operands[0]) in kept)


def _register(lvalue: Expr) -> Register | None:
    register = register_of(lvalue)
    return _SOME_DEVICE if register is None and is_device(lvalue) else register


def _written(place: Symbol | Expr) -> list[Hashable]:
    """A variable or a function; a member, of whichever struct; or what any pointer leads to."""
    if isinstance(place, Expr) and place.op is Op.MEMBER:
        return [(place.operands[0].type.tag, place.text)]
    symbol = place if isinstance(place, Symbol) else root_of(place).symbol
    if symbol is None:
        return [_THROUGH_A_POINTER]
    return [symbol, *[_ADDRESS_TAKEN] * symbol.address_taken]


def _read(lvalue: Expr) -> list[Hashable]:
    """A member also has what its struct was given as a whole."""
    symbol = root_of(lvalue).symbol
    member = [(lvalue.operands[0].type.tag, lvalue.text)] if lvalue.op is Op.MEMBER else []
    if symbol is None:
        return [*member, _THROUGH_A_POINTER, _ADDRESS_TAKEN]
    return [*member, symbol, *[_THROUGH_A_POINTER] * symbol.address_taken]
