"""What `regalloc` found, as a table and as JSON."""

from collections import Counter
from collections.abc import Sequence

from rich.table import Column, Table

from sdcc_pcsp.frontend.tokens import decoded
from sdcc_pcsp.frontend.tree import Function, Unit
from sdcc_pcsp.messages import counted, printable
from sdcc_pcsp.passes.registers.allocation import Allocation, FunctionAllocation
from sdcc_pcsp.passes.registers.lifetimes import UNITS_PER_ACCESS
from sdcc_pcsp.report.json import versioned_json


def to_json(
    unit: Unit,
    results: Sequence[FunctionAllocation],
    skipped: Sequence[Function],
    count: int | None,
) -> str:
    functions = []
    for function, found, spill_free, allocation in results:
        costs = dict(zip(found.variables, found.costs, strict=True))
        variables = [
            {
                "name": decoded(symbol.name),
                **unit.tokens.location(symbol.token)._asdict(),
                "accesses": costs[symbol] / UNITS_PER_ACCESS,
                "register": register,
                "spill_free_register": spill_free.allocation.registers[symbol],
            }
            for symbol, register in allocation.registers.items()
        ]
        functions.append(
            {
                "name": decoded(function.name),
                **unit.tokens.location(function.symbol.token)._asdict(),
                "most_live": found.pressure,
                "spill_cost": allocation.cost,
                "spill_cost_at_least": allocation.least,
                "spill_free_registers": spill_free.allocation.count,
                "spill_free_registers_at_least": spill_free.least,
                "optimal": allocation.optimal and spill_free.optimal,
                "variables": variables,
            }
        )
    left = [decoded(function.name) for function in skipped]
    return versioned_json("regalloc", {"registers": count, "functions": functions, "skipped": left})


def to_table(
    unit: Unit, results: Sequence[FunctionAllocation], skipped: Sequence[Function]
) -> list[Table | str]:
    numbers = [Column(title, justify="right") for title in ("Live", "Needs", "Spill cost")]
    table = Table("Function", *numbers, "Spilled", "Registers", box=None, pad_edge=False)
    notes = [f"{decoded(f.name)}() is left out: it calls setjmp." for f in skipped]
    for function, found, spill_free, allocation in results:
        name, needs = decoded(function.name), spill_free.allocation.count
        holders = _holders(unit, allocation)
        spilled = ", ".join(holders.pop(None, ["-"]))
        used = [register for register in range(allocation.count) if register in holders]
        kept = "  ".join(f"r{register}: {', '.join(holders[register])}" for register in used)
        cells = name, str(found.pressure), str(needs), f"{allocation.cost:g}", spilled, kept or "-"
        table.add_row(*map(printable, cells))
        if not allocation.optimal:
            bounds = f"from {allocation.least:g} to {allocation.cost:g}"
            notes.append(f"{name}() is past the limit: its least spill cost is {bounds}.")
        if not spill_free.optimal:
            bounds = f"from {spill_free.least} to {needs}"
            notes.append(f"{name}() is past the limit: it needs {bounds} registers.")
    exact = sum(result.allocation.optimal and result.spill_free.optimal for result in results)
    quality = "optimal" if exact == len(results) else f"{exact} proven optimal"
    summary = f"{counted(len(results), 'function')}, checked, {quality}."
    return [*([table] if results else []), *map(printable, notes), summary]


def _holders(unit: Unit, allocation: Allocation) -> dict[int | None, list[str]]:
    """The variables of each register. Where two have one name, each is given with its line."""
    names = Counter(symbol.name for symbol in allocation.registers)
    holders: dict[int | None, list[str]] = {}
    for symbol, register in allocation.registers.items():
        line = f":{unit.tokens.location(symbol.token).line}" * (names[symbol.name] > 1)
        holders.setdefault(register, []).append(decoded(symbol.name) + line)
    return holders
