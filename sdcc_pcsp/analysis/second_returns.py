"""`longjmp` takes paths that no control-flow graph shows."""

from __future__ import annotations

from sdcc_pcsp.frontend.tree import Function, Op


def returns_twice(function: Function) -> bool:
    """Whether a function calls `setjmp`, under any of the names that libraries give it."""
    callees = (node.callee for node in function.nodes() if node.op is Op.CALL)
    return any(callee and callee.name.endswith("setjmp") for callee in callees)
