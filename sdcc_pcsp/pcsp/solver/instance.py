"""What goes into the solver, checked once, and what comes out."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from operator import index
from typing import TYPE_CHECKING, Any

from sdcc_pcsp.errors import PcspError
from sdcc_pcsp.pcsp.solver.tables import (
    LARGEST_COST,
    Shape,
    are_costs,
    array_types,
    as_column,
    as_table,
    pack,
)
from sdcc_pcsp.pcsp.solver.terms import GROUND, Terms
from sdcc_pcsp.pcsp.spl import Graph

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

# Batching pays up to this domain, beyond which arithmetic dominates. It needs the tables packed.
BATCH_DOMAIN = 12


class InstanceError(PcspError):
    """The domains, costs or fallback do not fit the graph."""


class TooWideError(PcspError):
    """Exact solving needs tables past the limit, and the instance has no fallback."""


@dataclass(frozen=True)
class Solution:
    """A value for each vertex, and their cost: inf if the instance is infeasible."""

    cost: float
    assignment: tuple[int, ...]
    optimal: bool


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A PCSP: give each vertex v a value below `domains[v]`, at the least total cost.

    `edge_costs[e]` has shape (domains[source], domains[target]), or is None for no cost.
    `vertex_costs[v]` has shape (domains[v],). Each is an array or nested lists, and a cost of
    inf forbids. Arrays are not copied, and must not change afterwards. `fallback` is a feasible
    assignment, to be improved on if the instance is too wide to solve exactly.
    """

    graph: Graph[object]
    domains: Sequence[int]
    edge_costs: Sequence[ArrayLike | None] | NDArray[Any]
    vertex_costs: Mapping[int, ArrayLike] = field(default_factory=dict)
    fallback: Sequence[int] | None = None
    terms: Terms = field(init=False)

    def __post_init__(self) -> None:
        if not isinstance(self.graph, Graph):
            raise InstanceError(f"expected a Graph, got {type(self.graph).__name__}")
        terms = Terms(_checked_domains(self.domains, self.graph.size), [], [], [], [])
        _add_edge_costs(terms, self.graph, self.edge_costs)
        _add_vertex_costs(terms, self.vertex_costs)
        packed = pack(terms.tables) if max(terms.domains, default=0) <= BATCH_DOMAIN else None
        if not are_costs(terms.tables, packed):
            raise InstanceError(
                f"{self._first_bad_table()} must be inf or within ±{LARGEST_COST:g}, "
                "and never NaN or -inf"
            )
        object.__setattr__(self, "terms", Terms(*terms[:5], packed))
        if self.fallback is not None:
            _check_assignment(self.fallback, terms.domains, "the fallback")

    def __repr__(self) -> str:
        return f"<Instance over {self.graph.size} vertices and {len(self.graph.edges)} edges>"

    def cost(self, assignment: Sequence[int]) -> float:
        """The total cost of any assignment."""
        _check_assignment(assignment, self.terms.domains, "the assignment")
        return self.terms.cost(assignment)

    def _first_bad_table(self) -> str:
        named: list[tuple[str, int, object]]
        named = [("edge", e, costs) for e, costs in enumerate(self.edge_costs)]
        named += [("vertex", v, [costs]) for v, costs in self.vertex_costs.items()]
        return next(
            f"the costs of {owner} {number}"
            for owner, number, costs in named
            if costs is not None and not are_costs([as_table(costs)[0]])
        )


def _integers(values: Sequence[int], what: str) -> list[int]:
    try:
        return list(map(index, values))
    except TypeError as error:
        raise InstanceError(f"{what} must be a sequence of integers") from error


def _checked_domains(given: Sequence[int], size: int) -> list[int]:
    domains = _integers(given, "the domains")
    if len(domains) != size:
        raise InstanceError(f"the graph has {size} vertices, but there are {len(domains)} domains")
    if domains and min(domains) < 1:
        raise InstanceError(f"vertex {domains.index(min(domains))} has an empty domain")
    return domains


def _check_assignment(given: Sequence[int], domains: list[int], what: str) -> None:
    values = _integers(given, what)
    if len(values) != len(domains):
        raise InstanceError(f"{what} has {len(values)} values for {len(domains)} vertices")
    for vertex, value in enumerate(values):
        if not 0 <= value < domains[vertex]:
            raise InstanceError(
                f"{what} gives vertex {vertex} the value {value}, "
                f"outside its domain of {domains[vertex]}"
            )


def _read(
    convert: Callable[[Any], tuple[Any, Shape]], costs: object, owner: str, number: int
) -> tuple[Any, Shape]:
    try:
        return convert(costs)
    except (TypeError, ValueError, OverflowError) as error:
        raise InstanceError(f"the costs of {owner} {number} are not an array of numbers") from error


def _add_edge_costs(terms: Terms, graph: Graph[object], given_costs: Any) -> None:
    domains, sources, targets, kinds, tables, _ = terms
    try:
        # The list also holds on to each table, which keeps its id from being reused.
        costs = list(given_costs)
    except TypeError as error:
        raise InstanceError("the edge costs must be a sequence of tables") from error
    if len(costs) != len(graph.edges):
        raise InstanceError(f"the graph has {len(graph.edges)} edges, but {len(costs)} edge costs")
    array, double = array_types()
    seen: dict[int, tuple[int, Shape]] = {}
    for number, (source, target) in enumerate(graph.edges):
        table = costs[number]
        if table is None:
            continue
        # A self-loop uses only the diagonal, which is another table.
        key = id(table) if source != target else -id(table)
        if key in seen:
            kind, shape = seen[key]
        else:
            if type(table) is array and table.dtype is double:
                shape = table.shape
            else:
                table, shape = _read(as_table, table, "edge", number)
            kind = len(tables)
            seen[key] = kind, shape
            tables.append(table)
        if shape != (domains[source], domains[target]):
            raise InstanceError(
                f"the costs of edge {number} ({source} -> {target}) have shape {shape}, "
                f"but its domains need {(domains[source], domains[target])}"
            )
        if source == target:
            if len(tables[kind][0]) > 1:
                tables[kind] = tuple([(float(row[i]),) for i, row in enumerate(tables[kind])])
            target = GROUND
        sources.append(source)
        targets.append(target)
        kinds.append(kind)


def _add_vertex_costs(terms: Terms, costs: Mapping[int, Any]) -> None:
    domains, sources, targets, kinds, tables, _ = terms
    if type(costs) is not dict and not isinstance(costs, Mapping):
        raise InstanceError("the vertex costs must be a mapping from vertices to their costs")
    # Holding on to each array keeps its id from being reused.
    seen: dict[int, tuple[int, Shape, object]] = {}
    for vertex in _integers(list(costs), "the keys of the vertex costs"):
        if not 0 <= vertex < len(domains):
            raise InstanceError(f"vertex {vertex} has costs, but is not in the graph")
        given = costs[vertex]
        if id(given) not in seen:
            table, shape = _read(as_column, given, "vertex", vertex)
            seen[id(given)] = len(tables), shape, given
            tables.append(table)
        kind, shape, _ = seen[id(given)]
        if shape != (domains[vertex],):
            raise InstanceError(
                f"the costs of vertex {vertex} have shape {shape}, "
                f"but its domain needs {(domains[vertex],)}"
            )
        sources.append(vertex)
        targets.append(GROUND)
        kinds.append(kind)
