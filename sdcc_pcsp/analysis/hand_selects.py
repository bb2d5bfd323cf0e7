"""Recognises the selects that a program writes by hand, for the lint and for the compile."""

import re
from collections.abc import Container
from typing import NamedTuple

from sdcc_pcsp.analysis.pointers import lets_addresses_escape
from sdcc_pcsp.frontend.tree import Expr, Function, Op, Unit
from sdcc_pcsp.target.device import Cell, Device
from sdcc_pcsp.target.windows import UnlockStore

EFFECTS = (Op.ASSIGN, Op.INCREMENT, Op.CALL, Op.ASSEMBLY)
# Instructions that may run other code, or store to a register by its address.
_OPAQUE = (
    r"(?i)\b(?:[al]?call|[als]?jmp|jp|jsr|rst|out\w*|movx|ldh?|sta|d[bw]|byte)\b"
    r"|\b(?:mov|pop|[ao]n?r?l|xch)\s+(?:0x|\d)"
)
_COMMENT = r";[^\n\\]*"


class HandSelect(NamedTuple):
    """A store to a bank register or its shadow, a call that a model names, or inline assembly."""

    node: Expr
    cells: tuple[Cell, ...]  # whose bank is the value
    disturbs: tuple[Cell, ...] = ()  # whose bank becomes unknown
    unlock: tuple[Expr, ...] = ()  # the stores that must stay just before it
    discarded: bool = False  # it lacks them, so the hardware ignores it
    opaque: tuple[Cell, ...] = ()  # assembly that names none of their registers may change these

    def writes(self, window: Cell) -> bool:
        """Whether it names the register of a window, or the shadow."""
        return any(cell.owner == window.index for cell in self.cells + self.disturbs)


def find_selects(function: Function, unit: Unit, device: Device) -> dict[Expr, HandSelect]:
    found: dict[Expr, HandSelect] = {}
    effects = [node for node in function.nodes if node.op in EFFECTS]
    for position, node in enumerate(effects):
        if node.op is Op.ASSEMBLY:
            found[node] = select_in_assembly(node, unit, device)
        elif node.op is Op.CALL:
            name = node.callee.name if node.callee and len(node.operands) > 1 else ""
            if cells := tuple(cell for cell in device.cells if name in cell.window.functions):
                found[node] = HandSelect(node, cells)
        elif effect := device.register_effect(node.operands[0]):
            needed = next((c.window.unlock for c in effect.selects if not c.is_shadow), ())
            before = tuple(effects[max(position - len(needed), 0) : position])
            if len(before) == len(needed) and all(map(_is_store, before, needed)):
                found[node] = HandSelect(node, effect.selects, effect.disturbs, before)
            elif function.symbol.inline or not all(map(_is_plain, before)):
                found[node] = HandSelect(node, (), effect.cells)
            else:
                found[node] = HandSelect(node, effect.selects, discarded=True)
    return found


def stored_name(node: Expr) -> str:
    symbol = node.operands[0].symbol if node.op is Op.ASSIGN else None
    return symbol.name if symbol else ""


def _is_store(node: Expr, store: UnlockStore) -> bool:
    plain = stored_name(node) == store.register and node.text == "="
    return plain and node.operands[1].value == store.value


def _is_plain(node: Expr) -> bool:
    """Whether it surely is what it seems, and hides no part of an unlock sequence."""
    return node.op is Op.INCREMENT or (node.op is Op.ASSIGN and node.operands[1].op is not Op.CALL)


def instructions_of(assembly: Expr, unit: Unit) -> str:
    text = " ".join(unit.tokens.values[assembly.first : assembly.last + 1])
    return re.sub(_COMMENT, "", text).replace("\\n", " ").replace("\\t", " ")


def select_in_assembly(assembly: Expr, unit: Unit, device: Device) -> HandSelect:
    text = instructions_of(assembly, unit)
    named = tuple(
        cell
        for cell in device.cells
        if any(
            name in text
            for name in (*cell.window.registers, *cell.window.select)
            if isinstance(name, str)
        )
    )
    return HandSelect(
        assembly, (), named, opaque=tuple(device.cells) if re.search(_OPAQUE, text) else ()
    )


def selects_spaces_by_hand(unit: Unit, selectors: Container[str]) -> bool:
    """Whether a file calls a selector or touches an object, and then relies on that bank."""
    named = (node.symbol.name for node in unit.nodes() if node.symbol)
    return any(name in selectors for name in named) or lets_addresses_escape(unit)
