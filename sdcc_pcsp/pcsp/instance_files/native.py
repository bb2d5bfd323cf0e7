"""Our own JSON instances, which carry their decomposition. docs/solve.md has the fields."""

import json
import os
import re
from collections.abc import Iterator, Sequence
from math import inf
from typing import Any

from sdcc_pcsp.errors import Location, PcspError
from sdcc_pcsp.pcsp import spl
from sdcc_pcsp.pcsp.instance_files.problem import Problem
from sdcc_pcsp.pcsp.instance_files.words import quoted
from sdcc_pcsp.pcsp.solver import Instance
from sdcc_pcsp.pcsp.solver.tables import LARGEST_COST
from sdcc_pcsp.pcsp.spl.postfix import from_postfix, to_postfix
from sdcc_pcsp.reading import read_text, read_versioned_json

FORMAT, VERSION = "sdcc-pcsp-instance", 1

_LISTS = ("domains", "tables", "edges", "vertex_costs", "decomposition")
_BETWEEN_VALUES = re.compile(r"[\s,:]*")


class _FaultError(Exception):
    """What is wrong with a field, or with one item of it."""

    def __init__(self, problem: str, field: str, item: int | None = None) -> None:
        place = quoted(field) if item is None else f"{field}[{item}]"
        super().__init__(f"{place} {problem}")
        self.field, self.item = field, item


def read(path: str) -> Problem:
    document = read_versioned_json(path, FORMAT, VERSION)
    try:
        return Problem(_instance(document))
    except _FaultError as fault:
        # A pipe cannot be read again.
        line = _line_of(read_text(path), fault) if os.path.isfile(path) else 0
        raise PcspError(str(fault), Location(path, line)) from None


def _instance(document: dict[str, Any]) -> Instance:
    for field in document:
        if field not in ("format", "version", "name", *_LISTS):
            raise _FaultError(f"is not a field; the lists are {', '.join(_LISTS)}", field)
    for field in _LISTS:
        value = document.get(field)
        if not isinstance(value, list) and (value is not None or field in ("domains", "edges")):
            raise _FaultError("must be a list" if field in document else "is missing", field)
    domains = document["domains"]
    for vertex, size in enumerate(domains):
        if type(size) is not int or size < 1:
            raise _FaultError("must be a whole number above zero", "domains", vertex)
    tables = [_table(rows, number) for number, rows in enumerate(document.get("tables") or ())]
    edges, costs = [], []
    for number, edge in enumerate(document["edges"]):
        costs.append(_edge_table(edge, number, domains, tables))
        edges.append((edge[0], edge[1]))
    vertex_costs = dict(_vertex_costs(document.get("vertex_costs") or (), domains))
    if document.get("decomposition") is None:
        return Instance(spl.Graph.from_edges(len(domains), edges), domains, costs, vertex_costs)
    try:
        graph = from_postfix(len(domains), edges, document["decomposition"])
    except spl.GraphError as error:
        raise _FaultError(f"is not one of this graph: {error}", "decomposition") from None
    return Instance(
        graph, domains, [costs[e] for e in graph.payloads if e is not None], vertex_costs
    )


def _costs(row: object, field: str, item: int) -> list[float]:
    if not isinstance(row, list):
        raise _FaultError("must have its costs in lists", field, item)
    for cost in row:
        if not (cost in ("inf", inf) or (type(cost) in (int, float) and abs(cost) <= LARGEST_COST)):
            rule = f'a cost is "inf" or a number within ±{LARGEST_COST:g}'
            raise _FaultError(f"has {json.dumps(cost)[:40]}, but {rule}", field, item)
    return list(map(float, row))


def _table(rows: object, number: int) -> list[list[float]]:
    table = [_costs(row, "tables", number) for row in rows] if isinstance(rows, list) else []
    if len(set(map(len, table))) != 1:
        raise _FaultError("must be a list of rows of one length", "tables", number)
    return table


