"""Splits an expression that spans banks into operations that do not.

    total1 += a0[i] * b0;        t = a0[i] * b0;  total1 += t;

Only what has to leave the expression is hoisted: temporaries cost registers, and on the smaller
targets scarce static RAM.
"""

from collections.abc import Iterator
from itertools import islice, product

from sdcc_pcsp.analysis import liveness
from sdcc_pcsp.analysis.effects import Events, Reordering, Semantics, agree
from sdcc_pcsp.frontend import types
from sdcc_pcsp.frontend.temporaries import least_holder
from sdcc_pcsp.frontend.tokens import Span
from sdcc_pcsp.frontend.tree import ACCESSES, SEQUENCED, STORES, Expr, Op, Storage, Symbol
from sdcc_pcsp.frontend.types import Shape, Type
from sdcc_pcsp.ir.operations import Operation
from sdcc_pcsp.ir.points import InsertionPoint
from sdcc_pcsp.target.windows import Bank

MOST_ENDINGS = 6
_NOTHING = Events()
_MODULAR = ("=", "+=", "-=", "*=", "&=", "|=", "^=")

Kept = frozenset[Bank]  # at most one bank of each window


class Splitter:
    """Splits the expressions of one function.

    `hoisted` holds the calls and branches that have already gone into temporaries.
    """

    def __init__(self, semantics: Semantics) -> None:
        self._semantics = semantics
        self.own_needs, self.own_effect = semantics.needs, semantics.effect
        self.keeps_order = semantics.reordering is Reordering.NONE
        self._events: dict[Expr, Events] = {}
        self._temporaries: dict[Expr, Symbol] = {}
        self.hoisted: set[Expr] = set()

    def events(self, node: Expr) -> Events:
        found = self._events.get(node)
        if found is None:
            needs, effect = self.own_needs(node), self.own_effect(node)
            found = _NOTHING
            if needs or effect:
                found = Events(frozenset(needs), frozenset([effect] if effect else []))
            for operand in node.operands:
                if inner := self.events(operand):
                    found = Events(found.needs | inner.needs, found.effects | inner.effects)
            self._events[node] = found
        return found

    def is_one_operation(self, node: Expr) -> bool:
        """Whether it can stay as it is written, with no select inside it."""
        return self._can_share(self.events(node))

    def obstacles(self, parent: Expr) -> list[Expr]:
        """What has to be evaluated ahead of the rest of an expression, in SDCC's order."""
        if self._only_clobbers(self.events(parent)):
            return []
        if not self.keeps_order:
            first = list(self._effectful(parent))
            last = max((n for n, node in enumerate(first) if self._reads_bank(node)), default=0)
            return [node for n, node in enumerate(first) if n < last or self._is_obstacle(node)]
        first = list(self._ordered(parent))
        while first and self._can_share(self._events_without(parent, set(first[:-1]))):
            first.pop()
        return first

    def descend(self, expr: Expr) -> tuple[Expr, list[Expr]]:
        """The deepest node that holds every need, and the effects that follow it, in order.

        SDCC may evaluate the target of an update twice, or reject it, if it holds a call. So the
        descent does not end on branches there, which would get their selects in place.
        """
        effects: list[Expr] = []
        update = None
        while expr.op not in SEQUENCED and not (
            self.own_needs(expr) or self._semantics.expects(expr)
        ):
            busy = [operand for operand in expr.operands if self.events(operand)]
            if len(busy) != 1 or (self.keeps_order and expr.type.shape is not Shape.VOID):
                break
            is_update = expr.op in STORES and expr.text != "="
            if is_update and busy[0] is expr.operands[0]:
                update = update or (expr, effects[::-1])
            if self.own_effect(expr):
                effects.append(expr)
            expr = busy[0]
        return update if update and expr.op in SEQUENCED else (expr, effects[::-1])

    def temporary(self, node: Expr, narrowed: Type | None = None) -> Symbol:
        if node not in self._temporaries:
            name = f"{self._semantics.temporary}{len(self._temporaries)}"
            held = narrowed or least_holder(node)
            self._temporaries[node] = Symbol(name, held, Storage.AUTO, node.first)
        return self._temporaries[node]

    def remaining(self, root: Expr, gone: set[Expr] | None = None) -> Iterator[Expr]:
        """The nodes still evaluated with `root`."""
        pending = [root]
        while pending:
            node = pending.pop()
            yield node
            for operand in reversed(node.operands):
                if operand not in self.hoisted and not (gone and operand in gone):
                    pending.append(operand)

    def needs(self, root: Expr) -> list[Bank]:
        if not self.events(root).needs:
            return []
        return list(dict.fromkeys(b for node in self.remaining(root) for b in self.own_needs(node)))

    def endings(self, root: Expr, core: Expr) -> list[Kept]:
        """The sets of banks that the last operation could run under, the source's choice first."""
        own = frozenset(self.own_needs(core))
        if len(own) == len({bank.window for bank in self.events(root).needs}):
            return [own]
        choices: dict[str, list[Bank]] = {}
        for bank in reversed(self.needs(root)):
            choices.setdefault(bank.window, []).append(bank)
        choices.update({bank.window: [bank] for bank in own})
        return [frozenset(kept) for kept in islice(product(*choices.values()), MOST_ENDINGS)]

    def split(
        self, root: Expr, core: Expr, kept: Kept, point: InsertionPoint, into: Symbol | None
    ) -> list[Operation]:
        """Operations that evaluate `root`, of which the last needs no bank but those `kept`.

        `core` is the part of `root` that holds all of its needs.
        """
        operations: list[Operation] = []
        gone: set[Expr] = set()
        self._hoist_operands(core, kept, point, operations, gone)
        return [*operations, self.operation(root, point, into, gone)]

    def hoist(
        self, node: Expr, point: InsertionPoint, narrowed: Type | None = None
    ) -> list[Operation]:
        kept = self.endings(node, node)[0]
        return self.split(node, node, kept, point, self.temporary(node, narrowed))

    def operation(
        self, root: Expr, point: InsertionPoint, into: Symbol | None, gone: set[Expr]
    ) -> Operation:
        needs: dict[Bank, Span] = {}
        taken = []
        nodes = tuple(self.remaining(root, gone))
        for node in nodes:
            for bank in self.own_needs(node):
                needs.setdefault(bank, _accessed(node))
            taken += [o for o in node.operands if o in gone or o in self.hoisted]
        reads, writes = liveness.usage(root, into, set(taken))
        reads += tuple([self._temporaries[node] for node in taken])
        held, assigns = (into, None) if into is self._temporaries.get(root) else (None, into)
        used = liveness.Usage(reads, writes)
        return Operation(point, True, root, held, assigns, nodes, tuple(needs.items()), used)

    def _hoist_operands(
        self,
        parent: Expr,
        kept: Kept,
        point: InsertionPoint,
        operations: list[Operation],
        gone: set[Expr],
    ) -> None:
        for operand in parent.operands:
            if operand in self.hoisted or self.events(operand).needs <= kept:
                continue
            if self._goes_whole(operand, parent, kept):
                operations += self.hoist(operand, point, _narrowed(operand, parent))
                gone.add(operand)
            else:
                self._hoist_operands(operand, kept, point, operations, gone)

    def _goes_whole(self, node: Expr, parent: Expr, kept: Kept) -> bool:
        if node.op in SEQUENCED or not kept.issuperset(self.own_needs(node)):
            return True
        # One temporary for a result beats one for each of the values that it is made of.
        if node.op not in (Op.BINARY, Op.UNARY, Op.CAST, Op.CALL) or not node.type.is_arithmetic:
            return False
        # SDCC does not promote a variable argument that is written as a cast.
        if self.events(node).needs & kept or (node.op is Op.CAST and parent.op is Op.CALL):
            return False
        sizes = [n.type.size for n in self._outermost_accesses(node)]
        held = _narrowed(node, parent) or least_holder(node)
        return (
            bool(sizes) and held.size <= sum(sizes) and (node.op is not Op.CAST or len(sizes) > 1)
        )

    def _outermost_accesses(self, node: Expr) -> list[Expr]:
        if node in self.hoisted or not self.events(node).needs:
            return []
        if self.own_needs(node) or node.op in SEQUENCED:
            return [node]
        return [found for operand in node.operands for found in self._outermost_accesses(operand)]

    def _only_clobbers(self, events: Events) -> bool:
        """Then the order of its effects makes no difference."""
        return events.needs <= self._semantics.ambient and all(e.clobbers for e in events.effects)

    def _can_share(self, events: Events) -> bool:
        if self.keeps_order and self._only_clobbers(events):
            return True
        return not events.effects and agree(events.needs)

    def _events_without(self, root: Expr, gone: set[Expr]) -> Events:
        nodes = list(self.remaining(root, gone))
        needs = frozenset(bank for node in nodes for bank in self.own_needs(node))
        return Events(needs, frozenset(filter(None, map(self.own_effect, nodes))))

    def _effectful(self, parent: Expr) -> Iterator[Expr]:
        """The outermost operands that need a bank or have an effect, or that branch and do."""
        for node in parent.in_evaluation_order():
            needs, effects = self.events(node)
            is_whole = needs and not effects and (self.own_needs(node) or node.op in SEQUENCED)
            if self._is_obstacle(node) or (
                is_whole and not any(map(self._is_obstacle, node.walk()))
            ):
                yield node
            elif needs or effects:
                yield from self._effectful(node)

    def _is_obstacle(self, node: Expr) -> bool:
        """Whether it has an effect of its own, or branches and cannot run under one bank."""
        if node.op in SEQUENCED:
            return not self.is_one_operation(node)
        return self.own_effect(node) is not None

    def _reads_bank(self, node: Expr) -> bool:
        """Whether an access in it observes the bank, so that those before it must stay there."""
        return any(n.op in ACCESSES and self.own_effect(n) for n in node.walk())

    def _ordered(self, parent: Expr) -> Iterator[Expr]:
        """The outermost operands that need a bank, or whose order can be seen from outside."""
        for node in parent.in_evaluation_order():
            parts = node.walk() if node.op in SEQUENCED else [node]
            if any(self.own_needs(p) or p.op is Op.CALL or p.is_volatile_access for p in parts):
                yield node
            elif node.op not in SEQUENCED:
                yield from self._ordered(node)


def _accessed(node: Expr) -> Span:
    """What a message calls an access: the object, or the call that is given its address."""
    named = node.operands[0] if node.op in ACCESSES else node
    return Span(named.first, named.last)


def _narrowed(node: Expr, parent: Expr) -> Type | None:
    """An assignment keeps only the low bytes of an integer, so its temporary need keep no more."""
    target = parent.type
    if parent.op is not Op.ASSIGN or parent.text not in _MODULAR or node is parent.operands[0]:
        return None
    both = target.shape is node.type.shape is Shape.INTEGER
    # Some releases store an enum of two values as a bool.
    if not both or target.tag or target.name in ("_Bool", "__bit"):
        return None
    if target.size >= least_holder(node).size:
        return None
    return types.UCHAR if target.size == 1 else types.UINT if target.size == 2 else None
