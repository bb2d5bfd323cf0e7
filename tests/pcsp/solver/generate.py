"""Seeded graphs and instances, and an oracle that shares nothing with the solver."""

import numpy as np

from sdcc_pcsp.pcsp import solver, spl


def random_part(rng, atoms, names=()):
    """A part with about `atoms` atoms that uses every operation, and jumps to `names`."""
    unplaced = list(names)

    def leaf():
        roll = rng.random()
        if unplaced and roll < 0.2:
            return spl.label(unplaced.pop())
        if names and roll < 0.4:
            return spl.jump(rng.choice(names))
        return rng.choices([spl.atom, spl.break_, spl.continue_], [8, 1, 1])[0]()

    def part(count):
        if count > 2 and rng.random() < 0.2:
            return spl.loop(part(count - 2), endless=rng.random() < 0.3)
        if count == 1:
            return leaf()
        cuts = sorted(rng.sample(range(1, count), rng.randint(1, min(count - 1, 5))))
        children = [part(b - a) for a, b in zip([0, *cuts], [*cuts, count], strict=True)]
        return (spl.series if rng.random() < 0.7 else spl.parallel)(*children)

    return part(atoms)


def random_edges(rng, size, count):
    edges = [(rng.randrange(size), rng.randrange(size)) for _ in range(count)]
    return spl.Graph.from_edges(size, edges)


def random_instance(rng, graph, sizes=(1, 2, 3), forbidden=0.05, unit=1.0, fallback=None):
    """Few distinct costs, so ties abound. A `unit` of 0.1 makes the order of sums matter."""
    numbers = np.random.default_rng(rng.getrandbits(32))
    domains = [rng.choice(sizes) for _ in range(graph.size)]
    shared = {}

    def table(*shape):
        if shape not in shared or rng.random() < 0.6:
            costs = numbers.integers(-1, 5, shape) * unit
            shared[shape] = np.where(numbers.random(shape) < forbidden, np.inf, costs)
        return shared[shape]

    edges = [table(domains[s], domains[t]) if rng.random() < 0.9 else None for s, t in graph.edges]
    vertices = {v: table(d) for v, d in enumerate(domains) if rng.random() < 0.3}
    return solver.Instance(graph, domains, edges, vertices, fallback)


def cost_of(instance, values):
    """`values` holds one value per vertex, or one array of values per vertex."""
    total = 0.0
    for (source, target), costs in zip(instance.graph.edges, instance.edge_costs, strict=True):
        if costs is not None:
            total = total + costs[values[source], values[target]]
    for vertex, costs in instance.vertex_costs.items():
        total = total + costs[values[vertex]]
    return total


def brute_force(instance):
    return float(np.min(cost_of(instance, np.indices(instance.domains, sparse=True))))
