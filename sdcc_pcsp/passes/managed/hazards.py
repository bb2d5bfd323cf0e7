"""Warns where taking a window over changes what the program means, or cannot mend it."""

from collections.abc import Container, Iterator

from sdcc_pcsp.analysis.call_graph import CallGraph, call_graph
from sdcc_pcsp.errors import Notice
from sdcc_pcsp.frontend.lvalues import root_of
from sdcc_pcsp.frontend.tree import ACCESSES, Expr, Storage
from sdcc_pcsp.ir.operations import EdgeKind
from sdcc_pcsp.passes.managed.bank_state import (
    CHOSEN,
    ENTRY,
    LOST,
    BankStates,
    FunctionStates,
    State,
    banks_in,
    substitute,
)
from sdcc_pcsp.passes.managed.choice import static_values
from sdcc_pcsp.passes.managed.entries import Entries
from sdcc_pcsp.target.managed_window import ManagedWindow


def review(states: BankStates, entries: Entries) -> list[Notice]:
    """Raises for what cannot be compiled safely."""
    managed, notices = states.managed, list[Notice]()
    borrowing = any(flow.borrows for flow in states.of.values())
    interrupting = _under_interrupted_bank(states)
    for flow in states.of.values():
        name, token = flow.function.name, flow.function.symbol.token
        if flow.borrows and flow.obstacle:
            problem = f"{name}() needs selects and cannot be given any, since {flow.obstacle}"
            raise managed.unit.tokens.error(token, problem)
        if flow.borrows:
            notices += _own_code(flow, entries, managed)
        said: set[str] = set()
        for node, state in entries.paged(flow):
            arriving = substitute(state, entries.arrivals[flow])
            if flow.borrows:
                notice = None if said else _changed(node, arriving, flow, managed)
            else:
                notice = _wrong(node, arriving, managed)
                if flow in entries.by_hand and not (said or entries.is_right(node, arriving)):
                    notice = notice or _unselected(node, state, flow, managed)
                if borrowing and state & ENTRY and flow in interrupting:
                    notice = notice or _interrupted(node, flow, managed)
            if notice and notice.message not in said:
                said.add(notice.message)
                notices.append(notice)
        if borrowing and flow.function.symbol.has("__interrupt"):
            notices += _not_given_back(flow, managed)
        if flow not in entries.by_hand:
            notices += _addresses_taken(flow, managed)
        if not managed.read:
            notices += _unreadable(flow, states, entries)
    notices += _paged_selectors(managed)
    return [*notices, *_addresses_stored(entries, managed), *_initial_values(managed)]


def _warning(message: str, token: int, managed: ManagedWindow) -> Notice:
    return Notice("warning", message, managed.unit.tokens.location(token))


def _own_code(flow: FunctionStates, entries: Entries, managed: ManagedWindow) -> Iterator[Notice]:
    function, own = flow.function, managed.layout.banks_of(flow.function)
    needed = {bank for node, _ in entries.paged(flow) for bank in managed.banks_showing(node)}
    problem = f"{function.name}() needs selects, which {{}} switch its own code out of the window"
    if own and not needed <= own:
        message = f"{problem.format('would')}; move it to common code"
        raise managed.unit.tokens.error(function.symbol.token, message)
    if not own and managed.layout.may_hold(function):
        message = f"{problem.format('may')}; say in the model what the window `holds`"
        yield _warning(message, function.symbol.token, managed)


def _wrong_banks(node: Expr, state: State, managed: ManagedWindow) -> list[int]:
    place = managed.place(node)
    return [bank for bank in banks_in(state) if place and not place.shows(bank)]


def _wrong(node: Expr, state: State, managed: ManagedWindow) -> Notice | None:
    wrong = _wrong_banks(node, state, managed)
    if not wrong or len(wrong) < state.bit_count():
        return None
    message = (
        f"'{managed.unit.quote(node.operands[0])}' is not in view under"
        f" {managed.cell.describe(*wrong)}, which is selected by hand here; the access stays under"
        f" that {managed.cell.noun}"
    )
    return _warning(message, node.first, managed)


def _unselected(
    node: Expr, state: State, flow: FunctionStates, managed: ManagedWindow
) -> Notice | None:
    """We may be wrong to think that a function has its callees select for it."""
    is_indirect = any(call.callee is None for call in flow.function.calls)
    if flow.hand.any_select or flow.hand.selects or not state & (ENTRY | LOST * is_indirect):
        return None
    message = (
        f"'{managed.unit.quote(node.operands[0])}' gets no select, since {flow.function.name}()"
        " calls a function that may select for it; select by hand here, or move the access to a"
        " function of its own"
    )
    return _warning(message, node.first, managed)


def _changed(
    node: Expr, state: State, flow: FunctionStates, managed: ManagedWindow
) -> Notice | None:
    """Code may name one register and mean its twin in the bank that the caller selects."""
    symbol, wrong = root_of(node.operands[0]).symbol, _wrong_banks(node, state, managed)
    if symbol is None or not (wrong or state & CHOSEN):
        return None
    banks: list[int | None] = [*wrong, *[None] * bool(state & CHOSEN)]
    rivals = ((bank, managed.rival(symbol, bank)) for bank in banks)
    bank, rival = next(((bank, rival) for bank, rival in rivals if rival), (banks[0], None))
    if rival is None and (bank is None or flow.function.symbol.has("__interrupt")):
        return None
    message = (
        f"{flow.function.name}() has no selects, so '{symbol.name}' gets its own"
        f" {managed.cell.noun}; unmanaged, this access runs under {managed.cell.describe(bank)}"
    )
    message += f" and {'may reach' if bank is None else 'reaches'} {rival}" if rival else ""
    return _warning(message, node.first, managed)


