"""Spells the address of an lvalue so that SDCC gets it right.

    &p[i].path[j]        ((p + i)->path + j)

In an argument of a nested call, SDCC 4.2 for mcs51 takes `&p[i]` for a pointer to internal RAM.
So it does under one cast, but not under two.
"""

from sdcc_pcsp.emit.c.text import Piece, copy
from sdcc_pcsp.frontend.lvalues import root_of
from sdcc_pcsp.frontend.tokens import Tokens
from sdcc_pcsp.frontend.tree import Expr, Op
from sdcc_pcsp.target.ports import Target


def address_of(lvalue: Expr, tokens: Tokens) -> list[Piece]:
    if lvalue.op is not Op.DEREF or (lvalue.text and not _is_indirect(lvalue)):
        return ["(&", *_place(lvalue, tokens), ")"]
    pointer, *index = lvalue.operands
    decays = pointer.op is Op.ADDRESS and not pointer.text
    pieces = _place(pointer.operands[0], tokens) if decays else whole(pointer, tokens)
    return ["(", *pieces, " + ", *whole(index[0], tokens), ")"] if index else pieces


def cast_to(pointer: str, target: Target) -> str:
    """What goes before an address that the program has spelled itself."""
    return f"({pointer})" * (2 if target.family == "mcs51" else 1)


def whole(node: Expr, tokens: Tokens) -> list[Piece]:
    return ["(", copy(tokens, node.first, node.last), ")"]


def _place(lvalue: Expr, tokens: Tokens) -> list[Piece]:
    if not _is_indirect(lvalue):
        return whole(lvalue, tokens)
    if lvalue.op is Op.MEMBER:
        return ["(", *address_of(lvalue.operands[0], tokens), f"->{lvalue.text})"]
    return ["(*", *address_of(lvalue, tokens), ")"]


def _is_indirect(lvalue: Expr) -> bool:
    return root_of(lvalue).op is Op.DEREF
