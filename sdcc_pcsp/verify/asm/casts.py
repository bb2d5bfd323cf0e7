"""Finds the functions in which C gives an address another meaning, which assembly cannot show.

    *(bank1 char *)&in_bank0            needs bank 1, though the assembly names `_in_bank0`
    ((struct other *)&list)->next       is not the pointer that `list` has at that offset
    other[(unsigned)&in_bank0]          adds two addresses, of which the assembly names one

An address that only becomes a plain pointer still means its object.
"""

from collections.abc import Iterator, Sequence

from sdcc_pcsp.frontend.conversions import Conversion, conversions
from sdcc_pcsp.frontend.lvalues import origin_of
from sdcc_pcsp.frontend.tree import Expr, Function, Op, Unit
from sdcc_pcsp.frontend.types import Shape, Type
from sdcc_pcsp.verify.asm.facts import Region
from sdcc_pcsp.verify.asm.followed import returned_parameter
from sdcc_pcsp.verify.asm.layouts import Layouts


class Casts:
    def __init__(self, unit: Unit, layouts: Layouts) -> None:
        self._unit, self._layouts = unit, layouts
        self._changes: dict[Expr, tuple[Region, Region]] = {}  # by the value that is converted
        self._numbers: set[Expr] = set()  # the pointers that become integers
        for conversion in conversions(unit):
            if _may_be_address(conversion):
                if conversion.target.shape is Shape.INTEGER:
                    self._numbers.add(conversion.value)
                old, new = self._behind(conversion.value.type), self._behind(conversion.target)
                if old != new:
                    self._changes[conversion.value] = old, new

    def mislead(self, functions: Sequence[Function]) -> bool:
        """`functions` are one and those that are expanded in it."""
        nodes = {node for function in functions for node in function.nodes}
        if any(self._may_pun(node) for node in nodes):
            return True
        values = nodes.intersection(self._changes) | nodes & self._numbers
        values = values and values.difference(*(_passed_on(self._unit, f) for f in functions))
        if values & self._numbers:
            return True
        changes = [self._changes[value] for value in values]
        lost = {old.bank for old, new in changes if old.bank and old.bank != new.bank}
        gained = {new.bank for old, new in changes if new.bank and old.bank != new.bank}
        is_retyped = any(old.layout and old.layout != new.layout for old, new in changes)
        return is_retyped or bool(lost and gained and len(lost | gained) > 1)

    def _may_pun(self, node: Expr) -> bool:
        """Whether it names a pointer into a bank, or what holds one, in a union."""
        tag = node.operands[0].type.tag if node.op is Op.MEMBER else None
        return bool(tag and tag.keyword == "union" and self._layouts.region(node.type).layout)

    def _behind(self, own: Type) -> Region:
        return self._layouts.region(own.inner) if own.shape is Shape.POINTER else Region()


def _may_be_address(conversion: Conversion) -> bool:
    target, value, _ = conversion
    is_tested = target.shape is Shape.VOID or target.name == "_Bool"
    return (
        value.value is None and not is_tested and Shape.POINTER in (target.shape, value.type.shape)
    )


def _passed_on(unit: Unit, function: Function) -> Iterator[Expr]:
    """The values that are converted only to be arguments. A result is known by its own type."""
    for call in function.calls:
        is_expanded = call.callee and (
            call.callee.inline or call.callee.name.startswith("__builtin")
        )
        body = unit.callee(call)
        comes_back = body and returned_parameter(body) is not None
        for value in () if is_expanded or comes_back else call.operands[1:]:
            yield value
            while (value := origin_of(value)).op is Op.CAST:
                yield (value := value.operands[0])
