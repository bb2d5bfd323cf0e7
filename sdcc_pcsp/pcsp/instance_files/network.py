"""toulbar2's cost function networks, of whole costs and arity up to two, to and from instances."""

from collections.abc import Sequence
from math import inf, prod
from operator import add
from typing import NamedTuple

from sdcc_pcsp.errors import PcspError
from sdcc_pcsp.pcsp import spl
from sdcc_pcsp.pcsp.instance_files.words import Words
from sdcc_pcsp.pcsp.solver import Instance, TooWideError
from sdcc_pcsp.pcsp.solver.terms import GROUND

# A few words can describe a table of any size, so all the tables of a file share this allowance.
MOST_ENTRIES = 1 << 24
# Well within toulbar2's largest cost, which is about 2**58.8.
_HIGHEST_BOUND = 1 << 56


class CostTable(NamedTuple):
    """Costs above `least`: in one row, unless the arity is two."""

    shape: tuple[int, ...]
    least: int
    rows: tuple[tuple[float, ...], ...]


class Network:
    """Gathers what a reader finds. In a list of costs, None forbids."""

    def __init__(self, words: Words) -> None:
        self._words = words
        self.domains: list[int] = []
        self.offset = 0
        self._entries = 0
        self._edges: list[spl.Edge] = []
        self._edge_costs: list[Sequence[Sequence[float]]] = []
        self._vertex_costs: dict[int, Sequence[float]] = {}
        self._tables: dict[tuple[object, ...], CostTable] = {}
        self._forbidden = False

    def add_variable(self, size: int) -> None:
        """A negative size is toulbar2's interval variable, which has that many values too."""
        if size == 0:
            raise self._words.error(f"variable {len(self.domains)} has an empty domain")
        self.domains.append(abs(size))

    def require_arity(self, arity: int) -> None:
        if arity > 2:
            problem = f"a cost function of arity {arity} is not supported; the most is 2"
            raise self._words.error(problem)

    def refuse_global(self, keyword: str) -> PcspError:
        return self._words.error(
            f"the global or arithmetic cost function {keyword} is not supported; "
            "only tables of arity up to 2 are"
        )

    def shape(self, scope: Sequence[int]) -> tuple[int, ...]:
        if len(set(scope)) < len(scope):
            raise self._words.error(f"variable {scope[0]} stands twice in one scope")
        return tuple([self.domains[variable] for variable in scope])

    def reserve(self, shape: tuple[int, ...]) -> int:
        """The entries of a table, which may be made once this has returned."""
        self._entries += prod(shape)
        if self._entries > MOST_ENTRIES:
            raise TooWideError(
                f"the instance is too large: with this table of {' x '.join(map(str, shape))}, "
                f"its tables have over {MOST_ENTRIES} entries",
                self._words.location(),
            )
        return prod(shape)

    def table(self, shape: tuple[int, ...], costs: Sequence[int | None]) -> CostTable:
        """Equal tables become one, which solves faster."""
        key = shape, tuple(costs)
        if key not in self._tables:
            least = min([cost for cost in set(costs) if cost is not None], default=0)
            above = {cost: inf if cost is None else float(cost - least) for cost in set(costs)}
            rows = zip(*[map(above.__getitem__, costs)] * (1, *shape)[-1], strict=True)
            self._tables[key] = CostTable(shape, least, tuple(rows))
        return self._tables[key]

    def add(self, scope: Sequence[int], table: CostTable) -> None:
        shape = self.shape(scope)
        if shape != table.shape:
            raise self._words.error(
                f"the shared table has shape {table.shape}, but this scope needs {shape}"
            )
        self.offset += table.least
        if len(scope) == 2:
            self._edges.append((scope[0], scope[1]))
            self._edge_costs.append(table.rows)
        elif not scope:
            self._forbidden |= table.rows[0][0] == inf
        elif scope[0] in self._vertex_costs:
            self._vertex_costs[scope[0]] = [*map(add, self._vertex_costs[scope[0]], table.rows[0])]
        else:
            self._vertex_costs[scope[0]] = table.rows[0]

    def bound(self, given: int) -> int:
        """A constant that forbids leaves no cost below the bound."""
        return min(given, self.offset) if self._forbidden else given

    def instance(self) -> Instance:
        graph = spl.Graph.from_edges(len(self.domains), self._edges)
        return Instance(graph, self.domains, self._edge_costs, self._vertex_costs)


class CostFunction(NamedTuple):
    """A table of costs over some variables.

    `costs` is in lexicographic order, with the last variable of the scope varying fastest.
    """

    scope: tuple[int, ...]
    costs: list[int]


def functions_of(instance: Instance) -> tuple[list[CostFunction], int]:
    """The instance's cost functions, and an upper bound that stands in them for inf."""
    terms = instance.terms
    tables = [[cost for row in rows for cost in row] for rows in terms.rows()]
    if not all(c == inf or (c >= 0 and c.is_integer()) for table in tables for c in table):
        raise PcspError("only whole costs of 0 or more can be written for toulbar2; use json")
    dearest = [int(max([c for c in table if c < inf], default=0)) for table in tables]
    bound = min(sum(dearest[kind] for kind in terms.kinds) + 1, _HIGHEST_BOUND)
    whole = [[int(min(cost, bound)) for cost in table] for table in tables]
    return [
        CostFunction((source,) if target == GROUND else (source, target), whole[kind])
        for source, target, kind in zip(terms.sources, terms.targets, terms.kinds, strict=True)
    ], bound
