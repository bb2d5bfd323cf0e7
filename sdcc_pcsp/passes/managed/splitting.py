"""The graph of a fresh function, in which one expression may name objects of several banks.

    A1 = B0 + C1;        t0 = B0;  A1 = t0 + C1;

Whatever volatile access or call comes before a hoisted one is hoisted too, so that they all keep
their order: operands from left to right, and arguments from right to left as SDCC has them.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from sdcc_pcsp.frontend.temporaries import TEMPORARY, holder
from sdcc_pcsp.frontend.tree import ACCESSES, SEQUENCED, Expr, Kind, Op, Storage, Symbol
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.ir.points import InsertionPoint, Position
from sdcc_pcsp.passes.managed.bank_state import (
    ENTRY,
    BankStates,
    FunctionStates,
    sole_bank,
    substitute,
)
from sdcc_pcsp.passes.managed.entries import Entries
from sdcc_pcsp.passes.managed.steps import Step, StepBuilder
from sdcc_pcsp.pcsp import spl

_AS_WRITTEN = -1  # in place of a bank


def choose_banks(flow: FunctionStates, states: BankStates, entries: Entries) -> dict[Expr, int]:
    """A bank for each paged access. Of several, it takes one that its neighbours can share."""
    managed = states.managed
    paged = [(node, substitute(state, flow.entry)) for node, state in entries.paged(flow)]
    options = [managed.banks_showing(node) for node, _ in paged]
    chosen: dict[Expr, int] = {}
    last = None
    for index, (node, state) in enumerate(paged):
        if not (shared := options[index]):
            problem = f"the model names no {managed.cell.noun} that shows this; select one by hand"
            raise managed.unit.tokens.error(node.first, problem)
        if last not in shared:
            for later in options[index + 1 :] if len(shared) > 1 else ():
                if not (common := [bank for bank in shared if bank in later]):
                    break
                shared = common
            last = sole_bank(state) if sole_bank(state) in shared else shared[0]
        assert last is not None
        chosen[node] = last
    return chosen


class SplittingBuilder(StepBuilder):
    def __init__(self, flow: FunctionStates, states: BankStates, banks: Mapping[Expr, int]) -> None:
        self._states, self._banks = states, banks
        self._hoisted: set[Expr] = set()
        super().__init__(flow.function, states.managed, flow.hand)

    def is_at_work(self, node: Expr) -> bool:
        return node in self._banks

    def evaluate(
        self, expr: Expr, site: InsertionPoint | None = None, assigns: Symbol | None = None
    ) -> spl.Part[Step]:
        """A result waits in a temporary while the caller's bank is put back."""
        returned = self.statement.kind is Kind.RETURN and expr is self.statement.expr
        busy = returned and any(n in self._banks or self._changes(n) for n in expr.walk())
        if not (busy and site) or expr.type.shape is Shape.VOID:
            return super().evaluate(expr, site, assigns)
        return spl.series(self._hoist(expr, site), self.pass_through(site))

    def straight(self, expr: Expr, site: InsertionPoint, assigns: Symbol | None) -> spl.Part[Step]:
        return self._split(expr, site, None)

    def _hoist(self, node: Expr, site: InsertionPoint) -> spl.Part[Step]:
        name = f"{TEMPORARY}{self.managed.cell.index}_{node.first}_{node.last}"
        part = self._split(node, site, Symbol(name, holder(node), Storage.AUTO, node.first))
        self._hoisted.add(node)
        return part

    def _split(self, expr: Expr, site: InsertionPoint, into: Symbol | None) -> spl.Part[Step]:
        if self._is_one_step(expr, set()):
            return self.run(expr, site, into, expr.walk())
        core = expr
        while core.op is Op.CAST and core.type.shape is Shape.VOID:
            core = core.operands[0]
        if core.op in SEQUENCED:
            opening = [self.pass_through(site)] * (site.place is Position.BEFORE)
            inside = self.sequence(core)
            closing = self.point(site)
            assert closing is not None
            closing = closing._replace(open=False, expr=expr, temporary=into)
            return spl.series(*opening, inside, spl.atom(closing))
        first = list(self._ordered(expr))
        while first and self._is_one_step(expr, set(first[:-1])):
            first.pop()
        parts = [self._hoist(node, site) for node in first]
        return spl.series(*parts, self.run(expr, site, into, self._remaining(expr, self._hoisted)))

    def _is_one_step(self, expr: Expr, gone: set[Expr]) -> bool:
        nodes = list(self._remaining(expr, gone))
        wanted = {bank for bank in map(self._wanted, nodes) if bank is not None}
        return wanted <= {_AS_WRITTEN} or (len(wanted) == 1 and not any(map(self._changes, nodes)))

    def _wanted(self, node: Expr) -> int | None:
        observes = self.managed.depends(node) or self._states.observes(node)
        return self._banks.get(node, _AS_WRITTEN if observes or self._changes(node) else None)

    def _changes(self, node: Expr) -> bool:
        acts = node.op in (Op.CALL, Op.ASSEMBLY) or self.managed.may_select(node)
        return acts and self._states.left_by(node) != ENTRY

    def _ordered(self, parent: Expr) -> Iterator[Expr]:
        """The outermost operands whose order counts, in SDCC's: arguments go right to left."""
        for node in parent.operands[:: -1 if parent.op is Op.CALL else 1]:
            if any(map(self._counts, node.walk() if node.op in SEQUENCED else [node])):
                yield node
            else:
                yield from self._ordered(node) if node.op not in SEQUENCED else ()

    def _counts(self, node: Expr) -> bool:
        volatile = node.op in ACCESSES and node.operands[0].type.volatile
        wants = node.op is not Op.STRING and self._wanted(node) is not None
        return volatile or node.op is Op.CALL or wants

    def _remaining(self, root: Expr, gone: set[Expr]) -> Iterator[Expr]:
        pending = [root]
        while pending:
            yield (node := pending.pop())
            pending += [operand for operand in reversed(node.operands) if operand not in gone]
