"""Other orders for operations that do not depend on each other, to switch banks less often.

    a0 = 1;  b1 = 2;  c0 = 3;        a0 = 1;  c0 = 3;  b1 = 2;

The solver picks among them, since the best order depends on the banks before and after.
"""

from collections.abc import Sequence

from sdcc_pcsp.analysis.effects import agree
from sdcc_pcsp.ir.operations import Operation, Schedule
from sdcc_pcsp.target.windows import Bank

MOST_BANKS = 4  # tried as the first bank, and as the last


def prerequisites(operations: Sequence[Operation]) -> list[set[int]]:
    """For each operation, the earlier ones that must stay before it."""
    makers = {each.temporary: index for index, each in enumerate(operations) if each.temporary}
    before = [{makers[read] for read in each.usage.reads if read in makers} for each in operations]
    for index, own in enumerate(operations):
        for earlier, other in enumerate(operations[:index] if any(own.footprint) else ()):
            if own.footprint.conflicts(other.footprint):
                before[index].add(earlier)
    return before


def is_allowed(schedule: Schedule, order: Sequence[int]) -> bool:
    """Whether its operations may run in another order, which is given by their positions."""
    before = prerequisites(schedule)
    return all(before[index] <= set(order[:n]) for n, index in enumerate(order))


def orders(operations: Sequence[Operation]) -> list[Schedule]:
    """The operations as given, then greedy orders for each first and last bank."""
    banks = list(dict.fromkeys(bank for operation in operations for bank, _ in operation.needs))
    found = {tuple(range(len(operations))): None}
    if len(operations) > 1 and not agree(banks):
        before = prerequisites(operations)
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
