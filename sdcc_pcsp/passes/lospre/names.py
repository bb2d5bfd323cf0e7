"""What the local names mean at each place in a function, so that moved text keeps its meaning."""

from collections.abc import Mapping
from typing import NamedTuple

from sdcc_pcsp.analysis.aliasing import Aliasing
from sdcc_pcsp.frontend.tokens import Tokens, is_word
from sdcc_pcsp.frontend.tree import Expr, Function, Kind, Stmt, Symbol
from sdcc_pcsp.ir.operations import FlowEdge
from sdcc_pcsp.ir.points import Position


class Scope(NamedTuple):
    names: Mapping[str, Symbol]
    declared: int  # the bits of the locals in scope, hidden ones too


class Names:
    def __init__(self, tokens: Tokens, function: Function, effects: Aliasing) -> None:
        self._tokens = tokens
        self._effects = effects
        self._at: dict[Stmt | Expr, Scope] = {}  # where a node starts
        self._inside: dict[Stmt, Scope] = {}  # at the end of a block, in the clauses of a `for`
        self.on_entry = Scope({}, 0)
        for parameter in function.parameters:
            self.on_entry = self._declare(self.on_entry, parameter)
        self._visit(function.body, self.on_entry)
        self.untracked = _tags_and_enumerators(tokens, function)

    def at(self, edge: FlowEdge) -> Scope:
        """The scope of the code that is added at an edge's insertion point."""
        if edge.operation is None:
            return self._at[edge.statement]
        place, node = edge.operation.point
        in_block = place is Position.AFTER and isinstance(node, Stmt) and node.kind is Kind.BLOCK
        if isinstance(node, Stmt) and (in_block or place in (Position.INIT, Position.STEP)):
            return self._inside[node]
        return self._at[node]

    def meanings(self, expr: Expr) -> dict[str, Symbol | None]:
        """Each word of an expression, with the local declaration that it refers to."""
        values, names = self._tokens.values, self._at[expr].names
        return {
            values[index]: names.get(values[index])
            for index in range(expr.first, expr.last + 1)
            if is_word(values[index]) and values[index - 1] not in (".", "->")
        }

    def _declare(self, scope: Scope, symbol: Symbol) -> Scope:
        bit = self._effects.bit(symbol)
        return Scope({**scope.names, symbol.name: symbol}, scope.declared | bit)

    def _note(self, expr: Expr | None, scope: Scope) -> None:
        if expr:
            self._at.update(dict.fromkeys(expr.walk(), scope))

    def _visit(self, statement: Stmt, outer: Scope) -> Scope:
        """Returns the scope of the statement that follows."""
        scope = self._at[statement] = outer
        for declarator in statement.declarators:
            scope = self._declare(scope, declarator.symbol)
            self._note(declarator.init, scope)
        if statement.init:
            scope = self._visit(statement.init, scope)
        self._note(statement.expr, scope)
        self._note(statement.step, scope)
        for inner in statement.body:
            scope = self._visit(inner, scope)
        if statement.kind not in (Kind.BLOCK, Kind.FOR):
            return scope
        self._inside[statement] = scope
        return outer


def _tags_and_enumerators(tokens: Tokens, function: Function) -> set[str]:
    """Those that a function declares, and perhaps some other words."""
    values, words = tokens.values, set()
    for index in range(function.first, function.body.last - 1):
        if values[index] in ("struct", "union", "enum"):
            after = index + 1 + is_word(values[index + 1])
            if values[after] in ("{", ";", ":"):
                words.add(values[index + 1])
            if values[index] == "enum" and values[after] in ("{", ":"):
                while after < function.body.last and values[after] != "{":
                    after += 1
                if values[after] == "{":
                    words.update(values[after : tokens.partner[after]])
    return words
