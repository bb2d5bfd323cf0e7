"""Points-to analysis of one file: inclusion-based, and sensitive to members.

It is sensitive to flow for named pointers, by their reaching definitions. It is sensitive to
context for a function's own parameters, which stay symbols until they are stored where they outlive
the call. Integers carry addresses too. The value of a struct is the places that it was read from.
"""

from collections.abc import Hashable

from sdcc_pcsp.analysis import library
from sdcc_pcsp.analysis.call_graph import CallGraph
from sdcc_pcsp.analysis.definitions import Definition, is_private, reaching_definitions
from sdcc_pcsp.analysis.evaluation import GraphOf
from sdcc_pcsp.analysis.pointees import (
    NOWHERE,
    Base,
    Parameter,
    Pointee,
    Pointees,
    Provenance,
    Unknown,
    guessed,
)
from sdcc_pcsp.analysis.pointer_memory import Memory, is_buffer
from sdcc_pcsp.analysis.points_to_calls import CallModel
from sdcc_pcsp.frontend.constants import COMPARISONS
from sdcc_pcsp.frontend.expressions import signature
from sdcc_pcsp.frontend.initialisers import lay_out, offset_at
from sdcc_pcsp.frontend.tree import Expr, Function, Kind, Op, Storage, Symbol, Unit
from sdcc_pcsp.frontend.types import UNKNOWN, Shape, Type, offset_of, parts_of, size_of

_POINTERS = (Shape.POINTER, Shape.UNKNOWN)
_ANYWHERE = frozenset({Pointee(Unknown())})


