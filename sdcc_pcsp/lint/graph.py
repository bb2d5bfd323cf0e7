"""A function as nodes that each do one thing, with the two ways out of a test told apart."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from enum import Enum, auto

from sdcc_pcsp.frontend.tree import LOOPS, Expr, Function, Kind, Stmt, Storage, Symbol


class Does(Enum):
    MEET = auto()  # paths come together here
    EVALUATE = auto()
    DECLARE = auto()
    TEST = auto()  # the first successor is for true
    SWITCH = auto()  # a successor for each of `cases`, and the last for none of them
    REPEAT = auto()
    RETURN = auto()


@dataclass(eq=False, slots=True)
class Node:
    does: Does
    token: int = 0
    expr: Expr | None = None
    symbol: Symbol | None = None
    statement: Stmt | None = None
    cases: list[Expr] = field(default_factory=list)
    successors: list[Node] = field(default_factory=list)
    order: int = 0  # in the program text


class Graph:
    def __init__(self, function: Function) -> None:
        self.nodes: list[Node] = []
        self._labels: dict[str, Node] = defaultdict(lambda: Node(Does.MEET))
        self._break = self._continue = self._switch = Node(Does.MEET)
        self._open: Node | None = None  # the node that control falls out of
        self._arrive(Node(Does.MEET), function.first)
        self._statement(function.body)
        self._add(Node(Does.RETURN, function.body.last))

    def _add(self, node: Node) -> Node:
        self._go(node)
        node.order = len(self.nodes)
        self.nodes.append(node)
        self._open = node
        return node

    def _arrive(self, meeting: Node, token: int) -> Node:
        meeting.token = token
        return self._add(meeting)

    def _go(self, target: Node) -> None:
        if self._open:
            self._open.successors.append(target)
        self._open = None

    def _test(self, expr: Expr, otherwise: Node) -> None:
        then = Node(Does.EVALUATE)
        self._add(Node(Does.TEST, expr.first, expr)).successors += [then, otherwise]
        self._open = None
        self._add(then)

    def _statement(self, statement: Stmt) -> None:
        kind, expr, body = statement.kind, statement.expr, statement.body
        if kind is Kind.EXPRESSION:
            self._add(Node(Does.EVALUATE, statement.first, expr))
        elif kind is Kind.DECLARATION:
            for each in statement.declarators:
                if each.symbol.storage is Storage.AUTO:
                    self._add(Node(Does.DECLARE, each.name, each.init, each.symbol))
        elif kind is Kind.IF and expr:
            self._if(statement, expr)
        elif kind in LOOPS:
            self._loop(statement)
        elif kind is Kind.SWITCH:
            self._dispatch(statement)
        elif kind is Kind.RETURN:
            self._add(Node(Does.RETURN, statement.first, expr, statement=statement))
            self._open = None
        elif kind is Kind.GOTO:
            self._go(self._labels[statement.label])
        elif kind in (Kind.BREAK, Kind.CONTINUE):
            self._go(self._break if kind is Kind.BREAK else self._continue)
        else:
            if kind is Kind.LABEL:
                self._arrive(self._labels[statement.label], statement.first)
            elif kind is Kind.CASE:
                self._case(expr, self._arrive(Node(Does.MEET), statement.first))
            for item in body:
                self._statement(item)

    def _if(self, statement: Stmt, test: Expr) -> None:
        done = Node(Does.MEET)
        otherwise = Node(Does.EVALUATE) if statement.body[1:] else done
        self._test(test, otherwise)
        self._statement(statement.body[0])
        if otherwise is not done:
            self._go(done)
            self._add(otherwise)
            self._statement(statement.body[1])
        self._arrive(done, statement.last)

    def _loop(self, loop: Stmt) -> None:
        outer = self._break, self._continue
        done, again = self._break, self._continue = Node(Does.MEET), Node(Does.MEET)
        if loop.init:
            self._statement(loop.init)
        head = self._arrive(Node(Does.MEET), loop.first)
        if loop.expr and loop.kind is not Kind.DO:
            self._test(loop.expr, done)
        self._statement(loop.body[0])
        self._arrive(again, loop.first)
        if loop.expr and loop.kind is Kind.DO:
            self._test(loop.expr, done)
        self._add(Node(Does.REPEAT, loop.first, loop.step))
        self._go(head)
        self._arrive(done, loop.last + 1)
        self._break, self._continue = outer

    def _dispatch(self, switch: Stmt) -> None:
        outer = self._break, self._switch
        self._break = Node(Does.MEET)
        self._switch = self._add(Node(Does.SWITCH, switch.first, switch.expr))
        self._switch.successors.append(self._break)
        self._open = None
        self._statement(switch.body[0])
        self._arrive(self._break, switch.last)
        self._break, self._switch = outer

    def _case(self, value: Expr | None, meeting: Node) -> None:
        if value is None:
            self._switch.successors[-1:] = [meeting]
        else:
            self._switch.cases.append(value)
            self._switch.successors.insert(-1, meeting)
