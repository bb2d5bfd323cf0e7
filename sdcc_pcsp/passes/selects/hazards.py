"""What no placement can make right, such as handlers and callbacks that switch banks."""

from collections.abc import Iterator

from sdcc_pcsp.analysis import library
from sdcc_pcsp.analysis.accesses import Accesses
from sdcc_pcsp.analysis.pointees import Provenance
from sdcc_pcsp.errors import Notice
from sdcc_pcsp.frontend.tree import STORES, Expr, Function, Op, Storage, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.passes.selects.restoring import Restorer, Restores
from sdcc_pcsp.passes.selects.selectors import study_selectors
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.windows import Bank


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
    unit, restorer = accesses.unit, Restorer(accesses.unit, target, accesses.spaces)
    guarded: dict[Function, Restores] = {}
    warnings: dict[tuple[Function, str], Notice] = {}
    for handler in handlers_of(accesses):
        for (name, bank), (chain, access) in _windows_reached(handler, accesses).items():
            if restores := restorer.for_handler(handler, name, bank):
                restores = restorer.with_shadows(restores, name, handler)
                guarded[handler] = tuple(dict.fromkeys((*guarded.get(handler, ()), *restores)))
            elif problem := _out_of_reach(handler, name, accesses, restorer):
                warnings[handler, name] = problem
            elif bank and (handler, name) not in warnings:
                remedy = f"give window '{name}' a `read` and a `write` in a bank model"
                if shadow := accesses.spaces.windows[name].shadow:
                    remedy = f"have each selector store its bank in {shadow}, or {remedy}"
                message = (
                    f"interrupt handler reaches banked data ({' -> '.join(f.name for f in chain)}:"
                    f" '{unit.quote(access)}' at {unit.tokens.location(access.first)}) and will"
                    " leave the interrupted code in the wrong bank unless it restores the bank"
                    f" itself; {remedy} to have that done"
                )
                location = unit.tokens.location(handler.symbol.token)
                warnings[handler, name] = Notice("warning", message, location)
    return guarded, [*warnings.values(), *dict.fromkeys(restorer.notices)]


def _out_of_reach(
    handler: Function, window: str, accesses: Accesses, restorer: Restorer
) -> Notice | None:
    """If the user's model says how to save the bank, in words that the handler cannot use."""
    spaces = accesses.spaces
    own, cells = spaces.windows[window], spaces.device.cells
    is_given = any(cell.window is own and cell.model not in spaces.detected for cell in cells)
    name = restorer.hidden_from(handler, window) if is_given and own.read and own.write else None
    if name is None or handler.symbol.has("__naked"):
        return None
    message = (
        f"interrupt handler {handler.name}() cannot save the bank of window '{window}'; declare"
        f" '{name}' before it, and give no local that name"
    )
    return Notice("warning", message, accesses.unit.tokens.location(handler.symbol.token))


def _windows_reached(
    handler: Function, accesses: Accesses
) -> dict[tuple[str, Bank | None], tuple[list[Function], Expr]]:
    """The shortest chain of calls to an access in each window and bank.

    Assembly, a call that we cannot see and a select by hand have no bank, and get no warning.
    """
    unit, spaces = accesses.unit, accesses.spaces
    reached: dict[tuple[str, Bank | None], tuple[list[Function], Expr]] = {}
    for function, chain in accesses.graph.reached(handler).items():
        for node in function.nodes:
            for bank in accesses.needs(node):
                reached.setdefault((bank.window, bank), (chain, node))
            written = spaces.windows_written(node.operands[0]) if node.op in STORES else ()
            if selected := spaces.by_selector.get(node.callee.name if node.callee else ""):
                reached.setdefault((selected.window, None), (chain, node))
            is_unseen = node.op in (Op.ASSEMBLY, Op.CALL) and not unit.callee(node)
            for window in (each for each in spaces.windows if is_unseen or each in written):
                reached.setdefault((window, None), (chain, node))
    return reached


def review(accesses: Accesses, target: Target) -> Iterator[Notice]:
    yield from _check_callbacks(accesses)
    yield from _check_callback_results(accesses)
    yield from _check_library_names(accesses)
    yield from _check_constants(accesses.unit, target)
    yield from _check_register_banks(accesses)
    yield from _check_covered_windows(accesses)


def _check_register_banks(accesses: Accesses) -> Iterator[Notice]:
    """An mcs51 handler saves the register banks of its own callees, and not those of theirs."""
    unit = accesses.unit
    for function in unit.functions.values():
        symbol, own = function.symbol, _register_bank(function.symbol)
        if not own or symbol.has("__interrupt") or function.name.startswith("__pcsp_"):
            continue
        selectors = study_selectors(unit, accesses.spaces)
        reached = (f for f in accesses.graph.reached(function) if _register_bank(f.symbol) == own)
        needed = {b.selector for f in reached for node in f.nodes for b in accesses.needs(node)}
        declared = (unit.lookup(name) for name in sorted(needed) if not selectors[name].stores)
        if other := next((s for s in declared if s and _register_bank(s) != own), None):
            message = (
                f"{function.name}() uses register bank {own} and has to call {other.name}(), whose"
                " registers its handler does not save; take __using off it"
            )
            yield Notice("warning", message, unit.tokens.location(symbol.token))


