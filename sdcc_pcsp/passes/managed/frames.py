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
from sdcc_pcsp.errors import Notice
from sdcc_pcsp.frontend.tree import Function, Op, Storage, Unit
from sdcc_pcsp.frontend.types import Shape, size_of
from sdcc_pcsp.target.managed_window import ManagedWindow
from sdcc_pcsp.target.ports import Target

_MOST_BYTES = 16  # of a function's own variables that may move to the stack from a larger memory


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
        if not managed.has_static_locals(function):
            continue
        in_window = managed.holds_memory and managed.layout.holds_locals
        is_root = function.name == "main" or function.symbol.has("__interrupt")
        if is_root and not in_window and not _is_recursive(function, graph):
            continue
        if not (obstacle := _obstacle(function, unit, target)):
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


def _obstacle(function: Function, unit: Unit, target: Target) -> str:
    if not _is_called_alike(function, target):
        return "that changes how it is called"
    inlined = [function]
    for each in inlined:
        bodies = filter(None, map(unit.callee, each.calls))
        inlined += [
            body for body in dict.fromkeys(bodies) if body.symbol.inline and body not in inlined
        ]
        if each is not function and not _is_called_alike(each, target):
            return f"it inlines {each.name}(), whose parameters are static"
    declared = (each.symbol for each in function.declarators if each.defines)
    own = [*function.parameters, *(each for each in declared if each.storage is Storage.AUTO)]
    if placed := next((each for each in own if each.type.memory or each.absolute), None):
        return f"'{placed.name}' has a memory of its own"
    assembly = (unit.tokens.spell(n.first, n.last) for n in function.nodes if n.op is Op.ASSEMBLY)
    if any(f"_{function.name}_{each.name}_" in text for text in assembly for each in own):
        return "its assembly names its variables"
    # A scalar that leaves internal RAM makes as much room for the stack as it takes.
    moving = (e.type for e in own if target.default_memory != "__data" or not e.type.is_scalar)
    sizes = [size_of(each) for each in moving]
    if None in sizes or sum(filter(None, sizes)) > _MOST_BYTES:
        return "its variables may not fit on the stack"
    return ""


def _is_called_alike(function: Function, target: Target) -> bool:
    """Whether all its arguments go in registers, as they then do whether it is reentrant or not."""
    given = [parameter.type for parameter in function.parameters]
    if not all(each.is_scalar and each.name != "__bit" for each in given):
        return False
    # With a parameter `__reentrant` is part of the type, and a pointer to it would not fit.
    if given and (
        function.symbol.type.inner.shape is Shape.RECORD or function.symbol.address_taken
    ):
        return False
    if target.family == "mcs51":
        return len(given) < 2
    sizes = [2 if each.shape is Shape.POINTER else each.size for each in given]
    return sum(sizes) <= 2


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
