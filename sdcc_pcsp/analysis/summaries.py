"""Function summaries: what a function does, with all that it calls, whichever path it takes."""

from dataclasses import dataclass, field
from typing import Generic, Self, TypeVar

N = TypeVar("N")
W = TypeVar("W")


@dataclass(eq=False)
class FunctionSummary(Generic[N, W]):
    """The facts about one function that hold on all of its paths.

    `CallGraph.propagate` with `absorb` closes it over the callees.
    The compile and the lint add facts of their own in a subclass.
    """

    needs: set[N] = field(default_factory=set)  # of the banks, by its accesses
    disturbs: set[W] = field(default_factory=set)  # the windows whose bank it may lose

    def absorb(self, callee: Self) -> bool:
        """Take in what a callee does. Says whether that added anything."""
        grew = False
        for name, theirs in vars(callee).items():
            ours = getattr(self, name)
            if (joined := ours | theirs) != ours:
                setattr(self, name, joined)
                grew = True
        return grew
