"""Tries every allocation. It knows nothing of bags, bounds or states."""


def least_spill_cost(graph, costs, count):
    best = sum(costs)

    def extend(chosen, cost):
        nonlocal best
        variable = len(chosen)
        if cost >= best:
            return
        if variable == len(costs):
            best = cost
            return
        taken = {r for other, r in enumerate(chosen) if graph.neighbours[variable] >> other & 1}
        for register in set(range(count)) - taken:
            extend([*chosen, register], cost)
        extend([*chosen, None], cost + costs[variable])

    extend([], 0)
    return best
