"""Interference graphs. A variable is a number, and a set of variables is the bits of an int."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

# Past this many neighbours, counting the edges that an elimination adds costs more than it saves.
_MOST_FOR_FILL = 64


def members(variables: int) -> Iterator[int]:
    while variables:
        lowest = variables & -variables
        yield lowest.bit_length() - 1
        variables ^= lowest


class Bag(NamedTuple):
    """A node of a tree decomposition. Its parent has a lower number; the root's is itself."""

    variables: int
    parent: int


class Interference:
    """The variables in each of `cliques` all need different registers."""

    def __init__(self, size: int, cliques: Iterable[int]) -> None:
        self.cliques = sorted(set(cliques))
        self.neighbours = [0] * size
        for clique in self.cliques:
            for variable in members(clique):
                self.neighbours[variable] |= clique & ~(1 << variable)

    def simplify(self, registers: int) -> tuple[list[int], int]:
        """Set aside whatever has fewer neighbours than there are registers, again and again.

        Returns those variables, which find a free register in reverse order, and the rest.
        """
        rest = (1 << len(self.neighbours)) - 1
        aside: list[int] = []
        pending = rest
        while pending:
            variable = pending.bit_length() - 1
            pending ^= 1 << variable
            if (around := self.neighbours[variable] & rest).bit_count() < registers:
                aside.append(variable)
                rest ^= 1 << variable
                pending |= around
        return aside, rest

    def components(self, among: int) -> Iterator[int]:
        while among:
            component, frontier = 0, among & -among
            while frontier:
                component |= frontier
                for variable in members(frontier):
                    frontier |= self.neighbours[variable]
                frontier &= among & ~component
            yield component
            among &= ~component

    def maximal_cliques(self, among: int) -> list[int]:
        """Each given clique, grown as far as it goes. These need not be all that there are."""
        grown = set()
        for clique in {clique & among for clique in self.cliques} - {0}:
            common = among
            for variable in members(clique):
                common &= self.neighbours[variable]
            while common:
                variable = common.bit_length() - 1
                clique |= 1 << variable
                common &= self.neighbours[variable]
            grown.add(clique)
        return sorted(grown)

    def decompose(self, component: int) -> tuple[list[Bag], list[int]]:
        """A tree of bags, and the variables in the order in which they enter it."""
        steps = _eliminate(self.neighbours, component)[::-1]
        rank = {variable: position for position, (variable, _) in enumerate(steps)}
        bags = [Bag(0, 0)]
        home: dict[int, int] = {}
        for variable, around in steps:
            parent = home[max(members(around), key=rank.__getitem__)] if around else 0
            if bags[parent].variables == around:
                bags[parent] = bags[parent]._replace(variables=around | 1 << variable)
                home[variable] = parent
            else:
                home[variable] = len(bags)
                bags.append(Bag(around | 1 << variable, parent))
        return bags, list(rank)


def _eliminate(neighbours: Sequence[int], component: int) -> list[tuple[int, int]]:
    """Each variable with its neighbours as it goes, taking the one that adds the fewest edges."""
    around = {variable: neighbours[variable] & component for variable in members(component)}

    def rate(variable: int) -> tuple[int, int]:
        own = around[variable]
        degree = own.bit_count()
        if degree > _MOST_FOR_FILL:
            return degree * degree, degree
        return sum([(own & ~around[other]).bit_count() - 1 for other in members(own)]), degree

    ratings = {variable: rate(variable) for variable in around}
    steps = []
    while ratings:
        variable = min(ratings, key=ratings.__getitem__)
        del ratings[variable]
        own = around.pop(variable)
        steps.append((variable, own))
        for other in members(own):
            around[other] = (around[other] | own) & ~(1 << other | 1 << variable)
        for other in members(own):
            ratings[other] = rate(other)
    return steps
