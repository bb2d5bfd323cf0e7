"""Has a function put windows back as it found them.

    { work(); }        { unsigned char saved = BANK; { work(); } BANK = saved; }

The same store goes before each `return`, once its value has been worked out. An interrupt handler
gets its guard with its selects. Common code gets it before they are placed, since its callers in
the file must know that it leaves them no bank.
"""

from collections.abc import Iterable

from sdcc_pcsp.emit.c.declarations import Declarations
from sdcc_pcsp.emit.c.text import Patch, Piece, copy, write
from sdcc_pcsp.emit.handoff import BARRIER
from sdcc_pcsp.frontend.tree import Function, Kind, Stmt, Unit
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.ir.flow import control_flow
from sdcc_pcsp.ir.points import InsertionPoint, Position
from sdcc_pcsp.passes.selects.restoring import Restores

SAVED = "__pcsp_saved"
VALUE = "__pcsp_value"


def save(restores: Restores) -> str:
    reads = enumerate(each.read for each in restores)
    return "".join(f"unsigned char {SAVED}{n} = ({read}); " for n, read in reads if read)


def restore(restores: Restores) -> str:
    writes = (each.write.replace("{bank}", f"{SAVED}{n}") for n, each in enumerate(restores))
    return " ".join(f"{write};" for write in writes)


def restore_after_loads(restores: Restores) -> str:
    """A volatile store alone would not keep SDCC from moving an ordinary load past it."""
    return f"{BARRIER}(); {restore(restores)}"


def guard_body(function: Function, body: list[Piece], restores: Restores) -> list[Piece]:
    """`body` has the restores of its `return` statements already."""
    points = (e.operation.point for e in control_flow(function).payloads if e and e.operation)
    # SDCC would warn of a store that cannot be reached.
    ends_there = InsertionPoint(Position.AFTER, function.body) in points
    is_handler = function.symbol.has("__interrupt")
    ending = restore(restores) if is_handler else restore_after_loads(restores)
    return [f"{{ {save(restores)}", *body, f" {ending * ends_there} }}"]


def guard(
    function: Function, restores: Restores, unit: Unit, declarations: Declarations
) -> list[Patch]:
    tokens, body, result = unit.tokens, function.body, function.symbol.type.inner.unqualified()
    put_back, patches = restore_after_loads(restores), []
    for statement in (each for each in function.statements if each.kind is Kind.RETURN):
        pieces: list[Piece] = [f"{{ {put_back} return; }}"]
        if expr := statement.expr:
            value = copy(tokens, expr.first, expr.last)
            pieces = ["{ ", value, f"; {put_back} return; }}"]
            if result.shape is not Shape.VOID:
                held = declarations.declare(result, VALUE, statement.first)
                pieces = [f"{{ {held} = (", value, f"); {put_back} return {VALUE}; }}"]
        patches.append(Patch(statement.first, statement.last, pieces))
    whole = guard_body(function, [copy(tokens, body.first, body.last)], restores)
    return [*patches, Patch(body.first, body.last, whole)]


def split_return(statement: Stmt, unit: Unit) -> Patch:
    """`return f();` as `{ f(); return; }`, so that the bank can be put back between the two."""
    value = copy(unit.tokens, statement.first + 1, statement.last)
    return Patch(statement.first, statement.last, ["{ ", value, " return; }"])


def split_returns(handlers: Iterable[Function], unit: Unit) -> str | None:
    """The text, if one that has no result returns an expression."""
    void = (f for f in handlers if f.symbol.type.inner.shape is Shape.VOID)
    returns = (s for f in void for s in f.statements if s.kind is Kind.RETURN and s.expr)
    patches = [split_return(each, unit) for each in returns]
    return write(unit.tokens, patches) if patches else None


def widen_saves(emitted: Unit) -> list[Patch]:
    """A model's `read` is text, so its type is not known until the result has been parsed."""
    return [
        Patch(statement.first, saved.name - 1, [saved.init.type.name])
        for function in emitted.functions.values()
        for statement in function.body.body
        for saved in statement.declarators
        if saved.symbol.name.startswith(SAVED) and saved.init
        if saved.init.type.shape is Shape.INTEGER and saved.init.type.size > 1
    ]