def _under_interrupted_bank(states: BankStates) -> Container[FunctionStates]:
    """The handlers, and what they call before they select."""

    def callees(flow: FunctionStates) -> Iterator[FunctionStates]:
        early = (run for run, state in flow.reached(EdgeKind.RUN) if state & ENTRY)
        bodies = (states.managed.unit.callee(actor) for run in early for actor in run.actors)
        return (states.of[body] for body in bodies if body)

    flows = states.of.values()
    graph = CallGraph({flow: callees(flow) for flow in flows})
    return graph.reached(*(flow for flow in flows if flow.function.symbol.has("__interrupt")))


def _not_given_back(handler: FunctionStates, managed: ManagedWindow) -> Iterator[Notice]:
    if (banks := banks_in(handler.leaves)) and not managed.restored_by_hardware:
        message = (
            f"this handler returns under {managed.cell.describe(*banks)}, and can interrupt code"
            f" that has been given another; have it put back the {managed.cell.noun} that it found"
        )
        yield _warning(message, handler.function.symbol.token, managed)


def _interrupted(node: Expr, flow: FunctionStates, managed: ManagedWindow) -> Notice | None:
    is_handler = flow.function.symbol.has("__interrupt")
    user = "this handler" if is_handler else f"{flow.function.name}(), which a handler calls,"
    message = (
        f"{user} uses '{managed.unit.quote(node.operands[0])}' before it selects, and can"
        f" interrupt code that has been given another {managed.cell.noun}"
    )
    return None if managed.restored_by_hardware else _warning(message, node.first, managed)


def _paged_selectors(managed: ManagedWindow) -> Iterator[Notice]:
    """The selects of named spaces are placed after ours, so they may run under any page."""
    unit = managed.unit
    bodies = filter(None, (unit.functions.get(space.selector) for space in unit.spaces.values()))
    for function in call_graph(unit, unit.callee).reached(*bodies) if unit.spaces else ():
        if node := next(filter(managed.is_unmapped_register, function.nodes), None):
            message = (
                f"a selector may run under any {managed.cell.noun}, and the model does not say"
                f" which shows '{unit.quote(node.operands[0])}'; list it under `visible`"
            )
            yield _warning(message, node.first, managed)


def _addresses_taken(flow: FunctionStates, managed: ManagedWindow) -> Iterator[Notice]:
    nodes = list(flow.function.nodes)
    accessed = {root_of(node.operands[0]) for node in nodes if node.op in ACCESSES}
    for node in nodes:
        if managed.place_of(node.symbol) and node not in accessed:
            yield _address_warning(node, managed)


def _addresses_stored(entries: Entries, managed: ManagedWindow) -> Iterator[Notice]:
    """In initial values, unless only functions that select by hand can name what holds them."""
    unit, by_hand = managed.unit, {flow.function for flow in entries.by_hand}
    values = list(static_values(unit))
    exposed = {node.symbol for f in unit.functions.values() if f not in by_hand for node in f.nodes}
    exposed.update(node.symbol for _, node in values)
    for holder, node in values:
        if managed.place_of(node.symbol) and (
            holder.storage is not Storage.STATIC or holder in exposed
        ):
            yield _address_warning(node, managed)


def _initial_values(managed: ManagedWindow) -> Iterator[Notice]:
    for symbol in dict.fromkeys(holder for holder, _ in static_values(managed.unit)):
        if managed.place_of(symbol) and not (symbol.type.const or symbol.type.memory == "__code"):
            message = (
                f"start-up code does not select for the initial value of '{symbol.name}';"
                " assign it in a function"
            )
            yield _warning(message, symbol.token, managed)


def _address_warning(node: Expr, managed: ManagedWindow) -> Notice:
    message = (
        f"an access through the address of '{managed.unit.quote(node)}' gets no select;"
        " use it by name, or select by hand"
    )
    return _warning(message, node.first, managed)


def _unreadable(flow: FunctionStates, states: BankStates, entries: Entries) -> Iterator[Notice]:
    function, tokens = flow.function, states.managed.unit.tokens
    cause = f"window '{states.managed.window.name}' has no `read` in its model"
    if flow.borrows and function.symbol.has("__interrupt"):
        raise tokens.error(function.symbol.token, f"this handler needs selects, but {cause}")
    if flow.borrows and function.name != "main":
        message = f"{function.name}() cannot keep its caller's bank, since {cause}"
        yield _warning(message, function.symbol.token, states.managed)
    relies = flow in entries.by_hand or function.symbol.has("__interrupt")
    if relies:
        unit = states.managed.unit
        graph = call_graph(unit, lambda call: unit.callee(call) if states.callee(call) else None)
        for call in (actor for run, _ in flow.reached(EdgeKind.RUN) for actor in run.actors):
            callee = states.callee(call)
            if callee and any(states.of[f].borrows for f in graph.reached(callee.function)):
                problem = f"{callee.function.name}() would change the bank here, since {cause}"
                raise tokens.error(call.first, problem)
