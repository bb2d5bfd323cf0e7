"""Decomposes a function's statements into series, parallel and loop parts.

The paper's grammar covers `if`, `while`, `break` and `continue`. Everything else (return, goto,
case labels, the step of a `for`) is a jump to a named terminal.
"""

from collections import defaultdict
from collections.abc import Sequence

from sdcc_pcsp.analysis import dataflow
from sdcc_pcsp.analysis.evaluation import EvaluationGraph
from sdcc_pcsp.frontend.tree import LOOPS, Expr, Function, Kind, Op, Stmt, Storage, Symbol
from sdcc_pcsp.ir import likelihood
from sdcc_pcsp.ir.branches import BranchBuilder, Destination, Part
from sdcc_pcsp.ir.operations import EdgeKind, FlowEdge, LoweredFunction
from sdcc_pcsp.ir.points import InsertionPoint, Position
from sdcc_pcsp.pcsp import spl


class FlowBuilder(BranchBuilder):
    """Builds the graph of one function.

    `mixed_declarations` says whether a statement may be added before a declaration.
    """

    def __init__(
        self, function: Function, mixed_declarations: bool, *, whole: bool = False
    ) -> None:
        super().__init__(function.body, whole=whole)
        self.function = function
        self._mixed_declarations = mixed_declarations
        self._exit = self._break = self._continue = Destination()

        self._labels: dict[str | Stmt, Destination] = defaultdict(Destination)
        self._passes = 0.0  # of the innermost loop, each time that it is reached

    def build(self) -> LoweredFunction:
        """The graph starts at the function's entry and terminates where it returns."""
        graph = spl.build(self.body())
        reachable = dataflow.reachable(graph)
        payloads = [p if live else None for p, live in zip(graph.payloads, reachable, strict=True)]
        return LoweredFunction(self.function, graph, payloads, reachable)

    def body(self) -> Part:
        return spl.series(self.arm(self.function.body), spl.label(self._exit))

    def block(self, items: Sequence[Stmt]) -> Part:
        return spl.series(*[self.lower(item) for item in items])

    def unordered(self, parts: list[Part]) -> Part:
        """The values of a designated initialiser, which SDCC evaluates in an order of its own."""
        return spl.series(*parts)

    def lower(self, statement: Stmt) -> Part:
        outer, self.statement = self.statement, statement
        part = self._lower(statement, InsertionPoint(Position.BEFORE, statement))
        self.statement = outer
        return part

    def _lower(self, statement: Stmt, before: InsertionPoint) -> Part:
        kind, expr = statement.kind, statement.expr
        if kind is Kind.BLOCK:
            return self.block(statement.body)
        if kind is Kind.DECLARATION:
            opening = self.pass_through(before if self._mixed_declarations else None)
            return spl.series(opening, self._initialise(statement))
        if kind in LOOPS:
            return self._loop(statement, before)
        if kind is Kind.IF and expr:
            return self._if(statement, expr, before)
        if kind in (Kind.LABEL, Kind.CASE, Kind.CRITICAL):
            opening = self.pass_through(before)
            target = (
                self._labels[statement.label] if kind is Kind.LABEL else self._labels[statement]
            )
            arrival: list[Part] = [] if kind is Kind.CRITICAL else [spl.label(target)]
            return spl.series(opening, *arrival, self.block(statement.body))
        opening = self.evaluate(expr, before) if expr else self.pass_through(before)
        if kind is Kind.EXPRESSION and expr and expr.callee and expr.callee.noreturn:
            return spl.series(opening, spl.loop(spl.atom(), endless=True))
        if kind is Kind.EXPRESSION:
            return opening
        if kind is Kind.SWITCH:
            return spl.series(opening, self._switch(statement))
        jumps = {Kind.RETURN: self._exit, Kind.BREAK: self._break, Kind.CONTINUE: self._continue}
        return spl.series(opening, self.go(jumps.get(kind) or self._labels[statement.label]))

    def arm(self, statement: Stmt) -> Part:
        """A statement whose end meets other paths, so that code added after it is its own."""
        return spl.series(
            self.lower(statement), self.pass_through(InsertionPoint(Position.AFTER, statement))
        )

    def _initialise(self, declaration: Stmt) -> Part:
        automatic = [d for d in declaration.declarators if d.symbol.storage is Storage.AUTO]
        return spl.series(*[self._value(d.init, d.symbol) for d in automatic if d.init])

    def _value(self, init: Expr, symbol: Symbol) -> Part:
        if init.op is not Op.LIST or self.whole:
            return self.evaluate(init, assigns=symbol)
        parts = [self._value(value, symbol) for value in init.operands]
        return self.unordered(parts) if init.text else spl.series(*parts)

    def _if(self, statement: Stmt, test: Expr, before: InsertionPoint) -> Part:
        then, *otherwise = statement.body
        chance = likelihood.chance(test)
        if likelihood.leaves_loop(then) and self._passes > 1:
            chance = min(chance, 0.5 / self._passes)

        def second() -> Part:
            if otherwise:
                return self.arm(otherwise[0])
            return self.pass_through(InsertionPoint(Position.ELSE, statement))

        return self.choose(test, chance, lambda: self.arm(then), second, before)

    def _loop(self, loop: Stmt, before: InsertionPoint) -> Part:
        init = loop.init
        if init and init.expr:
            parts = [self.evaluate(init.expr, before)]
        else:
            parts = [self.pass_through(before), *([self._initialise(init)] if init else [])]
        if init and (init.expr or init.declarators):
            parts.append(self.pass_through(InsertionPoint(Position.INIT, loop)))

        outer = self._break, self._continue, self._passes
        self._break = Destination("break")
        self._continue = Destination("continue" if loop.kind is Kind.WHILE else "jump")
        self._passes = likelihood.trips(loop)
        inside = self._pass_of(loop, 1 - 1 / (self._passes + (loop.kind is not Kind.DO)))
        self._break, self._continue, self._passes = outer
        again = FlowEdge(EdgeKind.REPEAT, loop)
        return spl.series(*parts, spl.loop(inside, repeat=again, resume=again, endless=True))

    def _pass_of(self, loop: Stmt, chance: float) -> Part:
        """One pass of a loop. The test is inside it, since a test may take several steps."""

        def test() -> list[Part]:
            return [self.branch(loop.expr, chance, False, self._break)] if loop.expr else []

        parts = [] if loop.kind is Kind.DO else test()
        parts.append(self.arm(loop.body[0]))
        if loop.kind is not Kind.WHILE:
            parts.append(spl.label(self._continue))
        if loop.kind is Kind.DO:
            parts += test()
        elif loop.kind is Kind.FOR:
            parts += [self.evaluate(loop.step)] if loop.step else []
            parts.append(self.pass_through(InsertionPoint(Position.STEP, loop)))
        return spl.series(*parts)

    def _switch(self, switch: Stmt) -> Part:
        cases, done = _cases_of(switch), Destination()
        targets = [(self._labels[case], InsertionPoint(Position.CASE, case)) for case in cases]
        if all(case.expr for case in cases):
            targets.append((done, InsertionPoint(Position.DEFAULT, switch)))
        dispatch = [self.go(to, self.edge_at(point)) for to, point in targets]
        outer, self._break = self._break, done
        body = self.arm(switch.body[0])
        self._break = outer
        return spl.series(spl.parallel(*dispatch), body, spl.label(done))


def _cases_of(switch: Stmt) -> list[Stmt]:
    """Its labels, at any depth but not inside another switch."""
    cases, pending = [], list(switch.body)
    while pending:
        statement = pending.pop()
        if statement.kind is Kind.CASE:
            cases.append(statement)
        if statement.kind is not Kind.SWITCH:
            pending.extend(reversed(statement.body))
    return cases


def control_flow(
    function: Function, mixed_declarations: bool = True, *, whole: bool = False
) -> LoweredFunction:
    """A function's graph where no bank counts: each edge has at most one operation."""
    return FlowBuilder(function, mixed_declarations, whole=whole).build()


def evaluation_graph(function: Function) -> EvaluationGraph:
    """For the analyses that lowering depends on."""
    flow = control_flow(function, whole=True)
    return EvaluationGraph(flow.graph, [edge.expr if edge else None for edge in flow.payloads])
