"""Masks a `_Bool` bit-field, which newer releases of SDCC read with a sign.

    if (enemy.alive == true)        if ((enemy.alive & 1) == true)

SDCC gets the plain condition right, by testing for zero instead. After a select and a comma it
compares in earnest, and finds -1.
"""

from collections.abc import Iterator

from sdcc_pcsp.emit.c.text import Patch, copy
from sdcc_pcsp.frontend.temporaries import bitfield_of
from sdcc_pcsp.frontend.tree import Op, Unit


def bool_fields(unit: Unit) -> Iterator[Patch]:
    for parent in unit.nodes():
        for node in parent.operands if parent.op in (Op.BINARY, Op.ASSIGN, Op.COMMA) else ():
            if node.op is Op.LOAD and (field := bitfield_of(node)) and field.name == "_Bool":
                span = node.first, node.last
                yield Patch(*span, ["(", copy(unit.tokens, *span), " & 1)"])
