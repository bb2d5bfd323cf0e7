"""Has SDCC confirm, in the same compile, each type that we relied on.

    t = a * SCALE;        _Generic(_Generic(a * 1000, int: 0) + ..., default: t) = a * SCALE;

The type of a temporary is worked out from the types of its operands, by C's rules. But SDCC's
types for enums, constants, bit-fields and `typeof` are its own, and change between releases. So
each operand goes into a `_Generic` that has no association for any type but the one we expect.

That is an error, where a failed `_Static_assert` is only a warning. It also stands in the
expression itself, where each name means what it should, and it generates no code.
"""

from collections.abc import Iterable, Iterator

from sdcc_pcsp.emit.c.declarations import Declarations
from sdcc_pcsp.emit.c.guards import SAVED
from sdcc_pcsp.emit.c.text import Patch, Piece, copy, write
from sdcc_pcsp.frontend import types
from sdcc_pcsp.frontend.expressions import ROTATIONS
from sdcc_pcsp.frontend.lvalues import origin_of
from sdcc_pcsp.frontend.temporaries import is_temporary, is_truth_value
from sdcc_pcsp.frontend.tree import ACCESSES, Expr, Op, Unit
from sdcc_pcsp.frontend.types import Shape, Type

_Text = tuple[Piece, ...]


class Confirmations:
    """Has SDCC confirm our types, in C whose named address spaces other patches erase."""

    def __init__(self, unit: Unit) -> None:
        self._unit, self._tokens = unit, unit.tokens
        self._declarations = Declarations(unit.tokens)

    def patches(self) -> list[Patch]:
        """Those for the temporaries. Ask last: some give a tag to a struct that `around` names."""
        patches = []
        for function in self._unit.functions.values():
            patches += [
                Patch(d.init.first, d.init.last, self.around(self._copy(d.init), d.init))
                for d in function.declarators
                if d.init and d.symbol.name.startswith(SAVED)
            ]
            for node in function.nodes:
                patches += self._of_assignment(node) if node.op is Op.ASSIGN else ()
        return self._declarations.patches() + patches

    def around(self, text: list[Piece], value: Expr) -> list[Piece]:
        """`text`, in a form that compiles only if SDCC agrees with us on the type of `value`."""
        checks = [
            piece for check in dict.fromkeys(self._checks(value)) for piece in (*check, " + ")
        ]
        return ["_Generic(", *checks[:-1], ", default: ", *text, ")"] if checks else text

    def _of_assignment(self, assignment: Expr) -> Iterator[Patch]:
        target, value = assignment.operands
        source = value.operands[0] if value.op is Op.LOAD else value
        if name := _temporary(target):
            yield Patch(target.first, target.last, self.around([name], value))
        elif (name := _temporary(source)) and not source.type.signed:
            # It may have been narrowed to the bytes that the target keeps.
            yield Patch(source.first, source.last, self.around([name], assignment))

    def _checks(self, node: Expr) -> Iterator[_Text]:
        for operand in _deciding_operands(node):
            own, depth = operand.type, 0
            while own.shape in (Shape.POINTER, Shape.ARRAY):
                own, depth = own.inner, depth + 1
            # Assigning to the temporary is enough to confirm a struct, or a kind of memory.
            declared = operand.operands[0].type if operand.op in ACCESSES else own
            is_own_kind = declared.memory == "__sfr" or own.name in ("__bit", "__fixed16x16")
            if own.is_arithmetic and not is_own_kind:
                # To the `_Generic` of 4.6, the address after `__at` is a part of the type.
                is_absolute = any(n.symbol and n.symbol.absolute for n in operand.walk())
                spell = self._of_type if is_absolute else self._stand_in
                stand_in = ("*" * depth, *spell(operand))
                yield _check(stand_in, own, _is_constant(operand), declared.bits is not None)

    def _stand_in(self, node: Expr) -> _Text:
        """An expression of the same type, without calls or effects for SDCC to expand."""
        if _is_constant(node):
            return ("(", *self._copy(node), ")")
        if node.symbol:
            return (node.symbol.name,)
        if node.op in ACCESSES:
            return self._stand_in(node.operands[0])
        if node.op is Op.MEMBER:
            return ("(", *self._stand_in(node.operands[0]), f").{node.text}")
        if node.op is Op.DEREF:
            return ("(*", *self._stand_in(origin_of(node.operands[0])), ")")
        if node.op is Op.ADDRESS:
            inner = self._stand_in(node.operands[0])
            return ("(&", *inner, ")") if node.text else inner
        if node.op is Op.BINARY and node.type.shape is Shape.POINTER:
            return self._stand_in(origin_of(node))
        if _is_difference(node):
            left, right = map(self._stand_in, node.operands)
            return ("(", *left, " - ", *right, ")")
        if node.op is Op.COMMA:
            return self._stand_in(node.operands[-1])
        return self._of_type(node)

    def _of_type(self, node: Expr) -> _Text:
        """An expression whose type is named as the program names it, by a cast or a tag."""
        if node.type.shape is Shape.ARRAY:  # 4.2 rejects a cast to a pointer to an array
            first = types.pointer_to(_erased(node.type.inner))
            return (f"(({self._declarations.declare(first, '', node.first)})0)",)
        is_scalar = node.type.is_scalar
        closing = self._tokens.partner.get(node.first, 0) if node.op is Op.CAST else 0
        if is_scalar and closing and "{" not in self._tokens.values[node.first : closing]:
            operand = "0" if node.type.shape is Shape.POINTER else "*(int *)0"
            return ("(", copy(self._tokens, node.first, closing), operand, ")")
        pointer = types.pointer_to(_erased(node.type))
        return (f"(*({self._declarations.declare(pointer, '', node.first)})0)",)

    def _copy(self, node: Expr) -> list[Piece]:
        return [copy(self._tokens, node.first, node.last)]


