"""What was last done to a window, at each node, if every access selected its own bank.

That is the bank which a pointer sees if we cannot follow it, and it tells whether a select written
by hand is still in force.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Mapping
from enum import Enum, auto
from typing import NamedTuple

from sdcc_pcsp.analysis.call_graph import CallGraph
from sdcc_pcsp.analysis.evaluation import GraphOf, follow
from sdcc_pcsp.frontend.tree import Expr, Function
from sdcc_pcsp.target.windows import Bank


class Cause(Enum):
    ENTRY = auto()  # nothing has been done since the function began
    ACCESS = auto()
    BY_HAND = auto()
    UNSEEN = auto()  # code that may have changed the bank, or not
    DEVICE = auto()  # a store to a register which may be the bank's, or code that only does that


class Event(NamedTuple):
    cause: Cause
    bank: Bank | None = None
    node: Expr | None = None  # for DEVICE


ENTRY, UNSEEN = Event(Cause.ENTRY), Event(Cause.UNSEEN)
Events = frozenset[Event]  # after a node; ENTRY among them stands for all that came before it
NOTHING = frozenset({ENTRY})


def accessed(events: Events) -> set[Bank]:
    """The banks that an access has left in force, on some path."""
    return {event.bank for event in events if event.bank and event.cause is Cause.ACCESS}


class SourceBanks:
    """`before` has the events that may reach each node of `watched`, once its operands have run.

    `effect` says what a node does, given what each function of the file `leaves`.
    """

    def __init__(
        self,
        graph: CallGraph[Function],
        graph_of: GraphOf,
        effect: Callable[[Expr, Mapping[Function, Events]], Events],
        watched: Container[Expr],
        functions: list[Function],
    ) -> None:
        self._events = [ENTRY]
        self._bits = {ENTRY: 1}
        self._states: dict[Expr, int] = {}
        self.leaves: dict[Function, Events] = defaultdict(frozenset)
        leaves = self.leaves

        def step(node: Expr, state: int) -> int:
            if node in watched:
                self._states[node] = self._states.get(node, 0) | state
            if (events := effect(node, leaves)) is NOTHING:
                return state
            return sum(self._bit(event) for event in events - NOTHING) | state * (ENTRY in events)

        reached = graph.reached(*functions)
        pending = dict.fromkeys(f for f in graph.callers_first() if f in reached)
        while pending:
            function, _ = pending.popitem()
            left = self._decoded(follow(graph_of(function), step, 1))
            left = frozenset(event for event in left if event.cause is not Cause.DEVICE)
            if not left <= leaves[function]:
                leaves[function] |= left
                pending |= {caller: None for caller in graph.callers[function] if caller in reached}

    def before(self, node: Expr) -> Events:
        """Empty if it is never reached."""
        return self._decoded(self._states.get(node, 0))

    def _bit(self, event: Event) -> int:
        if event not in self._bits:
            self._bits[event] = 1 << len(self._events)
            self._events.append(event)
        return self._bits[event]

    def _decoded(self, state: int) -> Events:
        found = []
        while state:
            found.append(self._events[state.bit_length() - 1])
            state &= ~(1 << state.bit_length() - 1)
        return frozenset(found)