class PointsTo:
    """`places` has where each lvalue may lie, and `arguments` the values that each call passes.

    `origins` has the first expression that takes the address of each object.
    """

    def __init__(self, unit: Unit, graph_of: GraphOf) -> None:
        self._unit = unit
        self.memory = memory = Memory(_recursive(unit))
        self.calls = CallModel(unit, memory)
        self.places: dict[Expr, Pointees] = {}
        self.arguments: dict[Expr, list[Pointees]] = {}
        self.callees: dict[Expr, list[Symbol]] = {}  # that a call is known to reach
        self.origins: dict[Base, Expr] = {}
        self._open_calls: dict[Expr, Pointees] = {}
        self._reaching: dict[Expr, list[Definition]] = {}
        for function in unit.functions.values():
            self._reaching |= reaching_definitions(function, graph_of)
        self._followed = {node.operands[0].symbol for node in self._reaching}
        memory.stale = dict.fromkeys([None, *unit.functions.values()])
        while memory.stale:
            for reader in list(memory.stale):
                del memory.stale[reader]
                memory.reader = reader
                if reader:
                    self._function(reader)
                else:
                    self._statics()

    def may_call_others(self, call: Expr) -> bool:
        """Than its `callees`."""
        return call in self._open_calls

    def other_targets(self, call: Expr) -> Pointees:
        """Where the pointer that it calls through may lead, if it may call others."""
        return self._open_calls.get(call, NOWHERE)

    def _statics(self) -> None:
        for statement in self._unit.statics:
            for each in statement.declarators:
                if each.init and each.symbol.storage is not Storage.AUTO:
                    self._initialise(_whole(each.symbol), each.symbol.type, each.init)

    def _function(self, function: Function) -> None:
        memory, symbol = self.memory, function.symbol
        for position, parameter in enumerate([*function.parameters, None]):
            formal = Parameter(function, position)
            own = parameter.type if parameter else UNKNOWN
            if own.size != 1 or own.shape is Shape.POINTER:
                place = _whole(parameter) if parameter else frozenset({Pointee(function, None)})
                self._assign(place, own, frozenset({Pointee(formal)}))
        for statement in function.statements:
            for each in statement.declarators:
                if each.init and each.symbol.storage is Storage.AUTO:
                    self._initialise_local(each.symbol, each.init)
            if statement.kind is Kind.RETURN and statement.expr:
                memory.add(function, self._converted(statement.expr, symbol.type.inner))
            elif statement.kind is not Kind.CASE:
                for expr in filter(None, (statement.expr, statement.step)):
                    self._value(expr)
        self.calls.enter_from_other_files(function)

    def _initialise_local(self, symbol: Symbol, init: Expr) -> None:
        if symbol in self._followed and init.op is not Op.LIST:
            self._define(init, symbol, _whole(symbol), self._converted(init, symbol.type))
        else:
            self._initialise(_whole(symbol), symbol.type, init)

    def _initialise(self, places: Pointees, own: Type, init: Expr) -> None:
        layout = lay_out(own, init)
        for number, (part, expr) in enumerate(layout.values):
            if part.shape is not Shape.ARRAY and (value := self._converted(expr, part)):
                is_placed = len(layout.paths) == len(layout.values)
                offset = offset_at(layout.paths[number]) if is_placed else None
                self._assign(frozenset(place.plus(offset) for place in places), part, value)

    def _assign(self, places: Pointees, own: Type, value: Pointees) -> None:
        if own.shape is Shape.RECORD:
            pointers = [offset for offset, part in parts_of(own) if part.shape in _POINTERS]
            self.memory.copy(places, value, size_of(own), pointers)
        else:
            self.memory.store(places, value)

    def _define(self, node: Expr, symbol: Symbol | None, places: Pointees, value: Pointees) -> None:
        self.memory.add(node, value)
        if not (symbol and is_private(symbol)):
            self.memory.store(places, value)

    def _place(self, lvalue: Expr) -> Pointees:
        if lvalue.op is Op.NAME and lvalue.symbol:
            is_rest = lvalue.symbol.name == "__va_start"
            found = self._variable_arguments() if is_rest else _whole(lvalue.symbol)
        elif lvalue.op is Op.DEREF:
            found, *index = [self._value(operand) for operand in lvalue.operands]
            if lvalue.operands[0].value is not None:  # the index may be an address
                found |= _anywhere_in(NOWHERE.union(*index))
            if lvalue.operands[1:] and lvalue.operands[1].value != 0:
                found = _stepped(found, lvalue.operands[0])
        elif lvalue.op is Op.MEMBER:
            record = lvalue.operands[0]
            offset = offset_of(record.type, lvalue.text)
            found = frozenset(place.plus(offset) for place in self._place(record))
        elif lvalue.op in (Op.STRING, Op.COMPOUND):
            found = frozenset({Pointee(lvalue, 0, lvalue.type.space)})
            if lvalue.op is Op.COMPOUND:
                self._initialise(found, lvalue.type, lvalue.operands[0])
        else:
            found = self._value(lvalue)
        self.places[lvalue] = found
        return found

    def _variable_arguments(self) -> Pointees:
        function = self.memory.reader
        return frozenset({Pointee(function, None)}) if function else _ANYWHERE

    def _value(self, node: Expr) -> Pointees:
        value = self._plain_value(node)
        if space := node.type.pointee_space:
            return frozenset(each._replace(space=space) for each in value or _ANYWHERE)
        return value

    def _plain_value(self, node: Expr) -> Pointees:
        op, operands = node.op, node.operands
        if op is Op.LOAD:
            return self._held(node, self._place(operands[0]))
        if op is Op.ADDRESS:
            places = self._place(operands[0])
            for place in places:
                self.origins.setdefault(place.base, node)
            if operands[0].op is Op.MEMBER and is_buffer(own := operands[0].type):
                # The object's own type may not show the buffer, as on the heap.
                return frozenset(each.stepped(size_of(own.inner) or 1) for each in places)
            return places
        if op in (Op.ASSIGN, Op.INCREMENT):
            return self._stored(node)
        if op is Op.CAST:
            return self._cast(node)
        if op is Op.CALL:
            return self._call(node)
        if op in (Op.NAME, Op.DEREF):  # a function that is called
            return self._place(node)
        if inner := _container_of(node):
            return frozenset(each.plus(-(operands[1].value or 0)) for each in self._value(inner))
        values = [self._value(operand) for operand in operands]
        if op is Op.COMMA:
            return values[-1]
        if op is Op.CONDITIONAL:
            return values[1] | values[2]
        if op not in (Op.UNARY, Op.BINARY) or node.text in ("!", *COMPARISONS):
            return NOWHERE
        given = zip(values, operands, strict=True)
        pointers = [_stepped(value, own) for value, own in given if own.type.shape in _POINTERS]
        if not pointers or any(
            o.type.shape is Shape.POINTER and o.value is not None for o in operands
        ):
            return _anywhere_in(NOWHERE.union(*values))
        return NOWHERE if len(pointers) > 1 else pointers[0]

    def _held(self, access: Expr, places: Pointees) -> Pointees:
        if access.type.shape is Shape.RECORD:
            return places
        found = NOWHERE
        for definition in self._reaching.get(access, [None]):
            if definition:
                found |= self.memory.get(definition)
            else:
                found |= self.memory.load(places, is_pointer=access.type.shape in _POINTERS)
                if member := self._foreign_member(access, places):
                    found |= self.memory.get(member)
        return found

    def _foreign_member(self, access: Expr, places: Pointees) -> Hashable:
        """Of other files' structs we guess that a member holds what we store in that of any."""
        lvalue = access.operands[0]
        if lvalue.op is not Op.MEMBER or lvalue.type.shape is not Shape.POINTER:
            return None
        is_foreign = any(isinstance(each.base, Unknown) for each in self.memory.concrete(places))
        return (lvalue.operands[0].type.tag, lvalue.text) if is_foreign else None

    def _stored(self, node: Expr) -> Pointees:
        target, places = node.operands[0], self._place(node.operands[0])
        if node.text == "=":
            value = self._converted(node.operands[1], node.type)
        else:
            added = NOWHERE.union(*[self._value(operand) for operand in node.operands[1:]])
            value = self._held(node, places)
            is_number = node.type.is_arithmetic
            value = _anywhere_in(value | added) if is_number else _stepped(value, target)
        if node in self._reaching:
            self._define(node, target.symbol, places, value)
        else:
            self._assign(places, node.type, value)
        if member := self._foreign_member(node, places):
            self.memory.add(member, guessed(p for p in self.memory.concrete(value) if p.space))
        return value

    def _cast(self, node: Expr) -> Pointees:
        operand, function = node.operands[0], self.memory.reader
        value = self._converted(operand, node.type)
        last = function.parameters[-1:] if function and function.symbol.type.variadic else ()
        # Before 4.6, `va_start` casts the address of the last parameter.
        if operand.op is Op.ADDRESS and operand.operands[0].symbol in last:
            return self._variable_arguments()
        if operand.type.pointee_space != node.type.pointee_space:
            return frozenset(each._replace(provenance=Provenance.CAST) for each in value)
        return value

    def _converted(self, expr: Expr, target: Type) -> Pointees:
        value, given = self._value(expr), expr.type
        if value and (target.pointee_space or given.pointee_space):
            value = frozenset(each._replace(is_typed=bool(target.pointee_space)) for each in value)
        if target.shape is Shape.POINTER and given.is_arithmetic and expr.value != 0:
            return value | _ANYWHERE
        if _is_to_bytes(target) and not _is_to_bytes(given):
            return _anywhere_in(value)
        return NOWHERE if target.shape is Shape.VOID or target.name == "_Bool" else value

    def _call(self, call: Expr) -> Pointees:
        callee, *given = call.operands
        types = [*(signature(callee).parameters or ()), *[UNKNOWN] * len(given)]
        arguments = [self._converted(*pair) for pair in zip(given, types, strict=False)]
        self.arguments[call] = arguments
        targets = self.memory.concrete(self._value(callee))
        bases = [each.base for each in targets]
        known = [b for b in bases if isinstance(b, Symbol) and b.type.shape is Shape.FUNCTION]
        self.callees[call] = known
        result = NOWHERE.union(*(self.calls.result(call, s, arguments, types) for s in known))
        if len(known) < len(bases):
            self._open_calls[call] = targets
            result |= self.calls.result(call, None, arguments, types)
        return result


