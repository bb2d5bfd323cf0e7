"""The values of objects that keep their initialisers, such as tables of pages or functions."""

from collections.abc import Callable

from sdcc_pcsp.frontend.lvalues import root_of
from sdcc_pcsp.frontend.tree import Expr, Op
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.lint.pre_analysis import PreAnalysis
from sdcc_pcsp.lint.program import Object, TranslationUnit
from sdcc_pcsp.lint.values import Address, Range, Value
from sdcc_pcsp.target.segments import is_constant


def fixed_values(
    pre: PreAnalysis, file: TranslationUnit, lvalue: Expr, index_range: Callable[[Expr], Range]
) -> list[Value]:
    """Every value that a load may give, or none if the object can change."""
    symbol = root_of(lvalue).symbol
    found = pre.program.object(file, symbol) if symbol else None
    if found is None or found.init is None or not _is_fixed(pre, found, lvalue):
        return []
    parts = _parts(lvalue, found.init, index_range)
    return list(dict.fromkeys(initial_value(pre, found.file, part) for part in parts))


def _is_fixed(pre: PreAnalysis, found: Object, lvalue: Expr) -> bool:
    symbol = found.symbol
    if symbol.type.volatile or is_constant(symbol):
        return not symbol.type.volatile
    if found.var in pre.written:
        return False
    return symbol.is_private or lvalue.type.inner.shape is Shape.FUNCTION


def _parts(lvalue: Expr, init: Expr, index_range: Callable[[Expr], Range]) -> list[Expr]:
    if lvalue.op is Op.NAME:
        return [init]
    whole = lvalue.operands[0]
    if lvalue.op is Op.DEREF and (whole.op is not Op.ADDRESS or len(lvalue.operands) < 2):
        return []
    lists = _parts(whole.operands[0] if lvalue.op is Op.DEREF else whole, init, index_range)
    if any(each.op is not Op.LIST or each.text for each in lists):
        return []
    if lvalue.op is Op.DEREF:
        wanted, length = index_range(lvalue.operands[1]), whole.operands[0].type.length
        if any(len(each.operands) != length for each in lists):
            return []
        return [part for each in lists for n, part in enumerate(each.operands) if wanted.has(n)]
    names = [field.name for field in (whole.type.tag.members or ())] if whole.type.tag else []
    if lvalue.text not in names or any(len(each.operands) != len(names) for each in lists):
        return []
    return [each.operands[names.index(lvalue.text)] for each in lists]


def initial_value(pre: PreAnalysis, file: TranslationUnit, init: Expr) -> Value:
    while init.op is Op.CAST and init.value is None:
        init = init.operands[0]
    if init.op is not Op.ADDRESS:
        return init.value
    root = root_of(init.operands[0])
    if root.symbol and root.type.shape is Shape.FUNCTION:
        routine = pre.program.routine(file, root.symbol)
        return Address(None, routine) if routine else None
    if root.symbol:
        place = pre.areas.of_object(pre.program.object(file, root.symbol))
    else:
        place = pre.areas.of_string(file, None) if root.op is Op.STRING else None
    return place and Address(place)
