"""`longjmp` takes paths that no control-flow graph shows."""

from sdcc_pcsp.frontend.tree import Function


def returns_twice(function: Function) -> bool:
    """Whether a function calls `setjmp`, under any of the names that libraries give it."""
    return any(call.callee and call.callee.name.endswith("setjmp") for call in function.calls)
