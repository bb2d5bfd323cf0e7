"""Writes one function with its selects and temporaries; `Position` shows each form.

x1 = a0 + b0;        { int t; select0(); t = a0 + b0; select1(); x1 = t; }
while (a0 < b1)      { int t; while ((select0(), t = a0, select1(), t < b1)) ... }
"""

from collections import defaultdict
from collections.abc import Callable

from sdcc_pcsp.emit.c.declarations import Declarations
from sdcc_pcsp.emit.c.points import Pieces, PointWriter
from sdcc_pcsp.emit.c.text import Copy
from sdcc_pcsp.frontend.tokens import Tokens
from sdcc_pcsp.frontend.tree import Expr, Kind, Op, Stmt, Symbol
from sdcc_pcsp.ir.operations import Operation
from sdcc_pcsp.ir.points import InsertionPoint, Position
from sdcc_pcsp.passes.selects.placement import FunctionPlacement, Select


class FunctionWriter(PointWriter):
    """Writes the body of one function with its selects and temporaries.

    `call` gives the C for a select. `on_return` is a statement to run before each return.
    """

    def __init__(
        self,
        tokens: Tokens,
        declarations: Declarations,
        placed: FunctionPlacement,
        call: Callable[[Select], str],
        on_return: str = "",
    ) -> None:
        super().__init__(tokens, placed.function.body, on_return)
        self._declarations = declarations
        self._added: dict[InsertionPoint, list[Pieces | Operation]] = defaultdict(list)
        self._temporaries: dict[Stmt, list[Symbol]] = defaultdict(list)
        for payload, selects, operation in placed.operations():
            # An empty copy puts a select on the line of the statement that it is moved with.
            line = (
                [Copy(*[tokens.starts[operation.token]] * 2)]
                if operation.statement or operation.expr
                else []
            )
            for select in selects:
                self._added[operation.point].append([*line, call(select)])
            if operation.expr and operation.temporary:
                self._held[operation.expr] = operation.temporary.name
                self._temporaries[payload.statement].append(operation.temporary)
            if operation.statement:
                self._moved.add(operation.statement)
                if operation.statement.kind is Kind.DECLARATION:
                    self._declaring.add(payload.statement)
            if operation.temporary or operation.statement:
                self._added[operation.point].append(operation)

    def _declared(self, statement: Stmt) -> list[str]:
        return [
            self._declarations.declare(symbol.type, symbol.name, symbol.token) + "; "
            for symbol in self._temporaries.get(statement, ())
        ]

    def _code(self, place: Position, node: Stmt | Expr, separator: str) -> Pieces:
        pieces: Pieces = []
        for added in self._added.get(InsertionPoint(place, node), ()):
            if not isinstance(added, Operation):
                pieces += [*added, separator]
            elif added.statement:
                pieces += [*self._or_copy(added.statement, self._own(added.statement)), " "]
            else:
                pieces += [*self._hoist(added), separator]
        return pieces

    def _hoist(self, operation: Operation) -> Pieces:
        assert operation.expr and operation.temporary
        pieces = self._or_copy(operation.expr, self._computation(operation.expr))
        value = ["(", *pieces, ")"] if operation.expr.op is Op.COMMA else pieces
        start = self._tokens.starts[operation.expr.first]
        return [Copy(start, start), f"{operation.temporary.name} = ", *value]
