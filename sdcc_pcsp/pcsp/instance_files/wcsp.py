"""toulbar2's .wcsp: a header, the domains, and cost functions as a default cost and exceptions."""

import re
from collections import Counter
from itertools import product

from sdcc_pcsp.pcsp.instance_files.network import CostTable, Network, functions_of
from sdcc_pcsp.pcsp.instance_files.problem import Problem, Scale
from sdcc_pcsp.pcsp.instance_files.words import Words, quoted
from sdcc_pcsp.pcsp.solver import Instance

_WORD = re.compile(r"^#.*|(\S+)", re.MULTILINE)


def read(path: str) -> Problem:
    words = Words(path, _WORD)
    words.take("the problem's name")
    variables = _count(words, "the number of variables")
    _count(words, "the largest domain size")
    functions = _count(words, "the number of cost functions")
    bound = _count(words, "the upper bound")
    network = Network(words)
    for variable in range(variables):
        network.add_variable(words.integer(f"the domain size of variable {variable}"))
    shared: list[CostTable] = []
    for number in range(functions):
        arity = words.integer(f"the arity of cost function {number + 1} of {functions}")
        network.require_arity(abs(arity))
        scope = [words.index("a variable", variables) for _ in range(abs(arity))]
        table = _table(words, network, network.shape(scope), bound, shared)
        network.add(scope, table)
        if arity < 0:
            shared.append(table)
    words.finish(f"the {functions} cost functions that the header announces")
    return Problem(network.instance(), Scale(network.bound(bound), network.offset))


def _table(
    words: Words, network: Network, shape: tuple[int, ...], bound: int, shared: list[CostTable]
) -> CostTable:
    default = words.integer("a default cost")
    if default < 0:
        word = words.take("the keyword of a cost function")
        if word[0].isdigit():
            raise words.error(f"a default cost cannot be negative, as {default} is")
        raise network.refuse_global(quoted(word))
    tuples = words.integer("a number of tuples")
    if tuples < 0:
        if -tuples > len(shared):
            raise words.error(f"shared cost function {-tuples} has not been defined")
        return shared[-tuples - 1]
    costs = [default if default < bound else None] * network.reserve(shape)
    for _ in range(tuples):
        position = 0
        for size in shape:
            position = position * size + words.index("a value", size)
        cost = _count(words, "a cost")
        costs[position] = cost if cost < bound else None
    return network.table(shape, costs)


def _count(words: Words, what: str) -> int:
    number = words.integer(what)
    if number < 0:
        raise words.error(f"{what} cannot be negative, as {number} is")
    return number


def write(instance: Instance, name: str) -> str:
    functions, bound = functions_of(instance)
    domains = instance.terms.domains
    lines: list[tuple[object, ...]] = [
        (name, len(domains), max(domains, default=0), len(functions), bound),
        tuple(domains),
    ]
    for scope, costs in functions:
        [(default, count)] = Counter(costs).most_common(1)
        lines.append((len(scope), *scope, default, len(costs) - count))
        tuples = zip(product(*[range(domains[v]) for v in scope]), costs, strict=True)
        lines += [(*values, cost) for values, cost in tuples if cost != default]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)
