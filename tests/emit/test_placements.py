"""Placements saved as JSON and replayed."""

import json
from random import Random

import pytest

from scripts.rig import TESTDATA
from sdcc_pcsp import pipeline
from sdcc_pcsp.emit.placements import to_json
from sdcc_pcsp.errors import PcspError
from sdcc_pcsp.settings import Settings
from tests.frontend.test_limits import SAMPLE
from tests.translating import target, translate, written

CODE = """void s2(void) { *(volatile char *)0x7000 = 2; }
static char g(void) { return x1; }
void f(void) { x0 = 1; x1 = 2; y0 = 3; while (c--) x2 += g() + g(); }"""
FIRST_RELEASE = TESTDATA / "formats" / "v1"


def saved(code=CODE, **settings):
    return json.loads(to_json(translate(code, **settings).placement, "z80", "balanced"))


def replay(document, folder, code=CODE):
    path = folder / "saved.json"
    path.write_text(document if isinstance(document, str) else json.dumps(document))
    return translate(code, placements=str(path))


@pytest.mark.parametrize("code", [CODE, SAMPLE], ids=["small", "varied"])
@pytest.mark.parametrize("settings", [{"goal": "size"}, {"goal": "speed"}, {"strategy": "naive"}])
def test_replay_gives_the_same_code(code, settings, tmp_path):
    replayed = replay(saved(code, **settings), tmp_path, code)
    assert replayed.handoff == translate(code, **settings).handoff


def test_layout_and_comments_may_change(tmp_path):
    replayed = replay(saved(), tmp_path, CODE.replace("; ", "; /* why */\n"))
    assert len(replayed.handoff.selects) == len(translate(CODE).handoff.selects)


def test_changed_source_is_refused(tmp_path):
    with pytest.raises(PcspError, match="the source, a header or a macro has changed"):
        replay(saved(), tmp_path, CODE.replace("3", "4"))


def edit_select(**changes):
    return lambda document: document["functions"][-1]["selects"][0].update(changes)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda document: document.update(version=2), "upgrade sdcc-pcsp"),
        (lambda document: document.update(port="hc08"), "made for -mhc08"),
        (lambda document: document.update(format="other"), "expected a JSON object"),
        (lambda document: document.update(functions=[1]), "damaged"),
        (lambda document: document["functions"].append({"name": "h"}), "touches no bank"),
        (lambda document: document["functions"][-1]["selects"].pop(), "are wrong"),
        (lambda document: document["functions"][-1].update(orders=[["x"]]), "order given"),
        (edit_select(bank="b2", selector="s2"), "are wrong"),
        (edit_select(selector="s2"), "s2 is not the selector"),
        (edit_select(site="before 0-0"), "missing or unknown"),
    ],
)
def test_edited_file_is_refused(edit, cause, tmp_path):
    document = saved()
    edit(document)
    with pytest.raises(PcspError, match=cause):
        replay(document, tmp_path)


def test_truncated_file_is_refused(tmp_path):
    with pytest.raises(PcspError, match=r"saved\.json"):
        replay(json.dumps(saved())[:300], tmp_path)


def slots(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from slots(node[key])


def test_a_value_of_the_wrong_kind_is_refused_or_harmless(tmp_path):
    rng, document, refused = Random(0), saved(), 0
    for node, key in list(slots(document)):
        right, node[key] = node[key], rng.choice([None, -1, 1.5, "x", [], [[]], {"a": 1}])
        try:
            replay(document, tmp_path)
        except PcspError:
            refused += 1
        node[key] = right
    assert refused > 10


@pytest.mark.parametrize(
    ("settings", "selects"),
    [
        ({}, 6),
        ({"placements": "placements.json"}, 6),
        ({"summary": "summary.json"}, 5),
        ({"models": ("model.toml",)}, 5),
    ],
)
def test_files_of_the_first_release_still_open(settings, selects, monkeypatch):
    monkeypatch.chdir(FIRST_RELEASE)
    text = (FIRST_RELEASE / "main.c").read_text()
    translation = pipeline.translate(text, "main.c", target(), Settings(**settings))
    assert len(translation.handoff.selects) == selects
    assert bool(translation.notices) != ("models" in settings)


def test_any_order_is_replayed_that_keeps_the_meaning(tmp_path):
    code = "void f(void) { x0 = 1; x1 = 2; y0 = x0; }"
    document = json.loads(to_json(translate(code, strategy="naive").placement, "z80", "size"))
    [order] = json.loads(to_json(translate(code).placement, "z80", "size"))["functions"][0][
        "orders"
    ]
    first, second, third = sorted(order, key=lambda name: int(name.split()[3].split("-")[0]))
    path = tmp_path / "saved.json"

    def replayed(*sites):
        selects = [{"site": site, "bank": "b1" if site == second else "b0"} for site in sites]
        functions = [{"name": "f", "orders": [sites], "selects": selects}]
        path.write_text(json.dumps(document | {"strategy": "optimal", "functions": functions}))
        return written(code, placements=str(path))

    assert "s1();x1=2;s0();x0=1;s0();y0=x0;" in replayed(second, first, third)
    with pytest.raises(PcspError, match="cannot be evaluated in the order given"):
        replayed(third, second, first)


@pytest.mark.parametrize(
    "code",
    [
        "void f(void) { x0 = 1; char *p = a0; x1 = 2; c = *p; }",
        "void f(char *p) { x0 = 1; x1 = 2; __critical { y1 = 3; } }",
    ],
)
def test_placements_that_lack_a_select_of_newer_rules_are_made_afresh(code, tmp_path):
    document = saved(code, strategy="naive")
    document["functions"][0]["selects"].pop()
    with pytest.raises(PcspError, match="are wrong"):
        replay(document, tmp_path, code)
    del document["rules"]
    replayed = replay(document, tmp_path, code)
    assert replayed.handoff == translate(code).handoff
    assert "placed afresh" in replayed.notices[0].message


def test_select_that_was_stored_above_an_observer_is_not_replayed(tmp_path):
    code = "void f(char *p) { c = 1; c = *p; x0 = 1; }"
    document = saved(code)
    first = saved(code.replace("c = 1", "x1 = 1"), strategy="naive")["functions"][0]["selects"][0]
    document["functions"][0]["selects"][0]["site"] = first["site"]
    with pytest.raises(PcspError, match="has a select above what can tell the bank"):
        replay(document, tmp_path, code)
