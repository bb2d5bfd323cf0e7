"""Takes the named address spaces out of C, so that SDCC adds no selects of its own."""

import re
from collections.abc import Container

from sdcc_pcsp.emit.c.anchors import anchors
from sdcc_pcsp.emit.c.assignments import value_casts
from sdcc_pcsp.emit.c.barriers import guard_calls
from sdcc_pcsp.emit.c.bool_fields import bool_fields
from sdcc_pcsp.emit.c.byte_casts import byte_casts
from sdcc_pcsp.emit.c.confirmations import Confirmations
from sdcc_pcsp.emit.c.guards import widen_saves
from sdcc_pcsp.emit.c.text import Patch, Piece, copy, write
from sdcc_pcsp.frontend.tokens import Tokens
from sdcc_pcsp.frontend.tree import Unit
from sdcc_pcsp.target.ports import Target

_DECLARATION = re.compile(r"\b__addressmod\s+[\w$]+\s+(?:const\s+)?([\w$]+)\s*;")


def erase(
    unit: Unit, target: Target, switching: Container[str], shadows: Container[str]
) -> tuple[str, str]:
    """The text as people would read it, and the same with confirmations for SDCC.

    `_Generic` could tell banks apart and no longer can, so each is replaced by its choice.
    `switching` names the functions that are called to put a bank in force.
    """
    tokens = unit.tokens
    made_const = _made_const(unit, target)
    patches = anchors(unit, target, shadows) + widen_saves(unit)
    patches += guard_calls(unit, target, switching)
    patches += byte_casts(unit)
    patches += bool_fields(unit) if target.release.extends_bool_fields else ()
    patches += [Patch(*span, []) for span in unit.space_declarations]
    since = dict(zip(unit.spaces, (span.last for span in unit.space_declarations), strict=True))
    for index, value in enumerate(tokens.values):
        if value in since and index > since[value]:
            patches.append(Patch(index, index, ["const" if value in made_const else " "]))
    patches += [
        Patch(end, end, [f"{tokens.values[end]} {memory} "]) for end, memory in unit.typeofs.items()
    ]
    confirmations, plain, confirmed = Confirmations(unit), [], []
    for whole, chosen, operand in unit.selections:
        choice: list[Piece] = ["(", copy(tokens, *chosen), ")"]
        plain.append(Patch(*whole, choice))
        confirmed.append(
            Patch(*whole, confirmations.around(choice, operand) if operand else choice)
        )
    for node, types in value_casts(unit):
        span = node.first, node.last
        cast: list[Piece] = [f"{types}(", copy(tokens, *span), ")"]
        plain.append(Patch(*span, cast))
        # Only the integer type of an enum is a guess.
        confirmed.append(Patch(*span, confirmations.around(cast, node) if node.type.tag else cast))
    confirmed += confirmations.patches()
    return write(tokens, patches + plain), write(tokens, patches + confirmed)


def _made_const(unit: Unit, target: Target) -> set[str]:
    """The const spaces whose objects have to be const, though they are not declared so.

    SDCC would put an initial value elsewhere. On mcs51 `const` also moves an object to code
    memory, where the files that only use it must look for it too.
    """
    defined = [d for statement in unit.statics for d in statement.declarators]
    types = [d.symbol.type for d in defined if d.init]
    if target.family == "mcs51":
        used = [n.symbol for n in unit.nodes() if n.symbol]
        used += [n.symbol for d in defined if d.init for n in d.init.walk() if n.symbol]
        types += [s.type for s in (*used, *(d.symbol for d in defined)) if not s.type.memory]
    return {own.space.name for own in types if own.space and own.space.const and not own.const}


def erase_unparsed(text: str, source: str) -> str:
    """The same for text that may not be valid C, so that SDCC can say what is wrong with it."""
    names = set(_DECLARATION.findall(text))
    text = _DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), text)
    tokens = Tokens(text, source, balanced=False)
    return write(tokens, [Patch(i, i, [" "]) for i, v in enumerate(tokens.values) if v in names])
