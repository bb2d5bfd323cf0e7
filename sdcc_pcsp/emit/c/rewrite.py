"""Writes a placement into the C. The banks stay in the types, so that the result can be checked."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sdcc_pcsp.analysis.pointer_uses import is_plain_access
from sdcc_pcsp.emit.c import guards
from sdcc_pcsp.emit.c.barriers import barrier_declaration, without_barriers
from sdcc_pcsp.emit.c.declarations import Declarations
from sdcc_pcsp.emit.c.functions import FunctionWriter
from sdcc_pcsp.emit.c.inlining import stores_as_c
from sdcc_pcsp.emit.c.objects import prepare_objects
from sdcc_pcsp.emit.c.text import Patch, copy, write_tracing
from sdcc_pcsp.emit.handoff import BARRIER, PLAIN_BARRIER, BankedObject, SelectMark
from sdcc_pcsp.frontend.tree import Expr, Function, Op, Unit
from sdcc_pcsp.passes.selects.placement import FunctionPlacement, Placement, Select
from sdcc_pcsp.passes.selects.restoring import Restores
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.windows import Bank, names_in

_ALIAS = re.compile(r"\b__pcsp_select\d+\b")
# SDCC saves no registers round a call of a `__naked` function, whatever that function clobbers.
_NOT_FOR_CALLERS = ("__naked", "__critical")


class Rewritten(NamedTuple):
    """C with its selects in place, and its bank qualifiers still there.

    `text` opens by declaring the names that the selects are called by.
    """

    text: str
    selects: tuple[SelectMark, ...]
    objects: tuple[BankedObject, ...]
    guards: bool = False  # an interrupt handler saves a window
    followed: Mapping[int, tuple[Bank, ...]] = {}  # by offset: the banks of plain pointers
    saved: frozenset[str] = frozenset()  # the variables that handlers read their banks from

    def banks_followed(self, emitted: Unit) -> dict[Expr, tuple[str, ...]]:
        """For the text once parsed: the selectors that the uses of plain pointers need."""
        starts = emitted.tokens.starts
        uses = filter(_may_use_pointers, emitted.nodes())
        found = {n: self.followed.get(starts[_own_token(n)], ()) for n in uses if self.followed}
        return {node: tuple(b.selector for b in banks) for node, banks in found.items() if banks}


def rewrite(
    placement: Placement, target: Target, guarded: Mapping[Function, Restores]
) -> Rewritten:
    """`guarded` has the handlers that must put windows back as they found them."""
    unit = placement.unit
    declarations = Declarations(unit.tokens, unit.functions.values())
    objects, patches = prepare_objects(unit, declarations, target)
    marks: list[SelectMark] = []
    for placed in placement.functions:
        restores = guarded.get(placed.function, ())
        patches += _function(placement, placed, declarations, marks, restores)
    prototypes = [_prototype(unit, mark, target) for mark in marks]
    prototypes += [barrier_declaration(name, target) for name in (BARRIER, PLAIN_BARRIER)]
    quoted, _ = unit.tokens.position(0)
    followed = placement.calls.accesses.followed if placement.calls else {}
    banks = {
        unit.tokens.starts[_own_token(node)]: followed[node]
        for node in filter(_may_use_pointers, followed)
    }
    text, copies = write_tracing(unit.tokens, declarations.patches() + patches, banks)
    opening = f'{"".join(prototypes)}# 1 "{quoted}"\n'
    moved = {len(opening) + copy: banks[offset] for copy, offset in copies.items()}
    read = (unit.lookup(n) for own in guarded.values() for r in own for n in names_in(r.read))
    saved = frozenset(s.name for s in read if s and not s.is_register)
    return Rewritten(opening + text, tuple(marks), tuple(objects), bool(guarded), moved, saved)


def _may_use_pointers(node: Expr) -> bool:
    return node.op is Op.CALL or is_plain_access(node)


def _own_token(use: Expr) -> int:
    """A token of a call or of an access that belongs to none of its operands."""
    node = use if use.op is Op.CALL else use.operands[0]
    return node.first if node.text == "*" else node.last


def with_selector_names(code: str, selects: Sequence[SelectMark]) -> str:
    """Rewritten C as a person would have written it."""
    selectors = {mark.alias: mark.selector for mark in selects}
    own = without_barriers(code[code.index('# 1 "') :])
    return _ALIAS.sub(lambda match: selectors.get(match[0], match[0]), own)


def _prototype(unit: Unit, mark: SelectMark, target: Target) -> str:
    if mark.stores:
        return barrier_declaration(mark.alias, target)
    symbol = unit.lookup(mark.selector)
    attributes = [a for a in symbol.type.attributes if a not in _NOT_FOR_CALLERS] if symbol else []
    return " ".join([f"void {mark.alias}(void)", *attributes]) + ";\n"


def _function(
    placement: Placement,
    placed: FunctionPlacement,
    declarations: Declarations,
    marks: list[SelectMark],
    guarded: Restores,
) -> list[Patch]:
    unit, body = placement.unit, placed.function.body

    def call(select: Select) -> str:
        serves = unit.tokens.quote(*select.serves) if select.serves else "the caller"
        location = unit.tokens.location(placed.token(select))
        alias = f"__pcsp_select{len(marks)}"
        name, selector, _ = select.bank
        stores = placement.selectors[selector].stores if select.inline else ()
        inlined = stores_as_c(stores, declarations)
        marks.append(SelectMark(alias, selector, name, location, serves, inlined))
        return f"{alias}()"

    on_return = guards.restore(guarded)
    pieces = FunctionWriter(unit.tokens, declarations, placed, call, on_return).body()
    if guarded:
        inner = pieces or [copy(unit.tokens, body.first, body.last)]
        pieces = guards.guard_body(placed.function, inner, guarded)
    return [Patch(body.first, body.last, pieces)] if pieces else []
