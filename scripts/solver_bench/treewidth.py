"""Krause's method: a dynamic program over a tree decomposition, here networkx's.

The decomposition is not made nice, since that only adds tables. Axes are in the order in which
vertices are forgotten, so that no table is transposed, and best values are looked up only on the
way back.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from operator import add

import networkx as nx
import numpy as np
from networkx.algorithms.approximation import treewidth_min_degree

from scripts.solver_bench.cases import Case
from scripts.solver_bench.reduction import Reduced
from scripts.solver_bench.stopwatch import Stopwatch
from sdcc_pcsp.pcsp import solver, spl
from sdcc_pcsp.pcsp.solver import Costs

# The vertices that a bag forgets, those that it shares with its parent, and that parent.
Bag = tuple[list[int], list[int], int]

_ALL = slice(None)
_least = np.minimum.reduce


def solve(case: Case, watch: Stopwatch) -> Sequence[int]:
    problem = case.reduced
    bags = _decompose(problem)
    watch.lap("decompose")
    values = _dynamic_program(problem, bags)
    watch.lap("solve")
    return problem.assignment(values)


def solve_on_our_tables(case: Case, watch: Stopwatch) -> Sequence[int]:
    """The same decomposition run by our own code, which shows what is due to SPL and what not."""
    problem, given = case.reduced, case.instance
    bags = _decompose(problem)
    watch.lap("decompose")
    order = [problem.vertices[v] for forgotten, _, _ in reversed(bags) for v in forgotten]
    order += [vertex for vertex, size in enumerate(given.domains) if size == 1]
    graph = replace(given.graph, tree=spl.Decomposition((), order))
    watch.lap(None)
    instance = solver.Instance(graph, given.domains, given.edge_costs, given.vertex_costs)
    watch.lap("model")
    solution = solver.solve(instance)
    watch.lap("solve")
    return solution.assignment


def _decompose(problem: Reduced) -> list[Bag]:
    """Parents come before their children."""
    graph = nx.Graph()
    graph.add_nodes_from(range(len(problem.domains)))
    graph.add_edges_from([scope for scope in problem.tables if len(scope) == 2])
    tree = dict(treewidth_min_degree(graph)[1].adjacency())
    root = next(iter(tree))
    bags: list[Bag] = [(list(root), [], -1)]
    queue = [(root, None)]
    for number, (bag, parent) in enumerate(queue):
        for child in tree[bag]:
            if child != parent:
                queue.append((child, bag))
                bags.append((list(child - bag), list(child & bag), number))
    return bags


def _dynamic_program(problem: Reduced, bags: list[Bag]) -> list[int]:
    count = len(problem.domains)
    # A vertex's home is the bag that forgets it; a higher rank is forgotten later.
    home, rank = [0] * count, [0] * count
    for number, (forgotten, _, _) in enumerate(bags):
        for vertex in forgotten:
            count -= 1
            home[vertex], rank[vertex] = number, count
    waiting: list[list[tuple[Sequence[int], Costs]]] = [[] for _ in bags]
    for scope, table in problem.tables.items():
        if rank[scope[0]] > rank[scope[-1]]:
            scope, table = scope[::-1], table.T
        waiting[home[scope[0]]].append((scope, table))

    steps = []
    for (forgotten, shared, parent), tables in zip(bags[::-1], waiting[::-1], strict=True):
        if not tables:
            continue
        forgotten.reverse()
        shared.sort(key=rank.__getitem__)
        axes = forgotten + shared
        total = reduce(
            add,
            [
                t if len(s) == len(axes) else t[*[_ALL if v in s else None for v in axes]]
                for s, t in tables
            ],
        )
        steps.append((forgotten, shared, total))
        if shared:
            waiting[parent].append((shared, _least(total, tuple(range(len(forgotten))))))

    values = [0] * len(home)
    for forgotten, shared, total in reversed(steps):
        rest = total[(_ALL,) * len(forgotten) + tuple([values[vertex] for vertex in shared])]
        best = int(rest.argmin())
        for vertex, size in zip(forgotten[::-1], rest.shape[::-1], strict=True):
            best, values[vertex] = divmod(best, size)
    return values
