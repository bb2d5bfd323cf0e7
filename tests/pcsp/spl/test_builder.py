import subprocess
import sys
from pathlib import Path

import pytest

from sdcc_pcsp.pcsp import spl


def by_payload(graph):
    return dict(zip(graph.payloads, graph.edges, strict=True))


def test_series_chains_its_parts():
    graph = spl.build(spl.series(spl.atom("a"), spl.atom("b"), spl.atom("c")))
    assert graph.payloads == ("a", "b", "c")
    assert (graph.size, graph.start, graph.terminate) == (4, 0, 1)
    assert graph.edges == ((0, 2), (2, 3), (3, 1))


def test_operations_on_nothing():
    graph = spl.build(spl.series())
    assert (graph.edges, graph.payloads) == (((0, 1),), (None,))
    assert spl.build(spl.parallel()).edges == ()


def test_parallel_edges_stay_distinct():
    graph = spl.build(spl.parallel(spl.atom(1), spl.atom(2), spl.atom(3)))
    assert (graph.edges, graph.payloads) == (((0, 1),) * 3, (1, 2, 3))


def test_the_papers_figure_of_a_decomposition():
    left = spl.series(spl.atom("x >= y"), spl.break_("x -= y"))
    right = spl.series(spl.atom("x < y"), spl.continue_("y -= x"))
    names = {name: name for name in ("enter", "leave", "repeat", "resume", "escape")}
    graph = spl.build(spl.loop(spl.parallel(left, right), **names))
    *nodes, root = graph.tree.nodes()
    s, t, (c1, t1, s1, b1) = graph.start, graph.terminate, root.inner
    (m1,), (m2,) = (node.inner for node in nodes if node.kind == "series")
    assert len({s, t, c1, t1, s1, b1, m1, m2}) == graph.size == 8
    assert list(by_payload(graph).items()) == [
        ("enter", (s, s1)),
        ("leave", (s, t)),
        ("x >= y", (s1, m1)),
        ("x -= y", (m1, b1)),
        ("x < y", (s1, m2)),
        ("y -= x", (m2, c1)),
        ("repeat", (t1, s)),
        ("resume", (c1, s)),
        ("escape", (b1, t)),
    ]
    assert (
        " ".join(node.kind for node in nodes) == "atom break series atom continue series parallel"
    )
    assert (root.kind, root.first_edge, root.end_edge, root.children) == ("loop", 0, 9, (6,))


def test_an_endless_loop_is_left_only_by_break():
    graph = spl.build(spl.loop(spl.break_("out"), leave="leave", escape="escape", endless=True))
    edges = by_payload(graph)
    assert "leave" not in edges
    assert [edge for edge in graph.edges if edge[1] == graph.terminate] == [edges["escape"]]
    assert edges["out"][1] == edges["escape"][0]


def test_break_belongs_to_the_innermost_loop():
    inner = spl.loop(spl.break_("inner"), escape="inner escape")
    edges = by_payload(spl.build(spl.loop(spl.series(inner, spl.break_("outer")), escape="escape")))
    assert edges["inner"][1] == edges["inner escape"][0] != edges["outer"][1] == edges["escape"][0]


def test_break_and_continue_outside_a_loop_get_one_vertex_each():
    graph = spl.build(spl.parallel(spl.break_(), spl.continue_(), spl.break_()))
    assert (graph.size, graph.edges, graph.labels) == (4, ((0, 2), (0, 3), (0, 2)), {})


def test_jumps_go_forwards_backwards_and_to_themselves():
    name = ("any", "hashable")
    parts = spl.jump(name, "on"), spl.label(name, "here"), spl.jump(name, "self")
    graph = spl.build(spl.series(*parts, spl.jump(name, "back")))
    assert {target for _, target in graph.edges} == {graph.labels[name]}
    assert by_payload(graph)["self"] == (graph.labels[name],) * 2


def test_a_name_without_a_label_is_a_vertex_of_its_own():
    graph = spl.build(spl.parallel(spl.jump(None), spl.jump(None), spl.label("end")))
    assert graph.labels == {None: 2, "end": graph.terminate}
    assert graph.edges == ((0, 2), (0, 2), (0, 1))


def test_a_part_used_twice_gets_new_vertices():
    twice = spl.loop(spl.atom())
    assert spl.build(spl.series(twice, twice)).size == 3 + 2 * 4


def test_depth_is_unlimited():
    part = spl.atom()
    for _ in range(10_000):
        part = spl.loop(spl.series(spl.atom(), spl.parallel(part, spl.break_())))
    assert len(spl.build(part).edges) == 1 + 7 * 10_000
    assert repr(part) == "<Part loop>"


def test_malformed_parts():
    with pytest.raises(spl.GraphError, match="label 'a' is defined twice"):
        spl.build(spl.series(spl.label("a"), spl.label("a")))
    with pytest.raises(spl.GraphError, match="expected an SPL part, got list"):
        spl.build(spl.series([spl.atom(), spl.atom()]))


@pytest.mark.parametrize(("package", "heavy"), [("spl", "numpy"), ("solver", "networkx")])
def test_imports_stay_light(package, heavy):
    code = f"import sys, sdcc_pcsp.pcsp.{package}; print({heavy!r} in sys.modules)"
    root = Path(spl.__file__).parents[3]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True) == "False\n"
