"""Keeps our locals from making a function unsafe to share, where SDCC gives locals static memory.

    void kick(void) { DOG = 0; }        void kick(void) __reentrant { unsigned char held = ...

On mcs51 and hc08 a function whose variables all fit in registers can be called from a handler, or
from itself. A saved bank or a temporary in static or overlaid memory would end that. `__reentrant`
puts them on the stack, but it is only added where callers in other files cannot tell. Any other
function has static variables of its own, and is at least kept out of the overlay.
"""

from collections.abc import Iterable
from typing import NamedTuple

from sdcc_pcsp.analysis.call_graph import CallGraph, call_graph
from sdcc_pcsp.analysis.reentrancy import obstacle_to_reentrancy
from sdcc_pcsp.errors import Notice
from sdcc_pcsp.frontend.tree import Function
from sdcc_pcsp.target.managed_window import ManagedWindow


class Frames(NamedTuple):
    """What functions need for our locals, and warnings where that is not enough."""

    reentrant: list[Function]
    not_overlaid: list[Function]
    notices: list[Notice]


def plan_frames(growing: Iterable[Function], managed: ManagedWindow) -> Frames:
    """`growing` are the functions that get locals of ours."""
    unit, target, frames = managed.unit, managed.target, Frames([], [], [])
    graph = call_graph(unit, unit.callee)
    holders = list(dict.fromkeys(growing))
    for function in holders:  # the locals of an inline function become its callers'
        callers = graph.callers[function] if function.symbol.inline else ()
        holders += [caller for caller in callers if caller not in holders]
    for function in holders:
        if not target.has_static_locals(function.symbol):
            continue
        in_window = managed.holds_memory and managed.layout.holds_locals
        is_root = function.name == "main" or function.symbol.has("__interrupt")
        if is_root and not in_window and not _is_recursive(function, graph):
            continue
        if not (obstacle := obstacle_to_reentrancy(function, unit, target)):
            frames.reentrant.append(function)
            continue
        # A handler cannot call a function that is overlaid already, by a parameter in memory.
        overlaid = any(not each.type.memory for each in function.parameters[1:])
        if not overlaid or function in graph.reached(*_handlers(graph)):
            frames.not_overlaid.append(function)
        danger = "that may lie in the window" if in_window else _sharing(function, graph)
        if danger:
            message = (
                f"{function.name}() keeps a bank or a temporary in static memory, and {danger};"
                f" declare it __reentrant, which we cannot do since {obstacle}"
            )
            where = unit.tokens.location(function.symbol.token)
            frames.notices.append(Notice("warning", message, where))
    return frames


def _is_recursive(function: Function, graph: CallGraph[Function]) -> bool:
    return function in graph.reached(*graph.callees[function])


def _handlers(graph: CallGraph[Function]) -> list[Function]:
    return [each for each in graph.callees if each.symbol.has("__interrupt")]


def _sharing(function: Function, graph: CallGraph[Function]) -> str:
    """How this file shows that it may be entered while it runs."""
    if _is_recursive(function, graph):
        return "it is recursive"
    handlers = _handlers(graph)
    others = [f for f in graph.callees if f not in handlers and not graph.has_caller(f)]
    shared = function in graph.reached(*handlers) and function in graph.reached(*others)
    return "a handler shares it" if shared and not function.symbol.has("__critical") else ""