def _recursive(unit: Unit) -> set[Function]:
    """Those with locals whose address an inner call could get, by way of any code at all."""

    def exposes(function: Function) -> bool:
        own = (*function.parameters, *(each.symbol for each in function.declarators))
        return any(symbol and symbol.address_taken for symbol in own)

    def callees(function: Function) -> list[Function | None]:
        pure = (c for c in function.calls if c.callee and c.callee.name in library.PURE)
        leaves = {call for call in pure if not unit.callee(call)}
        return [unit.callee(call) for call in function.calls if call not in leaves]

    functions = unit.functions.values()
    # None is the code that we cannot see, or that a pointer leads to.
    public: list[Function | None] = [f for f in functions if not f.symbol.is_private]
    graph = CallGraph[Function | None]({None: public, **{f: callees(f) for f in functions}})
    return {f for f in filter(exposes, functions) if f in graph.reached(*graph.callees[f])}


def _whole(symbol: Symbol) -> Pointees:
    return frozenset({Pointee(symbol, 0, symbol.type.space)})


def _anywhere_in(objects: Pointees) -> Pointees:
    return frozenset(each.plus(None) for each in objects)


def _stepped(value: Pointees, pointer: Expr) -> Pointees:
    is_array = pointer.op is Op.ADDRESS and pointer.operands[0].type.shape is Shape.ARRAY
    if is_array or not value:
        return value
    stride = size_of(pointer.type.inner) or 1
    return frozenset(each.stepped(stride) for each in value)


def _container_of(node: Expr) -> Expr | None:
    """The pointer to a member in `(char *)member - offsetof(...)`."""
    if node.op is not Op.BINARY or node.text != "-" or node.operands[1].value is None:
        return None
    cast = node.operands[0]
    if cast.op is not Op.CAST or not _is_to_bytes(cast.type):
        return None
    given = cast.operands[0].type
    is_alike = given.shape is Shape.POINTER and given.pointee_space == cast.type.pointee_space
    return cast.operands[0] if is_alike and not _is_to_bytes(given) else None


def _is_to_bytes(pointer: Type) -> bool:
    """Such a pointer may step through any part of an object."""
    inner = pointer.inner
    return pointer.shape is Shape.POINTER and inner.shape is Shape.INTEGER and inner.size == 1
