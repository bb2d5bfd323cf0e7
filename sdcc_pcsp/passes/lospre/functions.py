"""Eliminates the redundancy in each function of a unit, as far as that function allows."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sdcc_pcsp.analysis.hand_selects import selects_spaces_by_hand
from sdcc_pcsp.analysis.pointer_uses import is_plain_access
from sdcc_pcsp.analysis.second_returns import returns_twice
from sdcc_pcsp.frontend.lvalues import is_device
from sdcc_pcsp.frontend.tree import ACCESSES, Expr, Function, Op, Unit
from sdcc_pcsp.passes.lospre.elimination import Elimination, Eliminator
from sdcc_pcsp.passes.lospre.steps import LospreGraph

# The stack and frame pointers of each port, and the instructions that return.
_USES_FRAME = re.compile(r"(?:\b|\\[nt])(?:sp|ix|_bp|tsx|ret[in]?|rt[si])\b|,\s*s\b", re.I)


class FunctionResult(NamedTuple):
    function: Function
    eliminations: Sequence[Elimination] = ()
    optimal: bool = True
    skipped: str = ""  # why the function has to stay as it is


def eliminate(
    unit: Unit, functions: Sequence[Function], *, by_size: bool
) -> Iterator[FunctionResult]:
    selectors = {space.selector for space in unit.spaces.values()}
    by_hand = bool(selectors) and selects_spaces_by_hand(unit, selectors)
    for function in functions:
        if reason := _obstacle(unit, function):
            yield FunctionResult(function, skipped=reason)
            continue
        # Reading a bank selects it. That must stay in place if anything could depend on it.
        depends = any(map(_may_see_window, function.nodes))
        steps = LospreGraph(unit, function, banked=not (by_hand or depends))
        eliminator = Eliminator(steps, by_size=by_size)
        yield FunctionResult(function, eliminator.run(), eliminator.proven)


def _may_see_window(node: Expr) -> bool:
    reads_device = node.op in ACCESSES and is_device(node.operands[0])
    return node.op is Op.ASSEMBLY or reads_device or is_plain_access(node)


def _obstacle(unit: Unit, function: Function) -> str:
    if function.symbol.has("__naked"):
        return "it is __naked"
    if returns_twice(function):
        return "it calls setjmp"
    for node in function.nodes:
        if node.op is Op.ASSEMBLY and _USES_FRAME.search(unit.tokens.spell(node.first, node.last)):
            return "its assembly may depend on the stack frame"
    return ""
