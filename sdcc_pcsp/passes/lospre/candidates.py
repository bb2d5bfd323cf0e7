"""Finds the expressions that a temporary could stand for, and which of them are the same."""

from collections.abc import Hashable
from dataclasses import dataclass

from sdcc_pcsp.analysis.aliasing import Aliasing, is_observable
from sdcc_pcsp.frontend.constants import COMPARISONS
from sdcc_pcsp.frontend.lvalues import root_of
from sdcc_pcsp.frontend.tokens import Tokens
from sdcc_pcsp.frontend.tree import Expr, Function, Op, Symbol
from sdcc_pcsp.frontend.types import Shape, Type
from sdcc_pcsp.passes.lospre.names import Names
from sdcc_pcsp.passes.lospre.speculation import is_harmless

_LEAVES = (Op.LITERAL, Op.CONSTANT, Op.NAME)
_PURE = (*_LEAVES, Op.DEREF, Op.MEMBER, Op.LOAD, Op.ADDRESS, Op.UNARY, Op.BINARY, Op.CAST)
_COMMUTATIVE = ("+", "*", "&", "|", "^", "==", "!=")
_GENERIC_POINTER = 3  # bytes


@dataclass(frozen=True, eq=False)
class Candidate:
    """What all the nodes that compute the same thing have in common. `expr` is the first."""

    number: int
    expr: Expr
    height: int
    reads: int
    harmless: bool
    works: bool  # it does more than name, load or convert a variable


class Candidates:
    """Value numbering for one function.

    Without `banked`, nothing that reads a bank is a candidate.
    """

    def __init__(
        self, tokens: Tokens, function: Function, names: Names, effects: Aliasing, *, banked: bool
    ) -> None:
        self._tokens = tokens
        self._function = function
        self._names = names
        self._effects = effects
        self._banked = banked
        self._known: dict[Hashable, Candidate] = {}
        self._values: dict[Expr, Candidate | None] = {}

    def of(self, node: Expr) -> Candidate | None:
        """The value of a node, if it is worth a temporary and one can be declared for it."""
        value = self._value(node)
        if value is None or not value.works or node.op in (Op.DEREF, Op.MEMBER):
            return None
        # A comparison feeds a branch from the flags, which is cheaper than testing a temporary.
        if node.text in (*COMPARISONS, "!") or not node.type.is_scalar:
            return None
        if node.type.shape is Shape.POINTER and not self._can_hold_pointer(node):
            return None
        return value

    def _value(self, node: Expr) -> Candidate | None:
        if node not in self._values:
            self._values[node] = self._number(node) if self._is_pure(node) else None
        return self._values[node]

    def _number(self, node: Expr) -> Candidate | None:
        operands = [value for operand in node.operands if (value := self._value(operand))]
        if len(operands) < len(node.operands):
            return None
        numbers = [operand.number for operand in operands]
        if node.op is Op.BINARY and node.text in _COMMUTATIVE:
            numbers.sort()
        spelling: tuple[str | tuple[str, Symbol | None], ...] = ()
        if node.op in (Op.LITERAL, Op.CONSTANT):
            spelling = (self._tokens.spell(node.first, node.last),)
            spelling += tuple(self._names.meanings(node).items())
        key = node.op, node.text, node.type, node.symbol, node.value, spelling, *numbers
        if key not in self._known:
            reads = self._effects.read_by(node) if node.op is Op.LOAD else 0
            for operand in operands:
                reads |= operand.reads
            computes = node.op in (Op.BINARY, Op.DEREF) or (
                node.op is Op.UNARY and node.text != "+"
            )
            self._known[key] = Candidate(
                len(self._known),
                node,
                1 + max([operand.height for operand in operands], default=0),
                reads,
                is_harmless(node) and all(operand.harmless for operand in operands),
                (computes and reads != 0) or any(operand.works for operand in operands),
            )
        return self._known[key]

    def _is_pure(self, node: Expr) -> bool:
        """Whether a node has no effect, and a type that we know as exactly as SDCC does."""
        own = node.type
        if node.op not in _PURE or is_observable(node) or _is_peculiar(own):
            return False
        if node.op is Op.LOAD:
            lvalue = node.operands[0]
            return own.is_scalar and (self._banked or not lvalue.type.space)
        if node.op is Op.CAST:
            # Behind a temporary, nobody could tell that the pointer leads to a device or a bank.
            given = node.operands[0].type
            from_number = own.shape is Shape.POINTER and given.shape is not Shape.POINTER
            return not from_number and given.pointee_space == own.pointee_space
        return True

    def _can_hold_pointer(self, node: Expr) -> bool:
        """The temporary is declared at the top of the function."""
        base = node.type
        while base.target and base.shape is not Shape.FUNCTION:
            if base.shape is Shape.ARRAY and not base.bound.isdigit():
                return False
            base = base.target
        if base.shape in (Shape.FUNCTION, Shape.UNKNOWN):
            return False
        if base.tag and (
            base.tag.token >= self._function.first or base.tag.name in self._names.untracked
        ):
            return False
        # SDCC narrows the address of an object to the memory that its model has chosen for it.
        narrowed = node.op is not Op.LOAD and any(
            part.op is Op.ADDRESS and root_of(part.operands[0]).symbol for part in node.walk()
        )
        return not (narrowed and node.type.size == _GENERIC_POINTER)


def _is_peculiar(own: Type) -> bool:
    """SDCC has conversion rules of its own for these."""
    odd = own.name in ("__bit", "__fixed16x16") or "_BitInt" in own.name
    return odd or own.shape is Shape.UNKNOWN or (own.bits or 0) > 8
