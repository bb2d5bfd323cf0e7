"""What the nodes of a function mean for a managed window, in the terms that lowering asks for."""

from collections.abc import Container, Iterator, Mapping

from sdcc_pcsp.analysis.call_graph import call_kind
from sdcc_pcsp.analysis.effects import Effect, Reason, Semantics
from sdcc_pcsp.frontend.temporaries import TEMPORARY
from sdcc_pcsp.frontend.tree import LOOPS, Expr, Function, Kind, Op, Stmt
from sdcc_pcsp.passes.managed.handwritten import runs_once
from sdcc_pcsp.target.managed_window import ManagedWindow
from sdcc_pcsp.target.windows import Bank, Window

# In place of a bank's number:
HELD = -1  # as read on entry, and again after each call that may change it
ENTERED = -2  # as read on entry
AS_WRITTEN = -3  # whichever the program selected; no select can bring it back
_LABELS = {HELD: "held", ENTERED: "entered", AS_WRITTEN: "written"}


def label(number: int) -> str:
    return _LABELS.get(number) or f"0x{number:02X}"


def bank_for(number: int, window: Window) -> Bank:
    return Bank(f"{window.name}:{label(number)}", f"__pcsp_page_{label(number)}", window.name)


class AsWritten(Semantics):
    """A function as it stands. Nothing is split, and an edge follows whatever may select."""

    selects_on_return = False

    def __init__(
        self, function: Function, managed: ManagedWindow, at_work: Container[Expr]
    ) -> None:
        """The nodes `at_work` show that a loop does more than wait under one bank."""
        self.managed = managed
        self.windows = frozenset({managed.window.name})
        self.temporary = f"{TEMPORARY}{managed.cell.index}_"
        self.fences = {function.body, *(_interrupted(function, at_work) if managed.exposed else ())}

    def needs(self, node: Expr) -> tuple[Bank, ...]:
        return ()

    def effect(self, node: Expr) -> Effect | None:
        managed = self.managed
        if not managed.is_actor(node):
            return None
        if node.op is Op.CALL and not (
            node.callee and node.callee.name in managed.window.functions
        ):
            return Effect(self.windows, call_kind(node, managed.unit, managed.target))
        return Effect(self.windows, Reason.ASSEMBLY if node.op is Op.ASSEMBLY else Reason.SELECT)


class Borrowing(AsWritten):
    """A function without selects, in which one expression may name objects of several banks.

        A1 = B0 + C1;        t = B0;  A1 = t + C1;

    `paged` has the bank for each object that it names. All else that depends on the bank needs
    the one that it would have had without our selects.
    """

    selects_on_return = True

    def __init__(
        self,
        function: Function,
        managed: ManagedWindow,
        paged: Mapping[Expr, int],
        changers: Container[Expr],
        observers: Container[Expr],
    ) -> None:
        super().__init__(function, managed, paged)
        self._paged, self._changers, self._observers = paged, changers, observers
        self.ambient = frozenset({bank_for(AS_WRITTEN, managed.window)})
        if not any(node in changers for node in function.nodes):
            self.on_return = self.ambient

    def needs(self, node: Expr) -> tuple[Bank, ...]:
        if node in self._paged:
            return (bank_for(self._paged[node], self.managed.window),)
        return tuple(self.ambient) if node in self._observers or node in self._changers else ()

    def effect(self, node: Expr) -> Effect | None:
        return super().effect(node) if node in self._changers else None


def _interrupted(function: Function, at_work: Container[Expr]) -> Iterator[Stmt]:
    """Where a program meets its handlers: at critical blocks, and in loops that may be waiting."""
    labels = set()
    for statement in function.statements:
        if statement.kind is Kind.LABEL:
            labels.add(statement.label)
        elif statement.kind is Kind.CRITICAL or (
            statement.kind is Kind.GOTO and statement.label in labels
        ):
            yield statement
        elif statement.kind in LOOPS and not runs_once(statement):
            exprs = (expr for inner in statement.walk() for expr in inner.expressions())
            if not any(node in at_work for expr in exprs for node in expr.walk()):
                yield statement.body[0]
