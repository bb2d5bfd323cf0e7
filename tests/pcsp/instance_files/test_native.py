import json
from random import Random

import pytest

from scripts.rig import BOARD, TESTDATA
from sdcc_pcsp import cli
from sdcc_pcsp.errors import PcspError
from sdcc_pcsp.pcsp import instance_files, solver, spl
from tests.driver.harness import OURS, run
from tests.pcsp.instance_files.peers import solve, toulbar2_costs
from tests.pcsp.solver.generate import random_instance, random_part

VERSION_1 = TESTDATA / "formats" / "v1" / "instance.json"


def test_version_1_is_read_for_ever(capsys):
    assert cli.main(["solve", str(VERSION_1)]) == 0
    assert capsys.readouterr().out == "status: optimal\ncost: 3.5\nassignment: 0 1 1 1 0 0 0 0\n"
    assert instance_files.read(str(VERSION_1)).instance.graph.tree.nodes()[-1].kind == "loop"


@pytest.mark.parametrize("seed", range(30))
def test_an_instance_comes_back_with_its_decomposition(seed, tmp_path):
    rng = Random(seed)
    instance = random_instance(
        rng, spl.build(random_part(rng, 40, "abc")), unit=0.1, forbidden=0.01
    )
    (path := tmp_path / "a.json").write_text(instance_files.WRITERS["json"](instance, "a"))
    again = instance_files.read(str(path)).instance
    assert again.graph.tree.nodes() == instance.graph.tree.nodes()
    assert solver.solve(again) == solver.solve(instance)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "upgrade sdcc-pcsp"),
        ('"vertex_costs"', '"vertex_cost"', ":22: error: 'vertex_cost' is not a field"),
        ("[1, 3,", "[true, 3,", ":5: error: domains[0] must be a whole number"),
        ("[0, 4, 0]]", "[0, 4]]", ":8: error: tables[1] must be a list of rows"),
        ("2.5", "NaN", ":24: error: vertex_costs[1] has NaN, but a cost is"),
        ("[3, [", "[2, [", "gives vertex 2 costs again"),
        ("[4, 7, 1]", "[4, 8, 1]", ":20: error: edges[8] must join two of the 8"),
        ("[4, 7, 1]", "[4, 7, 0]", "needs a table of shape (3, 3), not (1, 3)"),
        ("[4, 7, 1]", "[4, 7, 1],", ":21: error: not valid JSON"),
        ("[4, 7, 1]", "[4, 6, 1]", "edge 8 does not run where the items put it"),
        ('["atom", 4]', '["atom", 2]', "every edge exactly once"),
        ('["atom", 4]', '["atom", 99]', "item 3 names an edge or parts that are not there"),
        ('["atom", 4]', '"atom"', "item 3 does not begin with a kind"),
        ('["parallel", 2],', "", "leave 2 parts"),
    ],
)
def test_malformed_files(old, new, message, tmp_path, capsys):
    (path := tmp_path / "a.json").write_text(VERSION_1.read_text().replace(old, new))
    status, answer, said = solve(capsys, path)
    assert (status, answer) == (2, None)
    assert message in said


def test_the_decomposition_is_optional(tmp_path, capsys):
    document = json.loads(VERSION_1.read_text())
    del document["decomposition"]
    (path := tmp_path / "a.json").write_text(json.dumps(document))
    assert solve(capsys, path)[1]["cost"] == 3.5


def test_toulbar2_agrees_on_the_dumps_of_a_compile(tmp_path, capsys):
    source = TESTDATA / "workloads" / "logger.c"
    costs = {}
    for form in instance_files.WRITERS:
        flags = [f"--pcsp-dump-instances={form}", f"--pcsp-dump-format={form}"]
        assert run([OURS, "place", "-mz80", f"-I{BOARD}", source, *flags], tmp_path).status == 0
        paths = sorted((tmp_path / form).iterdir())
        costs[form] = [solve(capsys, path)[1]["cost"] for path in paths]
        assert any(".whole-file." in path.name for path in paths) and any(costs[form])
        assert form == "json" or toulbar2_costs(paths) == costs[form]
    assert costs["json"] == costs["wcsp"] == costs["cfn"]


@pytest.mark.parametrize("form", ["wcsp", "cfn"])
def test_huge_costs_and_self_loops_are_written_for_toulbar2(form, tmp_path, capsys):
    graph, huge = spl.Graph.from_edges(200, [(0, 0), (0, 1)]), 2**50
    costs = [[[huge + 3, 0], [0, huge + 1]], [[0, 0], [float("inf"), 1]]]
    instance = solver.Instance(graph, [2] * 200, costs, dict.fromkeys(range(2, 200), (huge, 0)))
    (path := tmp_path / f"a.{form}").write_text(instance_files.WRITERS[form](instance, "a"))
    assert toulbar2_costs([path]) == [solve(capsys, path)[1]["cost"]] == [huge + 2]
    with pytest.raises(PcspError, match="only whole costs"):
        instance_files.WRITERS[form](solver.Instance(graph, [1] * 200, [[[0.5]], None]), "a")
