"""What evaluating an expression needs of the windows, and what it does to them."""

from abc import ABC, abstractmethod
from collections.abc import Container, Iterable
from enum import Flag, IntEnum, auto
from typing import NamedTuple

from sdcc_pcsp.frontend.temporaries import TEMPORARY
from sdcc_pcsp.frontend.tree import Expr, Function, Stmt
from sdcc_pcsp.target.windows import Bank


class Reason(Flag):
    """Why a bank may change. With CALLEE, the other flags say what happens inside the callee."""

    NONE = 0
    CALLEE = auto()  # a call of a function whose body we see
    ACCESS = auto()  # an access to a bank
    UNSEEN = auto()  # a call of a function in another file
    INDIRECT = auto()  # a call through a pointer
    OPAQUE = auto()  # a call of a function whose C does not tell all that it does
    SELECT = auto()  # a call of a selector, or a store to a bank register
    DEVICE = auto()  # a store to a register, where no model lists those that select
    ANY_DEVICE = auto()  # a store to a register whose address is computed
    ASSEMBLY = auto()
    UNORDERED = auto()  # the values of a designated initialiser
    FOLDED = auto()  # SDCC may drop a part of an expression, and any select in it
    INTERRUPTS = auto()  # a critical section begins or ends, or the interrupt enable changes
    ENTRY = auto()  # the function begins


class Observation(Flag):
    """Which banks an observer must find, of those that selecting at each access would have left."""

    NONE = 0
    SOME_PATH = auto()  # nothing shows that it looks, so the bank of another path to it will do
    THIS_PATH = auto()


class Effect(NamedTuple):
    """After it, each of `windows` shows one of `leaves`, what `callee` leaves, or is unknown."""

    windows: frozenset[str]
    reason: Reason = Reason.NONE
    leaves: tuple[Bank, ...] = ()
    callee: Function | None = None
    observes: Observation = Observation.NONE

    @property
    def clobbers(self) -> bool:
        """Whether nothing is known of the banks after it."""
        return not self.leaves and self.callee is None


class Reordering(IntEnum):
    """How far lowering may depart from the order of the source."""

    NONE = auto()  # accesses that need a bank, volatile ones and calls all keep their order
    HOISTING = auto()  # what has to leave an expression goes before the rest of it
    STATEMENTS = auto()  # and the solver orders the parts, and statements that are independent


class Semantics(ABC):
    """What the nodes of one function mean for the windows. Lowering asks nothing else.

    Named address spaces and managed windows each have a subclass.
    """

    windows: frozenset[str]

    selects_on_return: bool  # a select may be wanted once the result is worked out
    ambient: frozenset[Bank] = frozenset()  # banks that no effect takes out of force
    on_return: frozenset[Bank] = frozenset()  # those that need no select before a return
    fences: Container[Stmt] = ()  # that get an edge before them; a block gets one at each end
    temporary = TEMPORARY  # how the names of temporaries begin

    @property
    def reordering(self) -> Reordering:
        return Reordering.NONE

    @abstractmethod
    def needs(self, node: Expr) -> tuple[Bank, ...]:
        """The banks that must be in force as one node is evaluated, after its operands."""

    @abstractmethod
    def effect(self, node: Expr) -> Effect | None:
        """What one node does to the windows, after its operands."""

    def expects(self, node: Expr) -> bool:
        """Whether a node is a call that may want a bank selected for it."""
        return False

    def at_critical(self) -> Effect | None:
        """What happens at each end of a `__critical` block."""
        return None


class Events(NamedTuple):
    """The needs and effects of an expression, with those of all its operands."""

    needs: frozenset[Bank] = frozenset()
    effects: frozenset[Effect] = frozenset()

    def __bool__(self) -> bool:
        return bool(self.needs or self.effects)


def agree(banks: Iterable[Bank]) -> bool:
    """Whether the banks can all be in force at once."""
    distinct = set(banks)
    return len({bank.window for bank in distinct}) == len(distinct)