def _register_bank(function: Symbol) -> str:
    """As written after `__using`; empty for bank 0."""
    written = (each for each in function.type.attributes if each.startswith("__using"))
    return next(written, "").removeprefix("__using").strip("() ").lstrip("0")


def _check_covered_windows(accesses: Accesses) -> Iterator[Notice]:
    """Cartridge RAM lies over a window of ROM until a store to its own register takes it away."""
    unit, evidence = accesses.unit, accesses.spaces.evidence
    covers = {cell for each in evidence.values() if each.is_sure for cell in each.cells}
    for selector, own in evidence.items():
        shown = {cell.window.name for cell in own.cells}
        for cover in covers.difference(own.changed):
            if own.is_whole and cover.window.overlaps in shown:
                message = (
                    f"{selector}() does not switch off window '{cover.window.name}', which other"
                    f" selectors put over its bank; have it clear {cover.window.registers[0]}"
                )
                token = unit.functions[selector].symbol.token
                yield Notice("warning", message, unit.tokens.location(token))


def _check_library_names(accesses: Accesses) -> Iterator[Notice]:
    """Other files go by the name, and trust it to select nothing and to lead into no bank."""
    unit = accesses.unit
    for function in unit.functions.values():
        name, symbol = function.name, function.symbol
        is_trusted = library.is_known(name) and name not in library.CALLED_BY_LIBRARY
        if not is_trusted or symbol.storage is not Storage.EXTERN:
            continue
        banks = {
            bank for window in accesses.events for bank in _left_by(function, window, accesses)
        }
        result = accesses.points_to.memory.get(function)
        spaces = {bank.name for bank in banks} | {each.space.name for each in result if each.space}
        if spaces:
            message = (
                f"{name}() uses {min(spaces)}, but other files take it for the C library's, which"
                " uses no bank; give it another name"
            )
            yield Notice("warning", message, unit.tokens.location(symbol.token))


def _check_callbacks(accesses: Accesses) -> Iterator[Notice]:
    """Code that we cannot see may go on using its pointers after it has called back."""
    unit = accesses.unit
    for window in accesses.windows:
        for call, bank in window.passed_to_unseen():
            for function in accesses.may_run(call) if call.callee else ():
                if others := sorted(_left_by(function, bank.window, accesses) - {bank}):
                    message = (
                        f"{unit.quote(call.operands[0])}() gets a pointer into {bank.name} and"
                        f" calls {function.name}(), which selects {others[0].name}; it would then"
                        " find the wrong bank"
                    )
                    yield Notice("warning", message, unit.tokens.location(call.first))


def _left_by(function: Function, window: str, accesses: Accesses) -> set[Bank]:
    """The banks that it may select and not put back."""
    put_back = accesses.code.banks if accesses.code.is_kept_by(window, function) else set()
    nodes = (node for each in accesses.graph.reached(function) for node in each.nodes)
    return {b for node in nodes for b in accesses.needs(node) if b.window == window} - put_back


def _check_callback_results(accesses: Accesses) -> Iterator[Notice]:
    """The link checks the result of a call by name. One through a pointer has no name to go by."""
    unit, memory, origins = accesses.unit, accesses.points_to.memory, accesses.origins
    for function in unit.functions.values():
        result = function.symbol.type.inner
        is_plain = result.shape is Shape.POINTER and not result.pointee_space
        if not (is_plain and memory.has_escaped(function.symbol)):
            continue
        own = (each for each in memory.get(function) if each.space)
        uncast = frozenset(each for each in own if each.provenance is Provenance.IMPLICIT)
        for banks in filter(None, (origins.sure(uncast, window) for window in accesses.events)):
            message = (
                f"{function.name}() returns a plain pointer to {origins.describe(banks, 'or')}, and"
                " another file may call it through a pointer; give the result's type its bank"
            )
            yield Notice("warning", message, unit.tokens.location(function.symbol.token))


def _check_constants(unit: Unit, target: Target) -> Iterator[Notice]:
    """On mcs51 `const` means code memory, which a selector of RAM does not switch."""
    defined = (d.symbol for statement in unit.statics for d in statement.declarators if d.defines)
    for symbol in dict.fromkeys(defined) if target.family == "mcs51" else ():
        own = symbol.type
        if own.space and own.const and not (own.memory or own.space.const):
            message = (
                f"'{symbol.name}' is const, so it goes to code memory; declare it __xdata if"
                f" {own.space.name} is in RAM, or else __code"
            )
            yield Notice("warning", message, unit.tokens.location(symbol.token))
