"""Which function calls which, and whether a call runs its callee's C and nothing else."""

from collections.abc import Callable, Iterable, Mapping
from typing import Generic, TypeVar

from sdcc_pcsp.analysis.effects import Reason
from sdcc_pcsp.frontend.tree import Expr, Function, Symbol, Unit
from sdcc_pcsp.target.ports import Target

F = TypeVar("F")


def is_banked(function: Symbol, target: Target) -> bool:
    """Whether a call goes through SDCC's trampoline, which switches the code bank."""
    return function.has("__banked") or (target.banked_calls and not function.has("__nonbanked"))


def is_direct(function: Symbol, target: Target) -> bool:
    """Whether the function's C tells all that a call of it does."""
    unusual = function.has("__naked") or function.has("__interrupt")
    return not (unusual or is_banked(function, target))


class CallGraph(Generic[F]):
    """The callers and callees of each function.

    `callees` has every function as a key. Each list keeps the order in which it was given.
    """

    def __init__(self, callees: Mapping[F, Iterable[F]]) -> None:
        self.callees = {caller: list(dict.fromkeys(own)) for caller, own in callees.items()}
        self.callers: dict[F, list[F]] = {function: [] for function in callees}
        for caller, own in self.callees.items():
            for callee in own:
                self.callers[callee].append(caller)

    def has_caller(self, function: F) -> bool:
        """Other than itself."""
        return any(caller is not function for caller in self.callers[function])

    def reached(self, *starts: F) -> dict[F, list[F]]:
        """The functions that `starts` lead to, nearest first, each with a shortest call chain."""
        chains = {start: [start] for start in starts}
        pending = list(chains)
        for caller in pending:
            for callee in self.callees[caller]:
                if callee not in chains:
                    chains[callee] = [*chains[caller], callee]
                    pending.append(callee)
        return chains

    def propagate(self, absorb: Callable[[F, F], bool]) -> None:
        """Carry facts up to a fixed point. `absorb(caller, callee)` says if the caller changed."""
        pending = dict.fromkeys(self.callees)
        while pending:
            callee, _ = pending.popitem()
            pending |= {caller: None for caller in self.callers[callee] if absorb(caller, callee)}

    def callers_first(self) -> list[F]:
        """Each function after its callers, except for the calls that close a recursion."""
        order: list[F] = []
        seen: set[F] = set()

        def visit(function: F) -> None:
            if function not in seen:
                seen.add(function)
                for caller in self.callers[function]:
                    visit(caller)
                order.append(function)

        for function in self.callers:
            visit(function)
        return order


def call_graph(unit: Unit, body_of: Callable[[Expr], Function | None]) -> CallGraph[Function]:
    """Of one file. `body_of` says which calls are followed: `unit.callee` follows them all."""
    functions = unit.functions.values()
    return CallGraph({f: filter(None, map(body_of, f.calls)) for f in functions})


def call_kind(call: Expr, unit: Unit, target: Target) -> Reason:
    if call.callee is None:
        return Reason.INDIRECT
    if not is_direct(call.callee, target):
        return Reason.OPAQUE
    return Reason.CALLEE if unit.callee(call) else Reason.UNSEEN
