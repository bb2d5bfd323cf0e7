"""Reads the facts from the C that we emit, once the C verifier has accepted it."""

from collections.abc import Container, Iterator, Mapping
from typing import NamedTuple

from sdcc_pcsp.frontend.lvalues import register_of
from sdcc_pcsp.frontend.tree import STORES, Function, Op, Storage, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape, Type, size_of
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.verify.asm.casts import Casts
from sdcc_pcsp.verify.asm.facts import Body, Callee, Facts, Need, Place, Signature, Store
from sdcc_pcsp.verify.asm.followed import pointer_types, returned_parameter
from sdcc_pcsp.verify.asm.functions import addresses_taken, expanded, initial_nodes, label_of
from sdcc_pcsp.verify.asm.layouts import Layouts
from sdcc_pcsp.verify.asm.shadows import Shadows
from sdcc_pcsp.verify.asm.sites import Sites
from sdcc_pcsp.verify.program import Assumptions

_UNKNOWN_SIZE = 256


class Roles(NamedTuple):
    """What the C does not tell of its functions, which go by name."""

    # They use a plain pointer under whichever bank is in force. So an access in one is judged only
    # if it is to an object whose address that function does not take.
    unchecked: Container[str]
    resident: Mapping[str, tuple[str, ...]]  # the banks that each runs from, and so has in view
    keeping: Container[str]  # other files rely on them to keep every bank
    leaving: Mapping[str, tuple[str, ...]]  # or to end on these selectors
    shadows: Container[str]  # the variables in which a selector may keep the number of its bank
    inlined: Container[str]  # the names of the selects that become stores


def facts_of(unit: Unit, assumed: Assumptions, target: Target, roles: Roles) -> Facts:
    return _Reader(unit, assumed, target, roles).facts()


