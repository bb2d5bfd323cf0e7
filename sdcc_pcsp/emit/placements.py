"""Placements as JSON, and back. docs/formats.md describes the format.

A position is a count of tokens from the start of its function, so comments and line breaks may
change. Nothing read here is trusted: the verifier confirms a replayed placement like any other.
"""

import hashlib
import json
from collections.abc import Sequence
from typing import Any

from sdcc_pcsp.errors import Location, PcspError
from sdcc_pcsp.frontend.tokens import Span
from sdcc_pcsp.frontend.tree import Function, Stmt, Unit
from sdcc_pcsp.ir.operations import LoweredFunction, Operation
from sdcc_pcsp.ir.scheduling import is_allowed
from sdcc_pcsp.passes.selects.cost_model import CostModel
from sdcc_pcsp.passes.selects.function_costs import FunctionCosts
from sdcc_pcsp.passes.selects.placement import FunctionPlacement, Placement
from sdcc_pcsp.reading import read_versioned_json
from sdcc_pcsp.target.windows import Bank

FORMAT = "sdcc-pcsp-placements"
VERSION = 1
RULES = 2  # for plain pointers and observers; a file without the key has those of the first release


def fingerprint(unit: Unit) -> str:
    return hashlib.sha256("\0".join(unit.tokens.values).encode("latin-1")).hexdigest()


def to_json(placement: Placement, port: str, goal: str) -> str:
    unit = placement.unit
    document = {
        "format": FORMAT,
        "version": VERSION,
        "rules": RULES,
        "source": unit.tokens.source,
        "fingerprint": fingerprint(unit),
        "port": port,
        "goal": goal,
        "strategy": placement.strategy,
        "optimal": placement.optimal,
        "banks": [bank._asdict() for bank in placement.banks],
        "functions": [_function_to_json(unit, placed) for placed in placement.functions],
    }
    return json.dumps(document, indent=2) + "\n"


def _function_to_json(unit: Unit, placed: FunctionPlacement) -> dict[str, Any]:
    function, selects = placed.function, []
    for select in placed.selects:
        file, line = unit.tokens.location(placed.token(select))
        selects.append(
            {
                "bank": select.bank.name,
                "selector": select.bank.selector,
                "file": file,
                "line": line,
                "serves": unit.tokens.quote(*select.serves) if select.serves else None,
                "serves_at": select.serves,
                "inline": select.inline,
                "bytes": select.price.bytes,
                "cycles": select.price.cycles,
                "runs": round(select.weight, 3),
                "site": _name(function, placed.schedule(select.edge)[select.position]),
            }
        )
    payloads = placed.lowered.payloads
    return {
        "name": function.name,
        "optimal": placed.optimal,
        "expects": [bank.name for bank in placed.expects],
        "leaves": [bank.name for bank in placed.leaves],
        "selects": selects,
        "orders": [
            [_name(function, operation) for operation in schedule]
            for edge, schedule in placed.orders.items()
            if (payload := payloads[edge]) and schedule is not payload.schedules[0]
        ],
    }


def _name(function: Function, operation: Operation) -> str:
    """`before 12-20` for a bare point, `before 12-20 load 15-15` for one that evaluates."""
    start, (place, node) = function.first, operation.point
    name = f"{place.value} {node.first - start}-{node.last - start}"
    if part := operation.statement or operation.expr:
        kind = part.kind if isinstance(part, Stmt) else part.op
        name += f" {kind.name.lower()} {part.first - start}-{part.last - start}"
    return name + " held" * bool(operation.temporary)


