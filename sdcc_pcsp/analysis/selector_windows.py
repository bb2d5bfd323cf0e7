"""Which of the device's windows a selector changes, by its body or by the names of its spaces."""

from collections.abc import Sequence
from typing import NamedTuple

from sdcc_pcsp.analysis.call_graph import call_graph
from sdcc_pcsp.analysis.selector_state import Remembered, named_in_assembly, remembered_in
from sdcc_pcsp.frontend.lvalues import Register, register_of, root_of
from sdcc_pcsp.frontend.tree import STORES, Expr, Function, Op, Unit
from sdcc_pcsp.frontend.types import Space
from sdcc_pcsp.target.device import Cell, Device
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.windows import CONSTANTS, DATA


class Evidence(NamedTuple):
    """What is known of one selector."""

    cells: tuple[Cell, ...]  # the windows that it is meant to change
    changed: tuple[Cell, ...]  # and those that share a register with them, which it may write whole
    is_sure: bool  # or else they are only those that could hold such objects
    functions: tuple[Function, ...]  # that it runs, as far as this file has them
    stores: tuple[Register, ...]  # that they make
    state: tuple[Remembered, ...]
    is_whole: bool  # they are all that it runs


def evidence_for(
    spaces: Sequence[Space], unit: Unit, target: Target, device: Device
) -> dict[str, Evidence]:
    cells = [cell for cell in device.cells if not cell.is_shadow]
    bodies = [unit.functions[s.selector] for s in spaces if s.selector in unit.functions]
    graph = call_graph(unit, unit.callee) if bodies else None
    in_rom = _in_rom(unit) if any(cell.window.holds for cell in cells) else set()
    found = {}
    for selector in dict.fromkeys(space.selector for space in spaces):
        own = [space for space in spaces if space.selector == selector]
        body = unit.functions.get(selector)
        functions = tuple(graph.reached(body)) if graph and body else ()
        nodes = [node for function in functions for node in function.nodes]
        opaque = (n.op is Op.ASSEMBLY or (n.op is Op.CALL and not unit.callee(n)) for n in nodes)
        is_whole = bool(body) and not any(opaque)
        kind = CONSTANTS if any(space.const or space in in_rom for space in own) else DATA
        fitting = [cell for cell in cells if kind in cell.window.holds]

        sure = [c for c in cells if any(c.window.shows(s.name) for s in own) and c.window.holds]
        if not sure and (written := _written(nodes, device)):
            # Where two windows share a register, the one that holds such objects is meant.
            shared = {r for cell in written if cell in fitting for r in cell.window.registers}
            sure = [c for c in written if c in fitting or shared.isdisjoint(c.window.registers)]
        if not sure:
            # Only on mcs51 do code and data have addresses of their own.
            able = fitting if target.family == "mcs51" else cells
            sure = [c for c in able if any(c.window.has_area(space.name) for space in own)]
            sure = [c for c in sure if not (is_whole and c.has_mapper)]
        meant = sure or [cell for cell in fitting if not (is_whole and cell.has_mapper)]
        shared = {register for cell in meant for register in cell.window.registers}
        # To show its own window, it may have to take away one that lies over it.
        beneath = {cell.window.name for cell in meant if not is_whole}
        changed = (
            c
            for c in cells
            if c in meant
            or not shared.isdisjoint(c.window.registers)
            or c.window.overlaps in beneath
        )
        stores = tuple(
            place for place in map(register_of, _stored(nodes, unit)) if place is not None
        )
        stores += tuple(symbol.name for symbol in named_in_assembly(nodes, unit))
        state = tuple(remembered_in(nodes, unit))
        found[selector] = Evidence(
            tuple(meant), tuple(changed), bool(sure), functions, stores, state, is_whole
        )
    return found


def _stored(nodes: Sequence[Expr], unit: Unit) -> list[Expr]:
    """A store through a pointer may reach whatever these nodes have the address of."""
    stored = [node.operands[0] for node in nodes if node.op in STORES]
    if all(root_of(each).symbol or register_of(each) is not None for each in stored):
        return stored
    named = {node.symbol for node in nodes}
    declarators = (each for statement in unit.statics for each in statement.declarators)
    values = [
        n for each in declarators if each.init and each.symbol in named for n in each.init.walk()
    ]
    taken = (node.operands[0] for node in (*nodes, *values) if node.op is Op.ADDRESS)
    return [*stored, *(each for each in taken if not each.type.const)]


def _written(nodes: Sequence[Expr], device: Device) -> list[Cell]:
    owners: set[int] = set()
    for node in nodes:
        if node.op in STORES and (effect := device.register_effect(node.operands[0])):
            owners.update(cell.owner for cell in effect.cells)
        elif node.callee:
            owners.update(c.owner for c in device.cells if node.callee.name in c.window.functions)
    return [device.cells[owner] for owner in sorted(owners)]


def _in_rom(unit: Unit) -> set[Space | None]:
    """The spaces with an object in code memory or only constants, however they are declared."""
    types = [d.symbol.type for statement in unit.statics for d in statement.declarators]
    types += [node.type for node in unit.nodes() if node.op is Op.NAME]
    writable = {own.space for own in types if not own.const}
    return {own.space for own in types if own.memory == "__code" or own.space not in writable}
