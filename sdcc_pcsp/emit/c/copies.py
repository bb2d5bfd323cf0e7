"""Turns a large struct assignment between banks into a call of a loop, before selects are placed.

    big1 = big0;        copy((bank1 char *)&big1, (bank0 char *)&big0, sizeof big1);

A struct crosses from one bank of a window to another through unbanked memory. A small one goes
through a temporary of its own type, but the stack or the direct RAM has no room for a large one.
The loop is reentrant, so that it takes no static RAM and an interrupt handler may share it.
"""

from sdcc_pcsp.analysis.spaces import AddressSpaces
from sdcc_pcsp.emit.c.declarations import Declarations
from sdcc_pcsp.emit.c.text import Patch, Piece, copy, write
from sdcc_pcsp.frontend import types
from sdcc_pcsp.frontend.tree import Expr, Op, Unit
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.target.ports import Target

LARGEST_WHOLE = 8
CHUNK = 8

_EACH = "for (__pcsp_i = 0; __pcsp_i != __pcsp_n; __pcsp_i++)"
_LOOP = (
    f"unsigned char __pcsp_buffer[{CHUNK}], __pcsp_n, __pcsp_i;"
    f" do {{ __pcsp_n = __pcsp_left < {CHUNK} ? __pcsp_left : {CHUNK};"
    f" {_EACH} __pcsp_buffer[__pcsp_i] = *__pcsp_from++;"
    f" {_EACH} *__pcsp_to++ = __pcsp_buffer[__pcsp_i];"
    " } while (__pcsp_left -= __pcsp_n);"
)


def expand_large_copies(unit: Unit, spaces: AddressSpaces, target: Target) -> str | None:
    """The unit's text with such copies as calls; None if it has none."""
    tokens, patches = unit.tokens, []
    reentrant = " __reentrant" if target.family in ("mcs51", "hc08") else ""
    copiers: dict[tuple[str, str], str] = {}  # by the types of their pointers
    for function in unit.functions.values():
        definitions: list[Piece] = []
        exprs = (expr for statement in function.statements for expr in statement.discarded())
        for expr in (expr for expr in exprs if _is_large_copy(expr, spaces)):
            sides = expr.operands[0], expr.operands[1].operands[0]
            key = to, origin = _byte_pointer(unit, sides[0]), _byte_pointer(unit, sides[1])
            if key not in copiers:
                copiers[key] = f"__pcsp_copy{len(copiers)}"
                definitions.append(
                    f"static void {copiers[key]}({to}__pcsp_to, {origin}__pcsp_from,"
                    f" unsigned int __pcsp_left){reentrant} {{ {_LOOP} }} "
                )
            left, right = (copy(tokens, side.first, side.last) for side in sides)
            call: list[Piece] = [
                f"{copiers[key]}(({to})&(",
                left,
                f"), ({origin})&(",
                right,
                "), sizeof(",
            ]
            patches.append(Patch(expr.first, expr.last, [*call, left, "))"]))
        if definitions:
            first = function.first
            patches.append(Patch(first, first, [*definitions, copy(tokens, first, first)]))
    return write(tokens, patches) if patches else None


def _is_large_copy(expr: Expr, spaces: AddressSpaces) -> bool:
    if expr.op is not Op.ASSIGN or expr.type.shape is not Shape.RECORD:
        return False
    target, value = expr.operands
    if value.op is not Op.LOAD:
        return False
    to, source = (spaces.bank_of(lvalue.type.space) for lvalue in (target, value.operands[0]))
    clash = to and source and to != source and to.window == source.window
    return bool(clash) and (types.size_of(expr.type) or LARGEST_WHOLE + 1) > LARGEST_WHOLE


def _byte_pointer(unit: Unit, lvalue: Expr) -> str:
    pointer = types.pointer_to(types.UCHAR.qualified_like(lvalue.type))
    return Declarations(unit.tokens).declare(pointer, "", lvalue.first)
