"""Finds where a value is converted to another type, which is where a pointer can lose its bank."""

from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from sdcc_pcsp.frontend import types
from sdcc_pcsp.frontend.expressions import signature
from sdcc_pcsp.frontend.initialisers import lay_out
from sdcc_pcsp.frontend.tree import Expr, Kind, Op, Stmt, Storage, Unit
from sdcc_pcsp.frontend.types import Type


class Role(Enum):
    ASSIGNMENT = "assignment"
    INITIALISER = "initialiser"
    ARGUMENT = "argument"
    RETURN = "return value"
    CHOICE = "conditional expression"
    CAST = "cast"


class Conversion(NamedTuple):
    target: Type
    value: Expr
    role: Role


def conversions(unit: Unit) -> Iterator[Conversion]:
    for declaration in unit.statics:
        yield from _initialised(declaration, automatic=False)
    for function in unit.functions.values():
        for statement in function.statements:
            yield from _initialised(statement, automatic=True)
            if statement.kind is Kind.RETURN and statement.expr:
                yield Conversion(function.symbol.type.inner, statement.expr, Role.RETURN)
        for node in function.nodes:
            yield from conversions_at(node)


def conversions_at(node: Expr) -> Iterator[Conversion]:
    """The conversions of one node's own operands. A variable argument becomes UNKNOWN."""
    if node.op is Op.ASSIGN and node.text == "=":
        yield Conversion(node.type, node.operands[1], Role.ASSIGNMENT)
    elif node.op is Op.CAST:
        yield Conversion(node.type, node.operands[0], Role.CAST)
    elif node.op is Op.CONDITIONAL:
        yield from (Conversion(node.type, arm, Role.CHOICE) for arm in node.operands[1:])
    elif node.op is Op.CALL:
        parameters = signature(node.operands[0]).parameters or ()
        for position, argument in enumerate(node.operands[1:]):
            target = parameters[position] if position < len(parameters) else types.UNKNOWN
            yield Conversion(target, argument, Role.ARGUMENT)


def _initialised(declaration: Stmt, *, automatic: bool) -> Iterator[Conversion]:
    for declarator in declaration.declarators:
        if declarator.init and (declarator.symbol.storage is Storage.AUTO) == automatic:
            for target, value in lay_out(declarator.symbol.type, declarator.init).values:
                yield Conversion(target, value, Role.INITIALISER)
