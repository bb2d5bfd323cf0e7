import bz2
import gzip
import json
import lzma
import re
from itertools import product
from random import Random

import pytest

from scripts.rig import TESTDATA
from tests.pcsp.instance_files.peers import solve, toulbar2_costs

COLOURING, MENU = (TESTDATA / "instances" / name for name in ("colouring.wcsp", "menu.cfn"))


def random_functions(rng, cost):
    """Domains, and (scope, default, {tuple: cost}) with repeated scopes among them."""
    domains = [rng.randint(1, 3) for _ in range(rng.randint(2, 6))]
    functions = []
    for _ in range(rng.randint(1, 9)):
        scope = rng.sample(range(len(domains)), rng.choice([0, 1, 2, 2, 2]))
        tuples = product(*[range(domains[v]) for v in scope])
        functions.append((scope, cost(), {t: cost() for t in tuples if rng.random() < 0.5}))
    return domains, functions


def random_wcsp(rng):
    bound = rng.randint(5, 40)
    domains, functions = random_functions(rng, lambda: rng.choice([*range(9), bound, 10**12]))
    words, shared = ["p", len(domains), 3, len(functions), bound, *domains], []
    for scope, default, costs in functions:
        shape = [domains[v] for v in scope]
        fits = [n for n, (other, _) in enumerate(shared) if other == shape]
        if fits and rng.random() < 0.5:
            words += [len(scope), *scope, shared[fits[-1]][1], -1 - fits[-1]]
            continue
        shares = bool(scope) and rng.random() < 0.5
        shared += [(shape, default)] * shares
        words += [-len(scope) if shares else len(scope), *scope, default, len(costs)]
        words += [word for values, cost in costs.items() for word in (*values, cost)]
    return " ".join(map(str, words)) + "\n"


def random_cfn(rng):
    domains, functions = random_functions(rng, lambda: rng.randint(-300, 500) / 100)
    variables = {f"n{v}": ["a", "b", "c"][:d] if v % 2 else d for v, d in enumerate(domains)}
    written = {}
    for number, (scope, default, costs) in enumerate(functions):
        function = {"scope": [f"n{v}" if number % 2 else v for v in scope]}
        if len(scope) == 2 and rng.random() < 0.3:
            written[f"early{number}"] = function | {"costs": f"f{number}"}
        if rng.random() < 0.5:
            tuples = product(*[range(domains[v]) for v in scope])
            function["costs"] = [costs.get(values, default) for values in tuples]
        else:
            function |= {"defaultcost": default, "costs": []}
            for values, cost in costs.items():
                pairs = zip(scope, values, strict=True)
                function["costs"] += ["abc"[a] if v % 2 else a for v, a in pairs]
                function["costs"].append("inf" if cost > 4 and scope else cost)
        written[f"f{number}"] = function
    problem = {"name": "p", "mustbe": rng.choice(["<6.00", "<2.5", ">3.00", ">-9.0", "<9"])}
    text = json.dumps({"problem": problem, "variables": variables, "functions": written})
    if rng.random() < 0.5:
        tags = "problem|name|mustbe|variables|functions|scope|defaultcost|costs"
        text = "# relaxed\n" + re.sub(f'"({tags})"|[",:]', " ", text).replace("{", "[") + " // end"
    return text + "\n"


@pytest.mark.parametrize("generate", [random_wcsp, random_cfn])
def test_random_files_cost_what_toulbar2_says(generate, tmp_path, capsys):
    paths = [tmp_path / f"{seed}.{generate.__name__[7:]}" for seed in range(120)]
    for seed, path in enumerate(paths):
        path.write_text(generate(Random(seed)))
    answers = [solve(capsys, path) for path in paths]
    assert [answer["cost"] for _, answer, _ in answers] == pytest.approx(toulbar2_costs(paths))
    assert {(s, answer["status"]) for s, answer, _ in answers} == {
        (0, "optimal"),
        (1, "infeasible"),
    }


def test_names_decimals_and_maximising(capsys):
    assignment = {"dish": "crêpe", "drink": "tea", "seat": 1}
    answer = {"status": "optimal", "cost": 5.15, "assignment": assignment}
    assert solve(capsys, MENU) == (0, answer, "")


@pytest.mark.parametrize(("suffix", "module"), [("gz", gzip), ("xz", lzma), ("bz2", bz2)])
def test_compressed_files(suffix, module, tmp_path, capsys):
    path, packed = tmp_path / f"a.WCSP.{suffix}", module.compress(COLOURING.read_bytes())
    path.write_bytes(packed)
    assert solve(capsys, path) == solve(capsys, COLOURING)
    path.write_bytes(packed[:-12])
    status, _, message = solve(capsys, path)
    assert status == 2 and "cannot unpack" in message


