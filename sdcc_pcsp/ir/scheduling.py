"""Other orders for moves that do not depend on each other, which may switch banks less often.

    a0 = 1;  b1 = 2;  c0 = 3;        a0 = 1;  c0 = 3;  b1 = 2;

The solver picks among them, since the best order depends on the banks before and after.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sdcc_pcsp.analysis.effects import agree
from sdcc_pcsp.analysis.liveness import fits_register
from sdcc_pcsp.frontend.lvalues import root_of
from sdcc_pcsp.frontend.tree import ACCESSES, Expr, Op
from sdcc_pcsp.ir.operations import Operation, Schedule
from sdcc_pcsp.target.windows import Bank

MOST_BANKS = 4  # tried as the first bank, and as the last


class Access(NamedTuple):
    """One access. `place` is a selector for any object of its bank, or else the object."""

    place: object
    writes: bool
    shared: bool  # a pointer could reach it
    indirect: bool  # through a pointer that may not lead into the bank that its type names

    def conflicts(self, other: Access) -> bool:
        aliased = (self.indirect and other.shared) or (other.indirect and self.shared)
        return (self.writes or other.writes) and (self.place == other.place or aliased)


def touches(nodes: Iterable[Expr]) -> list[Access]:
    found = []
    for node in nodes:
        if node.op in ACCESSES:
            space, symbol = node.operands[0].type.space, root_of(node.operands[0]).symbol
            shared = symbol is None or not (space or fits_register(symbol))
            place = space.selector if space else symbol
            found.append(Access(place, node.op is not Op.LOAD, shared, symbol is None))
    return found


def prerequisites(
    operations: Sequence[Operation], touched: Sequence[Sequence[Access]] = ()
) -> list[set[int]]:
    """For each move, the earlier ones that must stay before it.

    Within one expression only temporaries bind, so `touched` is given for statements alone.
    """
    makers = {
        operation.temporary: index
        for index, operation in enumerate(operations)
        if operation.temporary
    }
    before = [
        {makers[read] for read in operation.usage.reads if read in makers}
        for operation in operations
    ]
    for index, own in enumerate(touched):
        before[index].update(
            earlier
            for earlier in range(index)
            if any(a.conflicts(b) for a in own for b in touched[earlier])
        )
    return before


def orders(operations: Sequence[Operation], before: Sequence[set[int]]) -> list[Schedule]:
    """The moves as given, then greedy orders for each first and last bank."""
    banks = list(dict.fromkeys(bank for operation in operations for bank, _ in operation.needs))
    found = {tuple(range(len(operations))): None}
    if len(operations) > 1 and not agree(banks):
        for first in banks[:MOST_BANKS]:
            for last in banks[-MOST_BANKS:]:
                found[_greedy(operations, before, first, last)] = None
    return [tuple([operations[index] for index in order]) for order in found]


def _greedy(
    operations: Sequence[Operation], before: Sequence[set[int]], first: Bank, last: Bank
) -> tuple[int, ...]:
    """Do all that the banks in force allow; then switch, to `last` only if nothing else can."""
    in_force = {first.window: first}
    waiting, order = list(range(len(operations))), []
    done: set[int] = set()

    def rank(index: int) -> int:
        needs = [bank for bank, _ in operations[index].needs]
        if all(in_force.get(bank.window, bank) == bank for bank in needs):
            return 0
        return 2 if last in needs else 1

    while waiting:
        chosen = min((index for index in waiting if before[index] <= done), key=rank)
        in_force.update({bank.window: bank for bank, _ in operations[chosen].needs})
        waiting.remove(chosen)
        done.add(chosen)
        order.append(chosen)
    return tuple(order)
