"""Writes eliminated redundancy into the C.

while (i < n) s += a / 3 + i++;      { int t; t = a / 3; while (i < n) s += t + i++; }
if (c) x = *p; y = *p;               { int t; if (c) { t = *p; x = t; } else { t = *p; } y = t; }
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import count

from sdcc_pcsp.emit.c.declarations import Declarations
from sdcc_pcsp.emit.c.points import Pieces, PointWriter
from sdcc_pcsp.emit.c.text import Patch, write
from sdcc_pcsp.emit.c.typedefs import portable
from sdcc_pcsp.frontend import types
from sdcc_pcsp.frontend.temporaries import holder
from sdcc_pcsp.frontend.tree import Expr, Stmt, Unit
from sdcc_pcsp.frontend.types import Type
from sdcc_pcsp.ir.points import InsertionPoint, Position
from sdcc_pcsp.passes.lospre.elimination import Computation, Elimination
from sdcc_pcsp.passes.lospre.functions import FunctionResult
from sdcc_pcsp.passes.lospre.speculation import may_overflow


def name_temporaries(unit: Unit, outcomes: Iterable[FunctionResult]) -> dict[Elimination, str]:
    taken = set(unit.tokens.values)
    names = (name for number in count(1) if (name := f"lospre_{number}") not in taken)
    return {each: next(names) for outcome in outcomes for each in outcome.eliminations}


def rewrite(unit: Unit, outcomes: Sequence[FunctionResult]) -> str:
    names = name_temporaries(unit, outcomes)
    declarations = Declarations(unit.tokens, unit.functions.values())
    patches = []
    for outcome in outcomes:
        body = outcome.function.body
        if outcome.eliminations and (
            pieces := _EliminationWriter(unit, declarations, outcome, names).body()
        ):
            patches.append(Patch(body.first, body.last, pieces))
    return write(unit.tokens, declarations.patches() + patches)


class _EliminationWriter(PointWriter):
    def __init__(
        self,
        unit: Unit,
        declarations: Declarations,
        outcome: FunctionResult,
        names: Mapping[Elimination, str],
    ) -> None:
        super().__init__(unit.tokens, outcome.function.body)
        self._unit = unit
        self._function = outcome.function
        self._declarations = declarations
        self._temporaries = [(names[each], each.expr) for each in outcome.eliminations]
        self._parts: dict[Computation, dict[Expr, str]] = defaultdict(dict)
        self._added: dict[InsertionPoint, list[str]] = defaultdict(list)
        # The smallest come first, so that the parts of a computation are set before it.
        for each in reversed(outcome.eliminations):
            for node, host in each.reuses:
                (self._parts[host] if host else self._held)[node] = names[each]
            for computation in each.computations:
                text = self._spell(each.expr, computation)
                self._added[computation.point].append(f"{names[each]} = {text}")

    def _code(self, place: Position, node: Stmt | Expr, separator: str) -> Pieces:
        return [
            p
            for text in self._added.get(InsertionPoint(place, node), ())
            for p in (text, separator)
        ]

    def _declared(self, statement: Stmt) -> list[str]:
        if statement is not self._body:
            return []
        return [self._declare(holder(expr), name, expr) + "; " for name, expr in self._temporaries]

    def _declare(self, own: Type, name: str, expr: Expr) -> str:
        # An enum may be local, and its integer type holds the same values.
        own = own.unqualified()._replace(tag=None)
        own = portable(own, expr, self._unit, self._function)
        return self._declarations.declare(own, name, expr.first).strip()

    def _spell(self, node: Expr, computation: Computation) -> str:
        """A node on one line, reading the temporaries that hold its parts."""
        if held := self._parts[computation].get(node):
            return held
        if computation.speculative and may_overflow(node):
            return f"({self._declare(node.type, '', node)}){self._wrapping(node, computation)}"
        operands = sorted(node.operands, key=lambda operand: operand.first)
        texts = [self._spell(operand, computation) for operand in operands]
        tokens, pieces, start = self._tokens, [], node.first
        for operand, text in zip(operands, texts, strict=True):
            pieces += [tokens.spell(start, operand.first - 1), self._gap(operand.first, node), text]
            start = operand.last + 1
            pieces.append(self._gap(start, node))
        return "".join([*pieces, tokens.spell(start, node.last)])

    def _gap(self, token: int, node: Expr) -> str:
        """The space before a token, if it was written and lies inside the node."""
        tokens = self._tokens
        return " " * (
            node.first < token <= node.last and tokens.starts[token] > tokens.end(token - 1)
        )

    def _wrapping(self, node: Expr, computation: Computation) -> str:
        """A node's operator in unsigned arithmetic, in parentheses."""
        unsigned = next(t for t in types.PROMOTED if t.size == node.type.size and not t.signed)
        texts = []
        for operand in node.operands:
            held = operand in self._parts[computation]
            if may_overflow(operand) and operand.type.size == unsigned.size and not held:
                texts.append(self._wrapping(operand, computation))
            else:
                text = self._spell(operand, computation)
                text = text if operand.first == operand.last or held else f"({text})"
                texts.append(f"({self._declare(unsigned, '', node)}){text}")
        return f"({f' {node.text} '.join(texts)})" if texts[1:] else f"(-{texts[0]})"
