"""Which way each instance is solved.

1. Follow the decomposition, as long as its tables stay small.
2. Otherwise search for an order that suits the instance's domains and jumps.
3. If every order found passes the table limit, improve the fallback or give up.

That choice depends on the instance alone. The order is then run in plain Python, in a numpy batch
or by one numpy step for each vertex, whichever is fastest; all three give the same bits. The
modules are imported as they are needed, since most compiles need only the first.
"""

import sys
from collections.abc import Iterable, Iterator

from sdcc_pcsp.pcsp.solver.instance import (
    BATCH_DOMAIN,
    Instance,
    InstanceError,
    Solution,
    TooWideError,
)
from sdcc_pcsp.pcsp.solver.plain import solve_plainly
from sdcc_pcsp.pcsp.solver.terms import Job
from sdcc_pcsp.pcsp.spl.collector import uncollected

# Admits every jump-free graph with up to 18 values, whose tables span at most five vertices.
TABLE_LIMIT = 1 << 21

# Past this many entries a table costs more than the search that might avoid it.
_SMALL_TABLE = 1 << 13
# In vertices. A shorter instance is never batched on its own.
_LONG = 600
# Plain Python beats numpy up to about this mean domain, and may meet a few tables of this size.
_PLAIN_DOMAIN, _PLAIN_TABLE = 4.5, 1 << 11
# In vertices: fewer do not repay a batch's set-up, and more fall out of the cache.
_SMALLEST_BATCH, _FULL_BATCH = 600, 20_000
# In table entries: about what the rounds of another batch would cost.
_MOST_PADDING = 300_000
# Fewer vertices than this do not repay the import of numpy.
_WORTH_IMPORTING = 20_000


def solve(instance: Instance, *, table_limit: int = TABLE_LIMIT) -> Solution:
    """An assignment of least cost, in which no value can be lowered without raising the cost.

    If that needs a table of more than `table_limit` entries, the result is the instance's
    fallback, improved and with `optimal` false. Without a fallback, raises `TooWideError`.
    """
    tree = instance.graph.tree
    if tree and len(tree.order) < _LONG and table_limit == TABLE_LIMIT:
        solution = _run_alone((instance.terms, tree.order, _SMALL_TABLE))
        return solution or _search({0: instance}, table_limit)[0]
    return solve_many([instance], table_limit=table_limit)[0]


def solve_many(instances: Iterable[Instance], *, table_limit: int = TABLE_LIMIT) -> list[Solution]:
    """What `solve` gives for each instance, sharing numpy calls between them."""
    if type(table_limit) is not int or table_limit < 1:
        raise InstanceError(f"the table limit must be an int of at least 1, not {table_limit!r}")
    given = list(instances)
    small = min(table_limit, _SMALL_TABLE)
    solutions = _run(
        {
            number: (instance.terms, instance.graph.tree.order, small)
            for number, instance in enumerate(given)
            if instance.graph.tree and not _likely_to_grow(instance.terms.domains)
        }
    )
    if len(solutions) < len(given):
        rest = {n: instance for n, instance in enumerate(given) if n not in solutions}
        solutions |= _search(rest, table_limit)
    return [solutions[number] for number in range(len(given))]


def _likely_to_grow(domains: list[int]) -> bool:
    """A long function nearly always has a table over five vertices, and has it near the end."""
    return len(domains) >= _LONG and max(domains) ** 5 > _SMALL_TABLE


@uncollected
def _search(instances: dict[int, Instance], limit: int) -> dict[int, Solution]:
    from sdcc_pcsp.pcsp.solver.ordering import exact_order

    solutions: dict[int, Solution] = {}
    jobs: dict[int, Job] = {}
    for number, instance in instances.items():
        terms, tree = instance.terms, instance.graph.tree
        order = exact_order(terms, None if tree is None else tree.order, limit)
        if order is not None:
            order += [vertex for vertex, domain in enumerate(terms.domains) if domain == 1]
            jobs[number] = terms, order, limit
        elif instance.fallback is not None:
            from sdcc_pcsp.pcsp.solver.cutset import improve

            solutions[number] = improve(terms, instance.fallback, limit)
        else:
            raise TooWideError(
                f"the instance ({instance.graph.size} vertices, up to {max(terms.domains)} values)"
                f" is too wide: solving it exactly needs a table of over {limit} entries,"
                " or hundreds of nearly that size"
            )
    return solutions | _run(jobs)


@uncollected
def _run(jobs: dict[int, Job]) -> dict[int, Solution]:
    """The solutions of those jobs that keep within their limit."""
    results: dict[int, Solution | None] = {}
    smallest = _SMALLEST_BATCH if "numpy" in sys.modules else _WORTH_IMPORTING
    if sum([len(order) for _, order, _ in jobs.values()]) >= smallest:
        from sdcc_pcsp.pcsp.solver.batch import solve_together

        for width, numbers in _batches(jobs):
            batch = solve_together([jobs[number] for number in numbers], width)
            results.update(zip(numbers, batch, strict=True))
    solutions = {}
    for number, job in jobs.items():
        if solution := results[number] if number in results else _run_alone(job):
            solutions[number] = solution
    return solutions


def _run_alone(job: Job) -> Solution | None:
    terms, order, limit = job
    domains, most = terms.domains, min(limit, _PLAIN_TABLE)
    small = sum(domains) <= _PLAIN_DOMAIN * len(domains) and max(domains, default=1) ** 3 <= most
    if small and (solution := solve_plainly(terms, order, most)):
        return solution
    from sdcc_pcsp.pcsp.solver.eliminate import solve_in_order

    return solve_in_order(terms, order, limit)


def _batches(jobs: dict[int, Job]) -> Iterator[tuple[int, list[int]]]:
    """Groups of jobs that are worth batching, each with the largest domain in it."""
    widths = {number: max(job[0].domains, default=1) for number, job in jobs.items()}
    group: list[int] = []
    size = width = 0
    for number in sorted(widths, key=widths.__getitem__):
        _, order, limit = jobs[number]
        wider = widths[number]
        if not (1 < wider <= BATCH_DOMAIN and wider**3 <= limit):
            continue
        # A few narrow jobs are padded to join wider ones; many have a batch of their own.
        padding = size * (wider**3 - width**3) if size >= _SMALLEST_BATCH else 0
        if size >= _FULL_BATCH or padding > _MOST_PADDING:
            yield width, group
            group, size = [], 0
        group.append(number)
        size, width = size + len(order), wider
    if size >= _SMALLEST_BATCH:
        yield width, group