def _is_index(value: object, items: Sequence[object]) -> bool:
    return type(value) is int and 0 <= value < len(items)


def _edge_table(
    edge: object, number: int, domains: list[int], tables: list[list[list[float]]]
) -> list[list[float]] | None:
    if not isinstance(edge, list) or len(edge) != 3:
        raise _FaultError("must be [source, target, table or null]", "edges", number)
    source, target, kind = edge
    if not (_is_index(source, domains) and _is_index(target, domains)):
        raise _FaultError(f"must join two of the {len(domains)} vertices", "edges", number)
    if kind is None:
        return None
    if not _is_index(kind, tables):
        raise _FaultError(f"must name one of the {len(tables)} tables", "edges", number)
    table: list[list[float]] = tables[kind]
    shape, needed = (len(table), len(table[0])), (domains[source], domains[target])
    if shape != needed:
        raise _FaultError(f"needs a table of shape {needed}, not {shape}", "edges", number)
    return table


def _vertex_costs(items: Sequence[Any], domains: list[int]) -> Iterator[tuple[int, list[float]]]:
    seen = set()
    for number, item in enumerate(items):
        if not isinstance(item, list) or len(item) != 2 or not _is_index(item[0], domains):
            raise _FaultError("must be [vertex, costs]", "vertex_costs", number)
        vertex, costs = item[0], _costs(item[1], "vertex_costs", number)
        if vertex in seen:
            raise _FaultError(f"gives vertex {vertex} costs again", "vertex_costs", number)
        if len(costs) != domains[vertex]:
            raise _FaultError(f"must have {domains[vertex]} costs", "vertex_costs", number)
        seen.add(vertex)
        yield vertex, costs


def _line_of(text: str, fault: _FaultError) -> int:
    """Where the field or item stands in valid JSON; 0 if it does not."""

    def values(offset: int) -> Iterator[tuple[int, object]]:
        """Those inside the bracket at `offset`, counting an object's keys as values."""
        offset += 1
        while (gap := _BETWEEN_VALUES.match(text, offset)) and text[gap.end()] not in "]}":
            value, offset = json.JSONDecoder().raw_decode(text, gap.end())
            yield gap.end(), value

    found = list(values(text.index("{")))
    offsets = {key: at for (_, key), (at, _) in zip(found[::2], found[1::2], strict=True)}
    if fault.field not in offsets:
        return 0
    offset = offsets[fault.field]
    if fault.item is not None:
        offset = [at for at, _ in values(offset)][fault.item]
    return text.count("\n", 0, offset) + 1


def write(instance: Instance, name: str) -> str:
    """One item to a line. Equal tables are written once."""

    def row(costs: Any) -> tuple[float | str, ...]:
        return tuple(
            "inf" if c == inf else int(c) if c.is_integer() else c for c in map(float, costs)
        )

    tables: dict[object, int] = {}
    edges = []
    given: Any
    for ends, given in zip(instance.graph.edges, instance.edge_costs, strict=True):
        kind = None if given is None else tables.setdefault(tuple(map(row, given)), len(tables))
        edges.append((*ends, kind))
    lists: dict[str, Sequence[object]] = {
        "tables": list(tables),
        "edges": edges,
        "vertex_costs": [(int(v), row(costs)) for v, costs in instance.vertex_costs.items()],
    }
    if instance.graph.tree:
        lists["decomposition"] = to_postfix(instance.graph.tree)
    head = {"format": FORMAT, "version": VERSION, "name": name, "domains": instance.terms.domains}
    fields = [f'  "{field}": {json.dumps(value)}' for field, value in head.items()]
    for field, items in lists.items():
        lines = ",".join(f"\n    {json.dumps(item)}" for item in items)
        fields.append(f'  "{field}": [{lines}\n  ]')
    return "{\n" + ",\n".join(fields) + "\n}\n"
