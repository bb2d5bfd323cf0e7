"""Has an interrupt handler put windows back as it found them.

    { work(); }        { unsigned char saved = BANK; { work(); } BANK = saved; }

The same store goes before each `return`.
"""

from collections.abc import Sequence

from sdcc_pcsp.emit.c.text import Patch, Piece
from sdcc_pcsp.frontend.tree import Unit
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.ir.points import InsertionPoint, Position
from sdcc_pcsp.passes.selects.placement import FunctionPlacement
from sdcc_pcsp.target.windows import Window

SAVED = "__pcsp_saved"


def restore(windows: Sequence[Window]) -> str:
    writes = (w.write.replace("{bank}", f"{SAVED}{n}") for n, w in enumerate(windows))
    return " ".join(f"{write};" for write in writes)


def guard(body: list[Piece], placed: FunctionPlacement, windows: Sequence[Window]) -> list[Piece]:
    save = "".join(f"unsigned char {SAVED}{n} = ({w.read}); " for n, w in enumerate(windows))
    end = InsertionPoint(Position.AFTER, placed.function.body)
    # SDCC would warn of a store that cannot be reached.
    ends_there = any(operation.point == end for _, _, operation in placed.operations())
    return [f"{{ {save}", *body, f" {restore(windows) if ends_there else ''} }}"]


def widen_saves(emitted: Unit) -> list[Patch]:
    """A model's `read` is text, so its type is not known until the result has been parsed."""
    handlers = (f for f in emitted.functions.values() if f.symbol.has("__interrupt"))
    return [
        Patch(statement.first, saved.name - 1, [saved.init.type.name])
        for handler in handlers
        for statement in handler.body.body
        for saved in statement.declarators
        if saved.symbol.name.startswith(SAVED) and saved.init
        if saved.init.type.shape is Shape.INTEGER and saved.init.type.size > 1
    ]
