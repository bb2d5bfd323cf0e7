"""Finds the expressions that SDCC's parser folds away together with any select inside them.

    (select0(), u >= 0) ? a : b        a
    (select0(), c) ? a : a             a

It drops the condition of a `?:` whose outcome or value it knows, and the left side of a comma
whose right side is a constant, calls and all. Nothing may rely on a select in such a place.
"""

from collections.abc import Hashable

from sdcc_pcsp.frontend.constants import COMPARISONS
from sdcc_pcsp.frontend.temporaries import bitfield_of
from sdcc_pcsp.frontend.tree import LOOPS, Expr, Function, Kind, Op
from sdcc_pcsp.frontend.types import Shape, width_of

_IDENTITIES = {"+": 0, "-": 0, "|": 0, "^": 0, "<<": 0, ">>": 0, "*": 1, "/": 1}
_BOOLEANS = ("_Bool", "__bit")


def foldable(function: Function) -> set[Expr]:
    """The `?:`s and commas of a function that may lose a part."""
    nodes = function.nodes
    if not any(node.op in (Op.CONDITIONAL, Op.COMMA) for node in nodes):
        return set()
    truths = _used_as_truths(function, nodes)
    known: set[Expr] = set()  # SDCC may work out the value
    found = set()
    for node in reversed(nodes):
        if _may_be_known(node, known):
            known.add(node)
        if node.op is Op.COMMA and node in known:
            found.add(node)
        elif node.op is Op.CONDITIONAL:
            test, yes, no = node.operands
            settled = test in known and (test.op is not Op.LITERAL or node in known)
            if settled or _alike(yes, no, as_truths=node in truths):
                found.add(node)
    return found


def _may_be_known(node: Expr, known: set[Expr]) -> bool:
    if node.value is not None or node.op in (Op.LITERAL, Op.CONSTANT):
        return True
    if node.op is Op.COMMA:
        return node.operands[-1] in known
    if node.op is Op.CONDITIONAL:
        test, yes, no = (operand in known for operand in node.operands)
        return (test and (yes or no)) or (yes and _alike(*node.operands[1:], as_truths=False))
    if node.op not in (Op.UNARY, Op.BINARY, Op.CAST, Op.LOGICAL):
        return False
    return known.issuperset(node.operands) or (node.op is Op.BINARY and _is_out_of_range(node))


def _is_out_of_range(binary: Expr) -> bool:
    """A comparison or a shift that the type of its variable operand may decide."""
    variable, constant = sorted(binary.operands, key=lambda operand: operand.value is not None)
    if constant.value is None or binary.text not in (*COMPARISONS, "<<", ">>"):
        return False
    own = variable.type
    if own.shape is not Shape.INTEGER:
        return False
    if bitfield_of(variable):
        return True
    truth = own.name in _BOOLEANS or variable.op is Op.LOGICAL or variable.text in COMPARISONS
    bits = 1 if truth else width_of(own)
    if binary.text in ("<<", ">>"):
        return constant is binary.operands[1] and constant.value >= bits
    least = -(1 << bits - 1) if own.signed and not truth else 0
    most = least + (1 << bits) - 1
    if binary.text in ("==", "!="):
        return not least <= constant.value <= most
    # `u > 0` and `u <= 0` still depend on u, but `u >= 0` and `u < 0` do not.
    splits_below = (binary.text in ("<", ">=")) == (constant is binary.operands[1])
    return not least <= constant.value - splits_below < most


def _alike(yes: Expr, no: Expr, *, as_truths: bool) -> bool:
    if yes.value is not None and no.value is not None:
        return bool(yes.value) == bool(no.value) if as_truths else yes.value == no.value
    pending = [(yes, no)]
    for pair in pending:
        one, other = map(_simplified, pair)
        if _label(one) != _label(other):
            return False
        pending += zip(one.operands, other.operands, strict=True) if one.value is None else ()
    return True


def _label(node: Expr) -> Hashable:
    own = (node.op, node.text, node.symbol, len(node.operands))
    return own if node.value is None else node.value


def _simplified(node: Expr) -> Expr:
    """Without the casts and the operations that change nothing."""
    while node.value is None:
        if node.op is Op.CAST or (node.op is Op.UNARY and node.text == "+"):
            node = node.operands[0]
        elif node.op is Op.BINARY and node.text in _IDENTITIES:
            others = [o for o in node.operands if o.value != _IDENTITIES[node.text]]
            if len(others) != 1:
                break
            node = others[0]
        else:
            break
    return node


def _used_as_truths(function: Function, nodes: list[Expr]) -> set[Expr]:
    """`nodes` has parents first."""
    truths = {s.expr for s in function.statements if s.expr and s.kind in (Kind.IF, *LOOPS)}
    for node in nodes:
        passed_on = node in truths and node.op in (Op.CONDITIONAL, Op.COMMA)
        if passed_on or node.op is Op.LOGICAL or node.text == "!" or node.type.name in _BOOLEANS:
            truths.update(node.operands)
        elif node.op is Op.CONDITIONAL:
            truths.add(node.operands[0])
    return truths
