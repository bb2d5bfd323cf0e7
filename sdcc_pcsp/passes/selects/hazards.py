"""What no placement can make right: handlers that switch banks, and pointers that lose theirs."""

import re

from sdcc_pcsp.analysis.accesses import escaping_banks, own_needs
from sdcc_pcsp.analysis.call_graph import call_graph
from sdcc_pcsp.analysis.calls import Calls
from sdcc_pcsp.analysis.effects import agree
from sdcc_pcsp.analysis.spaces import AddressSpaces
from sdcc_pcsp.errors import Notice
from sdcc_pcsp.frontend.tree import STORES, Expr, Function, Op, Unit
from sdcc_pcsp.target.windows import Window

_READS_ITS_ARGUMENTS = re.compile(r"(__builtin_|__)?(mem|str)n?(cpy|move|cmp|cat|str|ccpy)")


def guard_handlers(
    unit: Unit, spaces: AddressSpaces
) -> tuple[dict[Function, list[Window]], list[Notice]]:
    """The windows that each interrupt handler is to save, and a warning for each that it cannot."""
    guarded: dict[Function, list[Window]] = {}
    notices = []
    for handler in unit.functions.values():
        if not handler.symbol.has("__interrupt"):
            continue
        for name, (chain, access) in _windows_reached(handler, unit, spaces).items():
            window = spaces.windows[name]
            if _can_save(handler, window):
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


def _windows_reached(
    handler: Function, unit: Unit, spaces: AddressSpaces
) -> dict[str, tuple[list[Function], Expr]]:
    """The shortest chain of calls to an access in each window.

    Assembly, a call that we cannot see and a select by hand count for the windows that can be
    saved, and give no warning for the rest.
    """
    reached: dict[str, tuple[list[Function], Expr]] = {}
    savable = [name for name, window in spaces.windows.items() if _can_save(handler, window)]
    for function, chain in call_graph(unit, unit.callee).reached(handler).items():
        for node in function.nodes:
            windows = [bank.window for bank in own_needs(node, spaces)]
            if node.op in STORES:
                windows += [w for w in savable if w in spaces.windows_written(node.operands[0])]
            elif node.op in (Op.ASSEMBLY, Op.CALL) and not unit.callee(node):
                windows += savable
            for window in windows:
                reached.setdefault(window, (chain, node))
    return reached


def _can_save(handler: Function, window: Window) -> bool:
    return bool(window.read and window.write) and not handler.symbol.has("__naked")


def check_escaping_pointers(calls: Calls) -> list[Notice]:
    """A plain pointer into a bank works only while that bank stays in force."""
    unit, notices = calls.unit, []
    for call in (call for function in unit.functions.values() for call in function.calls):
        banks, body = escaping_banks(call, calls.spaces), calls.body_of(call)
        if not banks or (body and body.symbol.type.variadic):
            continue
        names = " and ".join(f"'{bank.name}'" for bank in banks)
        problem = ""
        if not agree(banks):
            problem = f"this call takes plain pointers into {names}, which share a window"
            if call.callee and _READS_ITS_ARGUMENTS.fullmatch(call.callee.name):
                raise unit.tokens.error(call.first, f"{problem}; go through unbanked memory")
        elif (
            body
            and (summary := calls.summaries[body]).sees_window
            and not all(agree([*banks, bank]) for bank in summary.needs)
        ):
            problem = f"{body.name}() gets a plain pointer into {names} but selects another"
        if problem:
            message = f"{problem}; access through such a pointer may find the wrong bank"
            notices.append(Notice("warning", message, unit.tokens.location(call.first)))
    return notices
