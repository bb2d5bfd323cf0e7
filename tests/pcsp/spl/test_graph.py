import pytest

from sdcc_pcsp.pcsp import spl


def test_from_edges_has_no_decomposition():
    graph = spl.Graph.from_edges(3, iter([[0, 1], (1, 1)]))
    assert (graph.size, graph.edges, graph.payloads) == (3, ((0, 1), (1, 1)), (None, None))
    assert graph.tree is None


@pytest.mark.parametrize(
    ("size", "edges", "message"),
    [
        (2, [(0, 1), (0, 2)], "edge 1 is 0 -> 2"),
        (2, [(-1, 0)], "edge 0 is -1 -> 0"),
        (2, [(0, 1, 1)], "pairs of vertex numbers"),
        (2, [(0, 0.5)], "pairs of vertex numbers"),
        (-1, [], "cannot have -1 vertices"),
    ],
)
def test_malformed_edges(size, edges, message):
    with pytest.raises(spl.GraphError, match=message):
        spl.Graph.from_edges(size, edges)
