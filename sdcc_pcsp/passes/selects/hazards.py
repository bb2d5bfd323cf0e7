"""What no placement can make right: handlers and callbacks that switch banks."""

from collections.abc import Iterator

from sdcc_pcsp.analysis import library
from sdcc_pcsp.analysis.accesses import Accesses
from sdcc_pcsp.analysis.call_graph import call_graph
from sdcc_pcsp.analysis.calls import Calls
from sdcc_pcsp.analysis.code_banks import CodeBanks
from sdcc_pcsp.analysis.effects import agree
from sdcc_pcsp.errors import Notice
from sdcc_pcsp.frontend.tree import STORES, Expr, Function, Op, Symbol
from sdcc_pcsp.passes.selects.placement import Placement
from sdcc_pcsp.target.windows import Window


def guard_handlers(accesses: Accesses) -> tuple[dict[Function, list[Window]], list[Notice]]:
    """The windows that each interrupt handler is to save, and a warning for each that it cannot."""
    unit, spaces = accesses.unit, accesses.spaces
    guarded: dict[Function, list[Window]] = {}
    notices = []
    for handler in unit.functions.values():
        if not handler.symbol.has("__interrupt"):
            continue
        for name, (chain, access) in _windows_reached(handler, accesses).items():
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
    handler: Function, accesses: Accesses
) -> dict[str, tuple[list[Function], Expr]]:
    """The shortest chain of calls to an access in each window.

    Assembly, a call that we cannot see and a select by hand count for the windows that can be
    saved, and give no warning for the rest.
    """
    unit, spaces = accesses.unit, accesses.spaces
    reached: dict[str, tuple[list[Function], Expr]] = {}
    savable = [name for name, window in spaces.windows.items() if _can_save(handler, window)]
    for function, chain in call_graph(unit, unit.callee).reached(handler).items():
        for node in function.nodes:
            windows = [bank.window for bank in accesses.needs(node)]
            if node.op in STORES:
                windows += [w for w in savable if w in spaces.windows_written(node.operands[0])]
            elif node.op in (Op.ASSEMBLY, Op.CALL) and not unit.callee(node):
                windows += savable
            for window in windows:
                reached.setdefault(window, (chain, node))
    return reached


def _can_save(handler: Function, window: Window) -> bool:
    return bool(window.read and window.write) and not handler.symbol.has("__naked")


def require_code_in_view(placement: Placement, code: CodeBanks) -> None:
    """No function may be left with a select that switches it out."""
    for placed in placement.functions:
        for select in placed.selects if code.is_banked(placed.function) else ():
            own = code.resident
            if own and select.bank in code.sure - {own} and select.bank.window == own.window:
                problem = f"selecting {select.bank.name} would switch {placed.function.name}() out"
                raise placement.unit.tokens.error(placed.token(select), problem)


def check_callbacks(calls: Calls) -> Iterator[Notice]:
    """The C library goes on using its pointers after it has called a function of the program."""
    unit, accesses = calls.unit, calls.accesses
    for call, banks in accesses.followed.items():
        name = call.callee.name if call.callee and not unit.callee(call) else ""
        called = [unit.functions.get(library.HOOKS.get(name, ""))]
        if name in library.CALL_BACK:
            passed = accesses.points_to.memory.concrete(accesses.points_to.arguments[call][-1])
            called += [
                unit.functions.get(p.base.name) for p in passed if isinstance(p.base, Symbol)
            ]
        for function in filter(None, called):
            if others := sorted(
                b for b in calls.summaries[function].needs if not agree([*banks, b])
            ):
                message = (
                    f"{name}() gets a pointer into {banks[0].name} and calls {function.name}(),"
                    f" which selects {others[0].name}; it will then find the wrong bank"
                )
                yield Notice("warning", message, unit.tokens.location(call.first))