def confirming(unit: Unit, values: Iterable[Expr]) -> str:
    """The unit's text, with a confirmation of the type of each of `values`."""
    confirmations, tokens = Confirmations(unit), unit.tokens
    patches = [
        Patch(v.first, v.last, confirmations.around(["(", copy(tokens, v.first, v.last), ")"], v))
        for v in values
    ]
    return write(tokens, confirmations.patches() + patches)


def _check(stand_in: _Text, expected: Type, constant: bool, bitfield: bool) -> _Text:
    """A value that is wider than a byte is known well enough by what it promotes to."""
    if "_BitInt" in expected.name and (constant or bitfield):
        return ("0",)  # C fixes these, and SDCC's `_Generic` matches neither
    if "_BitInt" in expected.name or (expected.size == 1 and not (constant or bitfield)):
        return ("_Generic(", *stand_in, *_associations(_equivalents(expected)), ")")
    promoting = " + *(signed char *)0" if constant else " * 1000"
    return ("_Generic(", *stand_in, promoting, *_associations([types.promote(expected).name]), ")")


def _equivalents(expected: Type) -> list[str]:
    """The types that SDCC may have in its place, and whose values it holds."""
    if expected.name == "char":  # 4.2 forgets at times that a char is plain
        return ["char", (types.SCHAR if expected.signed else types.UCHAR).name]
    if expected.tag and expected.name == types.UCHAR.name:  # of two values, in 4.3 to 4.5
        return [expected.name, "_Bool"]
    return [expected.name]


def _associations(names: Iterable[str]) -> list[str]:
    return [f", {name}: 0" for name in names]


def _deciding_operands(root: Expr) -> Iterator[Expr]:
    """The operands from whose types C's rules give the type of `root`."""
    pending = [root]
    while pending:
        node = pending.pop()
        if is_truth_value(node) or node.op is Op.STRING:
            continue
        if node.op is Op.COMMA:
            pending.append(node.operands[-1])
        elif node.op is Op.CONDITIONAL:
            pending += [arm for arm in node.operands[1:] if not _is_null(arm, node.type)]
        elif node.op is Op.BINARY and node.type.shape is Shape.POINTER:
            pending.append(origin_of(node))
        elif node.op in (Op.UNARY, Op.BINARY) and not _is_difference(node):
            pending += node.operands[:1] if node.text in ("<<", ">>") else node.operands
        elif node.callee and node.callee.name in ROTATIONS:
            pending += node.operands[1:2]
        else:
            yield node


def _temporary(node: Expr) -> str | None:
    return node.symbol.name if node.symbol and is_temporary(node.symbol.name) else None


def _is_constant(node: Expr) -> bool:
    return node.op in (Op.LITERAL, Op.CONSTANT)


def _is_null(arm: Expr, whole: Type) -> bool:
    return whole.shape is Shape.POINTER and arm.type.shape is not Shape.POINTER


def _is_difference(node: Expr) -> bool:
    return node.text == "-" and [o.type.shape for o in node.operands] == [Shape.POINTER] * 2


def _erased(own: Type) -> Type:
    return own._replace(space=None, target=own.target and _erased(own.target))