class _Reader:
    def __init__(self, unit: Unit, assumed: Assumptions, target: Target, roles: Roles) -> None:
        self._unit, self._assumed, self._target, self._roles = unit, assumed, target, roles
        self._types = pointer_types(unit, assumed.followed)
        self._layouts = Layouts(frozenset(assumed.windows), target.family, self._types)
        statics = [each for statement in unit.statics for each in statement.declarators]
        self._initial = initial_nodes(unit)
        named = (node.symbol for node in (*unit.nodes(), *self._initial) if node.symbol)
        declared = (s for f in unit.functions.values() for s in (f.symbol, *_locals(f)))
        self._symbols = dict.fromkeys((*named, *declared, *(each.symbol for each in statics)))
        calls = ((f, call.callee) for f in unit.functions.values() for call in f.calls)
        self._called = {callee.name for f, callee in calls if callee and callee is not f.symbol}
        self._casts = Casts(unit, self._layouts)
        self._sites = Sites(assumed, self._layouts, self._types)
        self._shadows = Shadows(unit, assumed, roles.shadows, roles.inlined)

    def facts(self) -> Facts:
        unit, assumed, target = self._unit, self._assumed, self._target
        functions = [s for s in self._symbols if s.type.shape is Shape.FUNCTION]
        variables = [s for s in self._symbols if s.type.shape is not Shape.FUNCTION]
        lasting = [s for s in variables if s.storage in (Storage.STATIC, Storage.EXTERN)]
        # The machine remembers what other locals hold, which tells more than their types.
        typed = [s for s in variables if _is_typed(s)]
        automatic = {
            label_of(s) for s in variables if s.storage is Storage.AUTO and not _is_typed(s)
        }
        for function in unit.functions.values():
            inner = (s for part in expanded(unit, function)[1:] for s in _locals(part))
            automatic.update(f"_{function.name}_{symbol.name}$" for symbol in inner)
        found = [(label_of(s), self._layouts.region(self._type(s))) for s in typed]
        regions = dict(found)
        # Two locals of one name cannot be told apart in the assembly.
        unclear = {label for label, region in found if region != regions[label]}
        registers = {
            place: tuple(w for w in dict.fromkeys(assumed.windows.values()) if w in windows)
            for place, windows in assumed.registers.items()
        }
        places: dict[Place, tuple[str, ...]] = {
            place: windows for place, windows in registers.items() if isinstance(place, int)
        }
        for symbol in lasting:
            if own := registers.get(symbol.name if symbol.value is None else symbol.value):
                places[label_of(symbol)] = own
        callees = {
            f"_{symbol.name}": self._callee(symbol)
            for symbol in functions
            if not symbol.name.startswith("__builtin_")
        }
        bodies = {f"_{name}": self._body(function) for name, function in unit.functions.items()}
        selectors = {s: unit.functions[s] for s in assumed.windows if s in unit.functions}
        names = {space.selector: space.name for space in reversed(unit.spaces.values())}
        return Facts(
            unit.tokens.source,
            target.port,
            target.family,
            dict(assumed.windows),
            names,
            {selector: Need((selector,), name) for selector, name in names.items()},
            {name: tuple(_stores(function)) for name, function in selectors.items()},
            places,
            {
                label: region
                for label, region in regions.items()
                if any(region) and label not in unclear and label not in automatic
            },
            tuple(self._layouts.table),
            frozenset((*regions, *self._shared_locals())),
            callees,
            bodies,
            Body(opaque=any(function.symbol.inline for function in selectors.values())),
            target.reentrant,
            target.banked_calls,
        )

    def _type(self, symbol: Symbol) -> Type:
        return self._types.get(symbol, symbol.type)

    def _shared_locals(self) -> Iterator[str]:
        for function in self._unit.functions.values():
            for symbol in (s for f in expanded(self._unit, function) for s in _locals(f)):
                if _is_shared(symbol):
                    yield f"_{function.name}_{symbol.name}$"
            for number, symbol in enumerate(function.parameters, 1):
                if _is_shared(symbol):
                    yield f"_{function.name}_PARM_{number}"

    def _is_banked(self, symbol: Symbol) -> bool:
        return symbol.has("__banked") or (
            self._assumed.banked_calls and not symbol.has("__nonbanked")
        )

    def _is_direct(self, symbol: Symbol) -> bool:
        return not (symbol.has("__naked") or self._is_banked(symbol))

    def _callee(self, symbol: Symbol) -> Callee:
        own, assumed, parameter = symbol.type, self._assumed, self._layouts.parameter
        implied = ["__banked"] * self._is_banked(symbol) + ["__reentrant"] * self._target.reentrant
        types = own.parameters
        body = self._unit.functions.get(symbol.name)
        if types and body:
            types = tuple(map(self._types.get, body.parameters, types))
        signature = Signature(
            None if types is None else tuple(map(parameter, types)),
            None if own.inner.shape is Shape.VOID else parameter(own.inner),
            own.variadic,
            (*own.attributes, *implied),
        )
        direct = self._is_direct(symbol)
        leaves = tuple(s for s in assumed.leaves.get(symbol.name, ()) if s in assumed.windows)
        keeps = direct and symbol.name in assumed.keeps
        returned = returned_parameter(body) if body else None
        return Callee(signature, direct, symbol.noreturn, keeps, leaves if direct else (), returned)

    def _body(self, function: Function) -> Body:
        symbol, assumed, parts = function.symbol, self._assumed, expanded(self._unit, function)
        exposed = [s for f in parts for s in _locals(f) if s.storage is Storage.AUTO]
        sizes = [size_of(s.type) for s in exposed if s.address_taken or not s.type.is_scalar]
        nodes = [node for f in parts for node in f.nodes]
        sizes += [size_of(node.type) for node in nodes if node.op is Op.COMPOUND]
        name, roles, exempt = function.name, self._roles, None
        if any(f.name in roles.unchecked for f in parts) or self._casts.mislead(parts):
            exempt = frozenset(addresses_taken(nodes + self._initial))
        return Body(
            symbol.is_private and self._is_direct(symbol) and function.name in self._called,
            any(call.callee is None for f in parts for call in f.calls),
            max((size or _UNKNOWN_SIZE for size in sizes), default=0),
            exempt,
            any(f.name in assumed.windows or f.name in assumed.keeps for f in parts[1:]),
            self._sites.of(parts),
            self._shadows.calls_before(parts),
            resident=roles.resident.get(name, ()),
            keeps=tuple(dict.fromkeys(assumed.windows.values())) * (name in roles.keeping),
            leaves=tuple(each for each in roles.leaving.get(name, ()) if each in assumed.windows),
        )


def _locals(function: Function) -> list[Symbol]:
    return [*function.parameters, *(each.symbol for each in function.declarators)]


def _is_typed(symbol: Symbol) -> bool:
    is_exposed = symbol.storage is Storage.AUTO and symbol.address_taken
    return is_exposed or symbol.storage in (Storage.STATIC, Storage.EXTERN)


def _is_shared(symbol: Symbol) -> bool:
    own = symbol.type
    return symbol.address_taken or own.volatile or symbol.storage is not Storage.AUTO


def _stores(selector: Function) -> Iterator[Store]:
    for node in selector.nodes:
        if node.op in STORES:
            lvalue, value = node.operands[0], node.operands[-1].value
            places: list[Place] = [label_of(lvalue.symbol)] if lvalue.symbol else []
            if isinstance(address := register_of(lvalue), int):
                places.append(address)
            exact = value is not None and lvalue.type.name not in ("_Bool", "__bit")
            yield Store(tuple(places), (value or 0) & 0xFF if exact else None)
