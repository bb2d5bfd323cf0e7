"""What no placement can make right: handlers and callbacks that switch banks."""

from collections.abc import Iterator

from sdcc_pcsp.analysis import library
from sdcc_pcsp.analysis.accesses import Accesses
from sdcc_pcsp.analysis.call_graph import call_graph
from sdcc_pcsp.analysis.calls import Calls
from sdcc_pcsp.analysis.effects import agree
from sdcc_pcsp.errors import Notice
from sdcc_pcsp.frontend.tree import STORES, Expr, Function, Op
from sdcc_pcsp.passes.selects.restoring import Restorer, Restores
from sdcc_pcsp.target.ports import Target


def handlers_of(accesses: Accesses) -> list[Function]:
    """The `__interrupt` functions, and those that the file gives to a model's `installers`."""
    unit, points_to = accesses.unit, accesses.points_to
    installers = {name for cell in accesses.spaces.device.cells for name in cell.window.installers}
    installed = {
        pointee.base
        for call, values in points_to.arguments.items()
        if call.callee and call.callee.name in installers
        for value in values
        for pointee in points_to.memory.concrete(value)
    }
    functions = unit.functions.values()
    return [f for f in functions if f.symbol.has("__interrupt") or f.symbol in installed]


def guard_handlers(
    accesses: Accesses, target: Target
) -> tuple[dict[Function, Restores], list[Notice]]:
    """What each interrupt handler is to save, and a warning for each window that it cannot."""
    unit, spaces = accesses.unit, accesses.spaces
    restorer = Restorer(unit, target, spaces)
    guarded: dict[Function, Restores] = {}
    notices = []
    for handler in handlers_of(accesses):
        found = {name: restorer.for_handler(name, handler) for name in spaces.windows}
        savable = {name: restores for name, restores in found.items() if restores}
        for name, (chain, access) in _windows_reached(handler, accesses, list(savable)).items():
            if name in savable:
                guarded[handler] = tuple(dict.fromkeys((*guarded.get(handler, ()), *savable[name])))
                continue
            remedy = f"give window '{name}' a `read` and a `write` in a bank model"
            if shadow := spaces.windows[name].shadow:
                remedy = f"have each selector store its bank in {shadow}, or {remedy}"
            message = (
                f"interrupt handler reaches banked data ({' -> '.join(f.name for f in chain)}:"
                f" '{unit.quote(access)}' at {unit.tokens.location(access.first)}) and will leave"
                " the interrupted code in the wrong bank unless it restores the bank itself;"
                f" {remedy} to have that done"
            )
            notices.append(Notice("warning", message, unit.tokens.location(handler.symbol.token)))
    return guarded, notices


def _windows_reached(
    handler: Function, accesses: Accesses, savable: list[str]
) -> dict[str, tuple[list[Function], Expr]]:
    """The shortest chain of calls to an access in each window.

    Assembly, a call that we cannot see and a select by hand count for the windows that can be
    saved, and give no warning for the rest.
    """
    unit, spaces = accesses.unit, accesses.spaces
    reached: dict[str, tuple[list[Function], Expr]] = {}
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


def check_callbacks(calls: Calls) -> Iterator[Notice]:
    """Code that we cannot see may go on using its pointers after it has called back."""
    unit, accesses = calls.unit, calls.accesses
    for call, banks in accesses.followed.items():
        name = call.callee.name if call.callee and not unit.callee(call) else ""
        called = [unit.functions.get(library.HOOKS.get(name, ""))]
        for value in accesses.points_to.arguments[call] if name else ():
            called += accesses.points_to.functions_in(value)
        for function in filter(None, called):
            if others := sorted(
                b for b in calls.summaries[function].needs if not agree([*banks, b])
            ):
                message = (
                    f"{name}() gets a pointer into {banks[0].name} and calls {function.name}(),"
                    f" which selects {others[0].name}; it would then find the wrong bank"
                )
                yield Notice("warning", message, unit.tokens.location(call.first))
