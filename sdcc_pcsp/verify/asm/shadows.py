"""Finds the calls after which the C reads a shadow, which any call may change.

    s0();  saved = current;  s1();  use(saved);

The assembly may read `current` after `s0`. If it does so after `s1`, SDCC has moved the read.
"""

from collections.abc import Container, Sequence

from sdcc_pcsp.frontend.lvalues import root_of
from sdcc_pcsp.frontend.tree import ACCESSES, Expr, Function, Op, Storage, Unit
from sdcc_pcsp.verify.asm.functions import (
    addresses_taken,
    initial_nodes,
    is_plain_call,
    label_of,
)
from sdcc_pcsp.verify.expressions import ENTRY, NEVER, UNKNOWN, Evaluator, Rules, State
from sdcc_pcsp.verify.program import Assumptions
from sdcc_pcsp.verify.statements import returns_with

_FIRST_CALLEE = 8


class Shadows:
    """Runs the C verifier's evaluator, on the set of functions that may have been called last."""

    def __init__(
        self, unit: Unit, assumed: Assumptions, names: Container[str], inlined: Container[str]
    ) -> None:
        self._unit, self._assumed, self._names, self._inlined = unit, assumed, names, inlined
        self._bits: dict[str, State] = {}  # by the callee's label

    def calls_before(self, parts: Sequence[Function]) -> dict[str, frozenset[str]]:
        """By the shadow's label. `parts` are one function and those that are expanded in it."""
        function, *others = parts
        accesses = {node: (label,) for node in function.nodes if (label := self._shadow(node))}
        if not accesses:
            return {}
        states = {label: NEVER for (label,) in accesses.values()}
        evaluator = Evaluator(Rules(states, self._outcome, accesses))
        returns_with(function, evaluator)
        for (node, label), state in evaluator.accesses.items():
            # `current += f()` may read before the call or after it.
            is_open = node.text != "=" and any(each.op is Op.CALL for each in node.walk())
            states[label] |= UNKNOWN if is_open else state
        inner = [node for part in others for node in part.nodes]
        hidden = addresses_taken(function.nodes + inner + initial_nodes(self._unit))
        hidden.update(map(self._shadow, inner))
        return {
            label: frozenset(callee for callee, bit in self._bits.items() if bit & state)
            for label, state in states.items()
            if state and not state & UNKNOWN and label not in hidden
        }

    def _shadow(self, node: Expr) -> str:
        symbol = root_of(node.operands[0]).symbol if node.op in ACCESSES else None
        if not symbol or symbol.storage is Storage.AUTO or symbol.type.space:
            return ""
        return label_of(symbol) if symbol.name in self._names and symbol.type.is_scalar else ""

    def _outcome(self, node: Expr) -> State:
        if node.op is not Op.CALL:
            return ENTRY
        callee, body = node.callee, self._unit.callee(node)
        if not callee or (body and callee.inline and body.calls):
            return UNKNOWN
        name = self._assumed.aliases.get(callee.name, callee.name)
        bit = self._bits.setdefault(f"_{name}", _FIRST_CALLEE << len(self._bits))
        if callee.name in self._assumed.aliases:
            selector = self._unit.functions.get(name)
            if selector and selector.symbol.inline:
                return UNKNOWN
            stays = name in self._assumed.windows and callee.name not in self._inlined
        else:
            stays = is_plain_call(node) and not name.startswith("__")
        return bit if stays else bit | ENTRY
