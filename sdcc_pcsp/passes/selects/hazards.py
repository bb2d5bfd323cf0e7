"""What no placement can make right: interrupts that switch banks, and pointers lent from two."""

from __future__ import annotations

import re

from sdcc_pcsp.analysis.accesses import agree, escaping_banks, own_needs
from sdcc_pcsp.analysis.summaries import Summaries
from sdcc_pcsp.errors import Notice
from sdcc_pcsp.frontend.tree import Expr, Function, Op, Unit
from sdcc_pcsp.target.device import Bank, Layout
from sdcc_pcsp.target.windows import Window

_READS_ITS_ARGUMENTS = re.compile(r"(__builtin_|__)?(mem|str)n?(cpy|move|cmp|cat|str|ccpy)")

Chain = list[Function]


def guard_handlers(unit: Unit, layout: Layout) -> tuple[dict[Function, list[Window]], list[Notice]]:
    """The windows that each interrupt handler is to save, and a warning for each that it cannot."""
    guarded: dict[Function, list[Window]] = {}
    notices = []
    for handler in unit.functions.values():
        if not handler.symbol.has("__interrupt"):
            continue
        for name, (chain, access) in _windows_reached(handler, unit, layout).items():
            window = layout.windows[name]
            if window.read and window.write and not handler.symbol.has("__naked"):
                guarded.setdefault(handler, []).append(window)
                continue
            message = (
                f"interrupt handler reaches banked data ({' -> '.join(f.name for f in chain)}:"
                f" '{unit.quote(access)}' at {unit.tokens.location(access.first)}) and will leave"
                " the interrupted code in the wrong bank unless it restores the bank itself; give"
                f" window '{name}' a `read` and a `write` in a bank model to have that done"
            )
            notices.append(Notice("warning", message, unit.tokens.location(handler.symbol.token)))
    return guarded, notices


def _windows_reached(start: Function, unit: Unit, layout: Layout) -> dict[str, tuple[Chain, Expr]]:
    """The shortest chain of calls to an access in each window.

    Assembly, a call that we cannot see and a select by hand count for the windows that can be
    saved, and give no warning for the rest.
    """
    reached: dict[str, tuple[Chain, Expr]] = {}
    savable = [name for name, window in layout.windows.items() if window.read and window.write]
    if start.symbol.has("__naked"):
        savable = []
    chains, seen = [[start]], {start}
    for chain in chains:
        for node in chain[-1].nodes():
            windows = [bank.window for bank in own_needs(node, layout)]
            if node.op in (Op.ASSIGN, Op.INCREMENT):
                written = layout.windows_written(node.operands[0])
                windows += [name for name in savable if name in written]
            elif node.op is Op.ASSEMBLY:
                windows += savable
            elif node.op is Op.CALL:
                callee = unit.functions.get(node.callee.name) if node.callee else None
                if callee is None:
                    windows += savable
                elif callee not in seen:
                    seen.add(callee)
                    chains.append([*chain, callee])
            for window in windows:
                reached.setdefault(window, (chain, node))
    return reached


def check_escaping_pointers(calls: Summaries) -> list[Notice]:
    """A plain pointer into a bank works only while that bank stays in force."""
    unit, notices = calls.unit, []
    for function in unit.functions.values():
        for call in function.nodes():
            banks = escaping_banks(call, calls.layout) if call.op is Op.CALL else []
            body = calls.body_of(call) if banks else None
            if body and body.symbol.type.variadic:
                continue
            names = " and ".join(f"'{bank.name}'" for bank in banks)
            problem = ""
            if not agree(banks):
                problem = f"this call takes plain pointers into {names}, which share a window"
                if call.callee and _READS_ITS_ARGUMENTS.fullmatch(call.callee.name):
                    raise unit.tokens.error(call.first, f"{problem}; go through unbanked memory")
            elif body and calls.of[body].sees_window:
                reached = _banks_reached(body, calls)
                if not all(agree([*banks, bank]) for bank in reached):
                    problem = f"{body.name}() gets a plain pointer into {names} but selects another"
            if problem:
                message = f"{problem}; access through such a pointer may find the wrong bank"
                notices.append(Notice("warning", message, unit.tokens.location(call.first)))
    return notices


def _banks_reached(start: Function, calls: Summaries) -> set[Bank]:
    banks: set[Bank] = set()
    functions, seen = [start], {start}
    for function in functions:
        for node in function.nodes():
            banks.update(own_needs(node, calls.layout))
            callee = calls.body_of(node) if node.op is Op.CALL else None
            if callee and callee not in seen:
                seen.add(callee)
                functions.append(callee)
    return banks
