"""Picks, of a function's hand-written selects, those that mean just what the model's `write` means.

    TA = 0xAA; TA = 0x55; SFRS = 1;        a select of bank 1, in three parts
    saved = SFRPAGE; ... SFRPAGE = saved;  a save and a restore, which stay as they are

Every other store to the register stays as it is too, and leaves a bank that is not known.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from sdcc_pcsp.analysis.hand_selects import HandSelect, find_selects
from sdcc_pcsp.analysis.liveness import fits_register
from sdcc_pcsp.frontend.tree import Expr, Function, Kind, Op, Stmt, Symbol
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.target.managed_window import ManagedWindow, constant_of

_JUMPS = (Kind.BREAK, Kind.CONTINUE)
_PLAIN_STORE = re.compile(r"[^={]+= *(?:\{bank\}|\w+) *")


@dataclass
class Handwritten:
    """The selects of one function for one window."""

    any_select: bool  # also one that has to stay as it is
    selects: dict[Expr, int] = field(default_factory=dict)  # by the last of their parts
    parts: set[Expr] = field(default_factory=set)
    overwrites: set[Expr] = field(default_factory=set)  # the earlier bank has no bearing on these
    restores: dict[Expr, Symbol] = field(default_factory=dict)
    saves: dict[Expr, Symbol] = field(default_factory=dict)  # by the load of the register
    leaves_unlocked: bool = False  # it may be a helper that opens a timed access for its caller


def find_handwritten(function: Function, managed: ManagedWindow) -> Handwritten:
    selects = find_selects(function, managed.unit, managed.device)
    found = Handwritten(any(select.writes(managed.cell) for select in selects.values()))
    saves = _saves(function, managed)
    for run in _runs(function.body):
        found.leaves_unlocked |= managed.unlocks(run[-1])
        for end, expr in enumerate(run, 1):
            if (bank := _called_bank(expr, managed)) is not None:
                found.selects[expr] = bank
                found.parts.add(expr)
            elif expr in selects and (parts := _parts(run[:end], selects, managed)):
                _adopt(found, parts, saves, managed)
    restored = set(found.restores.values())
    found.saves = {load: local for load, local in saves.items() if local in restored}
    return found


def _adopt(
    found: Handwritten, parts: list[Expr], saves: dict[Expr, Symbol], managed: ManagedWindow
) -> None:
    last = parts[-1]
    banks = {_stored_bank(store, managed) for store in parts[len(managed.window.unlock) :]}
    if len(banks) == 1 and (bank := banks.pop()) is not None and found.parts.isdisjoint(parts):
        found.selects[last] = bank
        found.parts.update(parts)
    elif last.text == "=" and not managed.shadowed:
        # A timed access can fail, and then the earlier bank stays.
        found.overwrites.update([last] * (len(parts) == 1))
        value = last.operands[1]
        local = value.operands[0].symbol if value.op is Op.LOAD else None
        if local and local in saves.values():
            found.restores[last] = local


def _parts(
    run: list[Expr], selects: Mapping[Expr, HandSelect], managed: ManagedWindow
) -> list[Expr]:
    """The end of a run, if it is the unlock sequence and a store each to register and shadow."""
    stores = run[-1 - managed.shadowed :]
    cells = [managed.cell_of(s.operands[0]) if s.op is Op.ASSIGN else -1 for s in stores]
    if sorted(cells) != [managed.cell.index + n for n in range(1 + managed.shadowed)]:
        return []
    unlock = selects[stores[0]].unlock
    parts = [*unlock, *stores]
    return (
        parts if len(unlock) == len(managed.window.unlock) and run[-len(parts) :] == parts else []
    )


def _stored_bank(store: Expr, managed: ManagedWindow) -> int | None:
    window, value = managed.window, constant_of(store.operands[1])
    plain = all(map(_PLAIN_STORE.fullmatch, managed.write.split(",")))
    if value is None or window.shift or not plain or (store.text != "=" and managed.has_other_bits):
        return None
    if store.text == "&=":
        value = 0 if ~value & 0xFF == window.mask else None
    elif store.text != "=" and (store.text, value) != ("|=", window.mask):
        return None
    return value if _is_bank(value, managed) else None


def _called_bank(call: Expr, managed: ManagedWindow) -> int | None:
    if call.op is not Op.CALL or not call.callee or len(call.operands) != 2:
        return None
    bank = constant_of(call.operands[1])
    spelled = managed.write.replace(" ", "") == f"{call.callee.name}({{bank}})"
    return bank if spelled and _is_bank(bank, managed) else None


def _is_bank(number: int | None, managed: ManagedWindow) -> bool:
    window = managed.window
    fits = number is not None and 0 <= number <= window.mask >> window.shift
    return fits and number not in window.undefined


def _saves(function: Function, managed: ManagedWindow) -> dict[Expr, Symbol]:
    """The loads of the register into locals that never hold anything else."""
    if not managed.read or managed.window.shadow:
        return {}
    saves, spoilt = {}, set(function.parameters)
    for local, value in function.assignments():
        if not fits_register(local):
            continue
        wide = local.type.shape is Shape.INTEGER and local.type.name not in ("_Bool", "__bit")
        read = value.op is Op.LOAD and managed.cell_of(value.operands[0]) == managed.cell.index
        if read and wide and local.type.size >= value.type.size:
            saves[value] = local
        else:
            spoilt.add(local)
    return {load: local for load, local in saves.items() if local not in spoilt}


def _runs(body: Stmt) -> Iterator[list[Expr]]:
    """Expressions whose values are discarded, in runs that control enters only at the head."""
    run: list[Expr] = []
    pending: list[Stmt | Expr | None] = [None, body]
    while pending:
        item = pending.pop()
        if item is None:
            yield from [run] if run else ()
            run = []
        elif isinstance(item, Expr):
            pending += reversed(item.operands) if item.op is Op.COMMA else ()
            run += [item] * (item.op is not Op.COMMA)
        elif item.kind is Kind.EXPRESSION:
            pending += [item.expr] if item.expr else []
        elif item.kind is Kind.BLOCK or runs_once(item):
            pending += reversed(item.body)
        else:
            pending += [piece for inner in reversed(item.body) for piece in (None, inner)]
            pending.append(None)


def runs_once(statement: Stmt) -> bool:
    """The `do { } while (0)` of a macro."""
    test = statement.expr
    once = statement.kind is Kind.DO and test and test.op is Op.LITERAL and test.value == 0
    return bool(once) and not any(inner.kind in _JUMPS for inner in statement.walk())
