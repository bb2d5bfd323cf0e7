"""What makes a selector cheaper than a plain call: the registers it keeps, or a body to inline."""

import re
from typing import NamedTuple

from sdcc_pcsp.analysis.spaces import AddressSpaces
from sdcc_pcsp.frontend.lvalues import register_of
from sdcc_pcsp.frontend.tree import Expr, Function, Kind, Op, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape, Type

MOST_STORES = 2  # the register, and perhaps a shadow of it
_HOLD_VALUES = ("b", "c", "d", "e")  # the registers that SDCC keeps variables in across a call
_DIRECT_MEMORY = ("__sfr", "__data")
_CHANGES_THE_CALL = ("__banked", "__naked", "__critical", "__using", "__interrupt")


class ConstantStore(NamedTuple):
    """A constant written to a byte: a variable or register, or an address."""

    type: Type
    symbol: Symbol | None
    address: int | None
    value: int

    @property
    def direct(self) -> bool:
        return self.type.memory in _DIRECT_MEMORY


class Selector(NamedTuple):
    preserved: int = 0  # bytes of registers that need no saving round it
    stores: tuple[ConstantStore, ...] = ()  # all that it does, if it is simple enough to inline

    def inlines_in(self, function: Function) -> bool:
        """Whether the names in its stores mean the same inside a function."""
        symbols = [store.symbol for store in self.stores if store.symbol]
        return bool(self.stores) and all(map(function.can_name, symbols))


def study_selectors(unit: Unit, spaces: AddressSpaces) -> dict[str, Selector]:
    return {
        name: Selector(_preserved(unit.lookup(name)), _stores(unit.functions.get(name)))
        for name in spaces.by_selector
    }


def _preserved(symbol: Symbol | None) -> int:
    attributes = symbol.type.attributes if symbol else ()
    listed = " ".join(a for a in attributes if a.startswith("__preserves_regs"))
    return len(set(re.findall(r"\w+", listed)).intersection(_HOLD_VALUES))


def _stores(function: Function | None) -> tuple[ConstantStore, ...]:
    if function is None or any(map(function.symbol.has, _CHANGES_THE_CALL)):
        return ()
    exprs: list[Expr] = []
    for statement in function.statements:
        once = statement.kind is Kind.DO and statement.expr and statement.expr.value == 0
        if statement.kind not in (Kind.BLOCK, Kind.EXPRESSION) and not once:
            return ()
        if statement.kind is Kind.EXPRESSION and (expr := statement.expr):
            exprs += expr.operands if expr.op is Op.COMMA else [expr]
    stores = [store for expr in exprs if (store := _store(expr))]
    return tuple(stores) if len(stores) == len(exprs) <= MOST_STORES else ()


def _store(expr: Expr) -> ConstantStore | None:
    if expr.op is not Op.ASSIGN or expr.text != "=" or expr.operands[1].value is None:
        return None
    target, value = expr.operands[0], expr.operands[1].value
    own = target.type._replace(tag=None)
    if own.shape is not Shape.INTEGER or own.size != 1 or own.space or own.bits:
        return None
    if target.symbol:
        return None if target.symbol.owner else ConstantStore(own, target.symbol, None, value)
    literal = target.op is Op.DEREF and target.operands[0].value is not None
    address = register_of(target) if literal and own.volatile else None
    return ConstantStore(own, None, address, value) if isinstance(address, int) else None
