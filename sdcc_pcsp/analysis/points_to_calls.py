"""What calls do to pointers: calls within the file, of the C library, and between files."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from sdcc_pcsp.analysis import library
from sdcc_pcsp.analysis.pointees import (
    NOWHERE,
    Base,
    Parameter,
    Pointee,
    Pointees,
    Unknown,
    guessed,
)
from sdcc_pcsp.analysis.pointer_memory import Memory
from sdcc_pcsp.frontend.expressions import signature
from sdcc_pcsp.frontend.tree import Expr, Function, Op, Storage, Symbol, Unit
from sdcc_pcsp.frontend.types import UNKNOWN, Shape, Type, parts_of, pointer_to

_STRTOK = Unknown("string_of_strtok", lent_to="strtok")
_OTHERS_STRING = frozenset({Pointee(_STRTOK)})


class CallModel:
    def __init__(self, unit: Unit, memory: Memory) -> None:
        self._unit, self._memory = unit, memory

    def result(
        self, call: Expr, callee: Symbol | None, arguments: list[Pointees], types: Sequence[Type]
    ) -> Pointees:
        """Makes a call, of an unknown function if `callee` is None. `types` are the arguments'."""
        name = callee.name if callee else ""
        if callee and (body := self._unit.functions.get(name)):
            result = self._enter(body, arguments)
            is_seen = not callee.has("__naked")
            return result if is_seen else result | self._unseen(call, callee, arguments, types)
        if name in library.CALL_BACK and arguments[2:]:
            *data, comparers = arguments
            self._compare(comparers, [data[0], data[name == "bsearch"]])
            return data[1] if name == "bsearch" else NOWHERE
        if name in library.PURE or name in library.HOOKS:
            return self._library(call, library.plain_name(name), arguments)
        return self._unseen(call, callee, arguments, types)

    def enter_from_other_files(self, function: Function) -> None:
        symbol, arguments = function.symbol, []
        if symbol.is_private:
            return
        is_linked = symbol.storage is Storage.EXTERN
        for position, own in enumerate([*(each.type for each in function.parameters), UNKNOWN]):
            given = [_argument_channel(symbol, position)] * is_linked
            given += [_callback_channel(symbol.type, position, symbol.name)] * symbol.address_taken
            arguments.append(NOWHERE if own.is_arithmetic else frozenset(map(Pointee, given)))
        # A caller that gets its own argument back has its own guess at that, if the types fit.
        is_guessed = any(_may_return(p.type, symbol.type.inner) for p in function.parameters)
        result = frozenset(
            each
            for each in self._enter(function, arguments)
            if not (
                is_guessed and isinstance(each.base, Unknown) and each.base.lent_to == symbol.name
            )
        )
        self._memory.send(result, _result_channel(symbol) if is_linked else Unknown())

    def functions_in(self, pointees: Pointees) -> list[Function]:
        """Those of this file."""
        bases = {each.base for each in self._memory.concrete(pointees)}
        bodies = (self._unit.functions.get(b.name) for b in bases if isinstance(b, Symbol))
        return sorted((f for f in bodies if f and f.symbol in bases), key=lambda f: f.first)

    def _enter(self, body: Function, arguments: Sequence[Pointees]) -> Pointees:
        memory, bound = self._memory, dict[Base, Pointees]()
        for position, value in enumerate(arguments):
            formal = Parameter(body, min(position, len(body.parameters)))
            bound[formal] = bound.get(formal, NOWHERE) | value
            memory.add(formal, memory.concrete(value))

        def actual(each: Pointee) -> Pointees:
            if isinstance(each.base, Parameter):
                return frozenset(map(each.standing_for, bound.get(each.base, ())))
            return frozenset({each})

        for place, stored in memory.deferred(body):
            memory.store(actual(place), actual(stored))
        return NOWHERE.union(*map(actual, memory.get(body)))

    def _compare(self, comparers: Pointees, elements: Sequence[Pointees]) -> None:
        for comparer in self.functions_in(comparers):
            self._enter(comparer, elements)
        for base in (each.base for each in self._memory.concrete(comparers)):
            if isinstance(base, Symbol) and base.name not in self._unit.functions:
                for position, value in enumerate(elements):
                    self._memory.send(value, _argument_channel(base, position), writable=False)

    def _library(self, call: Expr, name: str, arguments: list[Pointees]) -> Pointees:
        memory = self._memory
        first, second, *_ = *arguments, NOWHERE, NOWHERE
        if name in library.COPY_MEMORY:
            memory.copy(first, second, call.operands[-1].value)
        elif name in library.STORE_THE_END:
            memory.store(second, first)
        elif name == "strtok" and arguments:
            memory.add(name, memory.concrete(first) if self._begins_strtok else _OTHERS_STRING)
            memory.send(first, _STRTOK, writable=False)
            if call.operands[1].op is not Op.ADDRESS:  # given null, it goes on with its last string
                first = arguments[0] = first | memory.get(name)
        if name in library.ALLOCATE:
            allocated = frozenset({Pointee(call)})
            memory.copy(allocated, first if name == "realloc" else NOWHERE, None)
            return allocated
        return first if call.type.shape is Shape.POINTER else NOWHERE

    @cached_property
    def _begins_strtok(self) -> bool:
        """Whether the file gives it a string. If not, it goes on with that of another file."""
        calls = (call for function in self._unit.functions.values() for call in function.calls)
        own = (call for call in calls if call.callee and call.callee.name == "strtok")
        return any(call.operands[1].value != 0 for call in own if call.operands[1:])

    def _unseen(
        self, call: Expr, callee: Symbol | None, values: Sequence[Pointees], types: Sequence[Type]
    ) -> Pointees:
        """It may hand an argument back: as its result, to a callback, or in another argument."""
        memory, given = self._memory, list(zip(values, types, strict=False))
        called = callee.type if callee else signature(call.operands[0])

        def handed_back(wanted: Type) -> Pointees:
            return guessed(p for value, own in given if _are_alike(own, wanted) for p in value)

        for number, (value, own) in enumerate(given):
            position = min(number, len(called.parameters or values))
            if (passed := call.operands[number + 1].type).is_arithmetic:
                continue
            is_writable = passed.shape is not Shape.RECORD and not own.inner.const
            to = (
                _argument_channel(callee, position)
                if callee
                else _callback_channel(called, position)
            )
            memory.send(value, to, writable=is_writable)
            for offset, part in parts_of(own.inner) if is_writable else ():
                kept = memory.concrete(handed_back(part) - guessed(value))
                places = frozenset(place.plus(offset) for place in value)
                memory.store(places, frozenset(each for each in kept if each.space))
        passed_on = memory.concrete(NOWHERE.union(*values))
        held = memory.contents(passed_on)
        for callback in self.functions_in(passed_on | held):
            self._enter(callback, [handed_back(each.type) for each in callback.parameters])
        if call.type.is_arithmetic:
            return NOWHERE
        result = handed_back(call.type) | self._parts_returned(call.type, given)
        return result | {Pointee(_result_channel(callee) if callee else Unknown())}

    def _parts_returned(self, wanted: Type, given: Sequence[tuple[Pointees, Type]]) -> Pointees:
        """Unseen code that gets a struct may return the address of a member, or its value."""
        found = NOWHERE
        for value, own in given:
            for offset, part in _members_behind(own):
                places = frozenset(place.plus(offset) for place in value)
                if _are_alike(pointer_to(part), wanted):
                    found |= places
                if _are_alike(part, wanted):
                    found |= self._memory.load(places, is_pointer=False)
        return guessed(found)


def _argument_channel(function: Symbol, position: int) -> Unknown:
    return Unknown(f"argument_{position + 1}_of_{function.name}", lent_to=function.name)


def _callback_channel(function: Type, position: int, name: str = "a pointer") -> Unknown:
    channel = f"argument_{position + 1}_of_{len(function.parameters or ())}_of_a_callback"
    return Unknown(channel, lent_to=name, is_shared=True)


def _result_channel(function: Symbol) -> Unknown:
    return Unknown(f"result_of_{function.name}", returned_by=function.name)


def _members_behind(pointer: Type) -> Iterable[tuple[int | None, Type]]:
    is_record = pointer.shape is Shape.POINTER and pointer.inner.shape is Shape.RECORD
    return parts_of(pointer.inner) if is_record else ()


def _may_return(parameter: Type, result: Type) -> bool:
    parts = (own for _, part in _members_behind(parameter) for own in (part, pointer_to(part)))
    return any(_are_alike(own, result) for own in (parameter, *parts))


def _are_alike(one: Type, other: Type) -> bool:
    if not one.shape is other.shape is Shape.POINTER:
        return False
    ends = one.inner, other.inner
    return Shape.VOID in (end.shape for end in ends) or len({(e.size, e.tag) for e in ends}) == 1
