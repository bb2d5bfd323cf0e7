"""Finds the stores that select a bank, and whether each has the unlock sequence that it needs."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from sdcc_pcsp.frontend.tree import Expr, Op
from sdcc_pcsp.lint.device import Cell, Device
from sdcc_pcsp.lint.program import Routine
from sdcc_pcsp.target.windows import UnlockStore

EFFECTS = (Op.ASSIGN, Op.INCREMENT, Op.CALL, Op.ASSEMBLY)
_LEAVES = re.compile(
    r"\b(?:[al]?call|[als]?jmp|jp|jsr|rst|out\w*|movx|ldh?|sta|d[bw]|byte)\b", re.I
)
_COMMENT = re.compile(r";[^\n\\]*")


class HandSelect(NamedTuple):
    """A store to a bank register or its shadow, or a call to a function that a model names."""

    node: Expr
    cells: tuple[Cell, ...]  # whose bank is the value
    disturbs: tuple[Cell, ...] = ()  # whose bank becomes unknown
    unlock: tuple[Expr, ...] = ()  # the stores that must stay just before it
    discarded: bool = False  # it lacks them, so the hardware ignores it


def find_selects(routine: Routine, nodes: Sequence[Expr], device: Device) -> dict[Expr, HandSelect]:
    found: dict[Expr, HandSelect] = {}
    effects = [node for node in nodes if node.op in EFFECTS]
    for position, node in enumerate(effects):
        if node.op is Op.ASSEMBLY:
            found[node] = HandSelect(node, (), _disturbed(routine, node, device))
        elif node.op is Op.CALL:
            name = node.callee.name if node.callee and len(node.operands) > 1 else ""
            if cells := tuple(cell for cell in device.cells if name in cell.window.functions):
                found[node] = HandSelect(node, cells)
        elif effect := device.register_effect(node.operands[0]):
            needed = next((c.window.unlock for c in effect.selects if not c.is_shadow), ())
            before = tuple(effects[max(position - len(needed), 0) : position])
            if len(before) == len(needed) and all(map(_is_store, before, needed)):
                found[node] = HandSelect(node, effect.selects, effect.disturbs, before)
            elif routine.function.symbol.inline or not all(map(_is_plain, before)):
                found[node] = HandSelect(node, (), effect.selects + effect.disturbs)
            else:
                found[node] = HandSelect(node, effect.selects, discarded=True)
    return found


def stored_name(node: Expr) -> str:
    symbol = node.operands[0].symbol if node.op is Op.ASSIGN else None
    return symbol.name if symbol else ""


def _is_store(node: Expr, store: UnlockStore) -> bool:
    return stored_name(node) == store.register and node.operands[1].value == store.value


def _is_plain(node: Expr) -> bool:
    """Whether it surely is what it seems, and hides no part of an unlock sequence."""
    return node.op is Op.INCREMENT or (node.op is Op.ASSIGN and node.operands[1].op is not Op.CALL)


def _disturbed(routine: Routine, assembly: Expr, device: Device) -> tuple[Cell, ...]:
    """Assembly leaves a window alone if it names none of its registers and goes nowhere else."""
    text = " ".join(routine.file.unit.tokens.values[assembly.first : assembly.last + 1])
    text = _COMMENT.sub("", text).replace("\\n", " ").replace("\\t", " ")
    if _LEAVES.search(text) or re.search(r"\b(?:mov|pop|[ao]n?r?l|xch)\s+(?:0x|\d)", text, re.I):
        return tuple(device.cells)
    return tuple(
        cell
        for cell in device.cells
        if any(str(name) in text for name in (*cell.window.registers, *cell.window.select))
    )
