import numpy as np
import pytest

from sdcc_pcsp.errors import PcspError
from sdcc_pcsp.pcsp import solver, spl

GOOD = {"graph": spl.build(spl.atom()), "domains": [2, 3], "edge_costs": [np.ones((2, 3))]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"domains": [2]}, "2 vertices, but there are 1 domains"),
        ({"domains": [2, 0]}, "vertex 1 has an empty domain"),
        ({"domains": [2, 3.0]}, "domains must be a sequence of integers"),
        ({"edge_costs": []}, "1 edges, but 0 edge costs"),
        ({"edge_costs": [np.ones((3, 2))]}, r"edge 0 \(0 -> 1\) have shape \(3, 2\)"),
        ({"edge_costs": np.ones((1, 3, 3))}, r"domains need \(2, 3\)"),
        ({"edge_costs": [[[1, 2, 3], [1]]]}, "edge 0 are not an array of numbers"),
        ({"edge_costs": [np.full((2, 3), np.nan)]}, "costs of edge 0 .* NaN"),
        ({"edge_costs": [np.full((2, 3), 1e308)]}, "costs of edge 0 must be inf or"),
        ({"vertex_costs": {1: np.array([0, -np.inf, 0])}}, "costs of vertex 1 .* -inf"),
        ({"vertex_costs": {0: np.zeros(3)}}, r"vertex 0 have shape \(3,\)"),
        ({"vertex_costs": {-1: np.zeros(3)}}, "vertex -1 has costs, but is not in the graph"),
        ({"fallback": [0]}, "fallback has 1 values for 2 vertices"),
        ({"fallback": [2, 0]}, "gives vertex 0 the value 2"),
    ],
)
def test_malformed_instances(change, message):
    with pytest.raises(PcspError, match=message):
        solver.Instance(**GOOD | change)


def test_integer_arrays_and_lists_are_accepted_and_left_alone():
    costs = np.array([[5, 4, 3], [2, 1, 6]])
    instance = solver.Instance(GOOD["graph"], np.array([2, 3]), [costs], {0: [0, 1.5]})
    assert solver.solve(instance) == solver.Solution(2.5, (1, 1), True)
    assert instance.cost([0, 2]) == 3
    assert costs.tolist() == [[5, 4, 3], [2, 1, 6]]