class Saved:
    """A placements file that has been checked to belong to a unit."""

    def __init__(self, path: str, unit: Unit, port: str) -> None:
        self._path, self._unit = path, unit
        self._document = read_versioned_json(path, FORMAT, VERSION)
        self.strategy = "naive" if self._document.get("strategy") == "naive" else "optimal"
        if self._document.get("port") != port:
            raise self.misfit(f"it was made for -m{self._document.get('port')}, not -m{port}")
        if self._document.get("fingerprint") != fingerprint(unit):
            raise self.misfit("the source, a header or a macro has changed")

    def misfit(self, cause: str) -> PcspError:
        return PcspError(
            f"these placements no longer fit {self._unit.tokens.source}: {cause};"
            " make them again with `sdcc-pcsp place --format json`",
            Location(self._path),
        )

    def replay(
        self, functions: Sequence[LoweredFunction], banks: Sequence[Bank], cost_model: CostModel
    ) -> list[FunctionPlacement]:
        try:
            entries = {entry["name"]: entry for entry in self._document["functions"]}
            if stray := entries.keys() - {lowered.function.name for lowered in functions}:
                raise self.misfit(f"{min(stray)}() touches no bank")
            return [
                self._function(lowered, entries.get(lowered.function.name, {}), banks, cost_model)
                for lowered in functions
            ]
        except (KeyError, TypeError, AttributeError) as error:
            missing = f"{error} is missing or unknown"
            raise self.misfit(missing if isinstance(error, KeyError) else "it is damaged") from None

    def _served(self, span: list[int] | None) -> Span | None:
        if not span or [type(end) for end in span] != [int, int]:
            return None
        return Span(*span) if 0 <= span[0] <= span[1] < len(self._unit.tokens.values) else None

    def _function(
        self,
        lowered: LoweredFunction,
        entry: dict[str, Any],
        banks: Sequence[Bank],
        cost_model: CostModel,
    ) -> FunctionPlacement:
        function, named = lowered.function, {bank.name: bank for bank in banks}
        placed = FunctionPlacement(lowered, optimal=False)
        placed.expects += [named[name] for name in entry.get("expects", ())]
        placed.leaves += [named[name] for name in entry.get("leaves", ())]
        orders = {frozenset(order): order for order in entry.get("orders", ())}
        slots: dict[str, list[tuple[int, int]]] = {}
        for edge, payload in enumerate(lowered.payloads):
            # Releases differ in the orders that they try, so any valid one will do.
            for schedule in payload.schedules if payload and orders else ():
                names = [_name(function, operation) for operation in schedule]
                order = [names.index(name) for name in orders.get(frozenset(names), ())]
                if len(order) == len(names) and is_allowed(schedule, order):
                    del orders[frozenset(names)]
                    placed.orders[edge] = tuple([schedule[index] for index in order])
            for position, operation in enumerate(placed.schedule(edge)):
                if operation.open:
                    slots.setdefault(_name(function, operation), []).append((edge, position))
        if orders:
            raise self.misfit(f"{function.name}() cannot be evaluated in the order given")
        costs = FunctionCosts(lowered, cost_model)
        for saved in entry.get("selects", ()):
            # A `return` can have a point of one name at either end. Selects are listed in order.
            named_so, latest = (
                slots[saved["site"]],
                placed.selects[-1].edge if placed.selects else 0,
            )
            edge, position = next((slot for slot in named_so if slot[0] >= latest), named_so[0])
            bank = named[saved["bank"]]
            if saved.get("selector", bank.selector) != bank.selector:
                raise self.misfit(f"{saved['selector']} is not the selector of {bank.name}")
            select = costs.select(edge, placed.schedule(edge), position, bank)
            can_inline = cost_model.selectors[bank.selector].inlines_in(function)
            inline = can_inline and bool(saved.get("inline"))
            serves = self._served(saved.get("serves_at"))
            placed.selects.append(select._replace(serves=serves, inline=inline))
        return placed


def may_predate_rules(path: str, unit: Unit, fresh: Placement, port: str) -> bool:
    """Whether a file was made for this source, under other rules for what the source has."""
    document, calls = read_versioned_json(path, FORMAT, VERSION), fresh.calls
    is_own = document.get("fingerprint") in (fingerprint(unit), fingerprint(fresh.unit))
    if not (calls and is_own and document.get("port") == port) or "rules" in document:
        return False
    observers = (calls.summaries[placed.function].observes for placed in fresh.functions)
    return fresh.unit is not unit or bool(calls.accesses.followed) or any(observers)