@pytest.mark.parametrize(
    ("suffix", "text", "cost"),
    [
        ("wcsp", "p 1 1 1 5 1 1 0 4 0", 4),
        ("wcsp", "p 1 1 2 5 1 1 0 4 0 0 1 0", None),
        ("wcsp", "p 0 0 0 1", 0),
        ("wcsp", f"p 1 2 1 {2**62} 2 1 0 {2**60 + 2} 1 1 {2**60 + 1}", 2**60 + 1),
        ("cfn", "{{p <1.0} [2] {{[0] [0.1 9]} {[0] [0.2 9]}}}", 0.3),
        ("cfn", "{{p <0.3} [2] {{[0] [0.1 9]} {[0] [0.2 9]}}}", None),
        ("cfn", "{{p <5} [2] {{[0] [7 9]} {[] [-4]}}}", 3),
        ("cfn", "{{p <5} [2] {{[] [inf]}}}", None),
        ("cfn", "{{p <5} [-2] {{[0] 3 [v1 1]}}", 1),
    ],
)
def test_bounds_and_exactness(suffix, text, cost, tmp_path, capsys):
    (path := tmp_path / f"a.{suffix}").write_text(text)
    status, answer, _ = solve(capsys, path)
    assert (status, answer["cost"]) == (int(cost is None), cost)


@pytest.mark.parametrize(
    ("suffix", "text", "status", "message"),
    [
        ("wcsp", "", 2, ":1: error: the file ends where the problem's name"),
        ("wcsp", f"p {10**15} 2 0 9\n2 2", 2, ":2: error: the file ends where the domain"),
        ("wcsp", "p 3 2 1 9\n2 2 2\n3 0 1 2 0 0", 2, ":3: error: a cost function of arity 3"),
        ("wcsp", "p 2 2 1 9\n2 2\n2 0 1 -1 >= 0 1", 2, "function '>=' is not supported"),
        ("wcsp", "p 2 2 1 9\n2 2\n2 0 2 0 0", 2, ":3: error: a variable is 2, but there are 2"),
        ("wcsp", "p 2 2 1 9\n2 2\n2 1 1 0 0", 2, "variable 1 stands twice"),
        ("wcsp", "p 1 2 1 9\n2\n1 0 0 1\n2 1", 2, ":4: error: a value is 2"),
        ("wcsp", "p 1 2 1 9\n2\n1 0 0 1\n1 1.5", 2, "a whole number, but found '1.5'"),
        ("wcsp", "p 1 2 1 9\n2\n1 0 0 1\n1 -1", 2, "a cost cannot be negative"),
        ("wcsp", "p 1 2 1 9\n2\n1 0 0 -1", 2, "shared cost function 1 has not been"),
        ("wcsp", "p 2 3 2 9\n2 3\n-1 0 0 0\n1 1 0 -1", 2, "the shared table has shape (2,)"),
        ("wcsp", "p 1 2 0 9\n2\n1 0 0 0", 2, ":3: error: found '1' after the 0 cost"),
        ("wcsp", "p 1 2 0 9\n0", 2, "empty domain"),
        ("wcsp", f"p 1 2 2 {2**62} 2 1 0 0 1 0 {2**60} 1 0 0 1 1 {2**60}", 2, "added exactly"),
        ("wcsp", "p 2 9 1 9\n999999 999999\n2 0 1 0 0", 3, ":3: error: the instance is too large"),
        ("cfn", "{{p 5} [2] {}}", 2, "expected a bound such as"),
        ("cfn", "{problem {mustbe <5 name p}}", 2, "the order of fields is fixed"),
        ("cfn", "{{p <5} {a 2\na 2} {}}", 2, ":2: error: variable 'a' is defined twice"),
        ("cfn", "{{p <5} [2] {\n{[b] [1 2]}}}", 2, ":2: error: there is no variable called 'b'"),
        ("cfn", "{{p <5} [2] {{[0] [1]}}}", 2, "needs 2 costs, but 1 are given"),
        ("cfn", "{{p <5} [2] {{[0] [1 1e3]}}}", 2, "without exponent"),
        ("cfn", "{{p <5} [2] {{[0] 0 [1 1 1 2]}}}", 2, "already has a cost"),
        ("cfn", "{{p <5} [2 2] {\n{[0 1] f}\n}}", 2, ":2: error: no function called 'f'"),
        ("cfn", "{{p <5} [2 2] {{[0 1] salldiff {var 1}}}}", 2, "'salldiff' is not supported"),
        ("cfn", "{{p <5} [2 2 2] {{[0 1 2] 0 []}}}", 2, "arity 3"),
        ("cfn", "{{p <5} [2] {{[0] [1 2]}", 2, "the file ends"),
        ("cfn", "{{p <5} [2] {\n{[0] [1.9 2]}}}", 0, ":2: warning: costs such as 1.9 are cut"),
        ("txt", "", 2, "--input-format"),
    ],
)
def test_messages(suffix, text, status, message, tmp_path, capsys):
    (path := tmp_path / f"a.{suffix}").write_text(text)
    found, _, said = solve(capsys, path)
    assert found == status
    assert said.startswith(str(path)) and message in said


def test_too_wide(tmp_path, capsys):
    pairs = [f"2 {a} {b} 1 0" for a in range(30) for b in range(a)]
    (path := tmp_path / "clique").write_text(
        f"p 30 3 {len(pairs)} 999 {'3 ' * 30}{' '.join(pairs)}"
    )
    status, answer, message = solve(capsys, path, "--input-format", "wcsp")
    assert (status, answer) == (3, {"status": "too-wide", "cost": None, "assignment": None})
    assert "--table-limit" in message
    assert solve(capsys, COLOURING, "--table-limit", "4")[0] == 3
