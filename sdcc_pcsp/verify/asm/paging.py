"""Reads the facts of managed windows from their models, and from what the C verifier showed."""

import re
from collections.abc import Container, Iterable, Iterator, Mapping
from typing import NamedTuple

from sdcc_pcsp.frontend.lvalues import register_of, root_of
from sdcc_pcsp.frontend.tree import ACCESSES, Expr, Unit
from sdcc_pcsp.target.device import Cell
from sdcc_pcsp.target.managed_window import ManagedWindow
from sdcc_pcsp.target.spelling import Spelling
from sdcc_pcsp.verify.asm.facts import Facts, Need, Pager, Place, Region
from sdcc_pcsp.verify.asm.functions import addresses_taken, expanded, initial_nodes

_NOT_PLAIN = re.compile(r"[^=\s]\s*\{bank\}|\{bank\}\s*[^,\s]")


class Proof(NamedTuple):
    """What the C verifier found of one managed window."""

    managed: ManagedWindow
    unit: Unit  # as it read it, before any anchor took the address of a paged object
    # For each function that can run, the paged objects that it accesses, and whether all of those
    # accesses are in view. One that selects by hand may mean whatever else is at that address.
    in_view: Mapping[str, Mapping[str, bool]]
    keeping: Container[str]  # the functions that return with the bank that they were called with


def with_pages(facts: Facts, unit: Unit, proofs: Iterable[Proof]) -> Facts:
    for proof in proofs:
        if _takes_plain_numbers(proof.managed):
            facts = _add_window(facts, unit, proof)
    return facts


def _takes_plain_numbers(managed: ManagedWindow) -> bool:
    """Whether a select stores the bank's number, as it is, to one byte."""
    window = managed.window
    is_stored = Spelling(managed.write, managed.read).register(window) is not None
    is_plain = not (window.shift or _NOT_PLAIN.search(managed.write))
    return is_stored and is_plain and window.mask <= 0xFF


def _add_window(facts: Facts, unit: Unit, proof: Proof) -> Facts:
    managed, cell = proof.managed, proof.managed.cell
    pagers = [_pager(unit, proof, c) for c in managed.device.cells if c.owner == cell.index]
    own, numbers = pagers[0], range(managed.window.mask + 1)
    judged = dict(_judged(proof))
    objects, needs = dict(facts.objects), dict(facts.needs)
    for label in sorted(set().union(*judged.values())):
        place, region = managed.device.symbols[label[1:]], objects.get(label, Region())
        showing = [n for n in (numbers if place.hidden else place.banks) if place.shows(n)]
        banks = tuple(sorted({own.bank(n) for n in showing if isinstance(n, int)}))
        if banks and not region.bank:
            what = "other than " * place.hidden + cell.describe(*place.banks)
            needs[name := f"{own.window} {what}"] = Need(banks, what, is_managed=True)
            objects[label] = region._replace(bank=name)
    return facts._replace(
        windows={**facts.windows, **{p.bank(n): p.window for p in pagers for n in numbers}},
        names={**facts.names, **{own.bank(n): cell.describe(n) for n in numbers}},
        needs=needs,
        objects=objects,
        pagers=(*facts.pagers, *pagers),
        bodies={
            label: body._replace(
                paged=body.paged.union(judged.get(label, ())),
                keeps=body.keeps + (own.window,) * (label[1:] in proof.keeping),
            )
            for label, body in facts.bodies.items()
        },
    )


def _judged(proof: Proof) -> Iterator[tuple[str, set[str]]]:
    """A pointer to a paged object gets no select, and SDCC may put the name in its place."""
    unit, initial = proof.unit, initial_nodes(proof.unit)
    for function in unit.functions.values():
        parts = expanded(unit, function)
        found = [each for part in parts for each in proof.in_view.get(part.name, {}).items()]
        if found and all(part.name in proof.in_view for part in parts):
            labels = {f"_{name}" for name, _ in found if (name, False) not in found}
            nodes = [node for part in parts for node in part.nodes]
            yield f"_{function.name}", labels - addresses_taken(nodes + initial)


def _pager(unit: Unit, proof: Proof, cell: Cell) -> Pager:
    managed, device = proof.managed, proof.managed.device
    registers: set[Place] = set()
    overlapping: set[Place] = set()
    for lvalue in (node.operands[0] for node in unit.nodes() if node.op in ACCESSES):
        if (effect := device.register_effect(lvalue)) and cell in effect.cells:
            overlapping.update(places := list(_places(lvalue)))
            if cell in effect.selects and root_of(lvalue).type.size == 1:
                registers.update(places)
    starts = ((f, device.vector_bank(f.symbol, cell)) for f in unit.functions.values())
    return Pager(
        f"<cell {cell.index}>",
        f"<cell {cell.owner}>",
        managed.window.mask,
        frozenset(registers),
        frozenset(overlapping),
        managed.target.family != "mcs51" or cell.is_shadow or device.is_memory_mapped(cell),
        frozenset(f"_{name}" for name in proof.in_view),
        {f"_{f.name}": n for f, n in starts if n is not None and managed.restored_by_hardware},
    )


def _places(lvalue: Expr) -> Iterator[Place]:
    symbol, address = root_of(lvalue).symbol, register_of(lvalue)
    if symbol:
        yield f"_{symbol.name}"
    if isinstance(address, int) and not (symbol and symbol.type.memory == "__sfr"):
        yield from range(address, address + (lvalue.type.size or 1))
