"""What a summary promises, and how each file is held to it."""

import json

import pytest

from sdcc_pcsp import pipeline, whole_program
from sdcc_pcsp.analysis.external import ExternalSummary
from sdcc_pcsp.emit import summaries
from sdcc_pcsp.errors import PcspError
from sdcc_pcsp.settings import Settings
from tests.translating import model, parse, target

RESTORING = "volatile char __at(0x7000) R; void g(void) { char was = R; x0++; R = was; }"


def summarise(*units):
    return whole_program.summarise(
        [whole_program.Compilation(u, target(), Settings()) for u in units]
    )


def selects(unit, program):
    return len(pipeline.translate_unit(unit, target(), Settings(), program).handoff.selects)


@pytest.mark.parametrize(
    ("code", "promise"),
    [
        ("void g(void) { c++; }", ExternalSummary(keeps=True)),
        ("void g(void) { x0++; x1 = x0; }", ExternalSummary(leaves=("s1",))),
        ("void g(void) { if (c) x0++; }", None),
        ("void g(void) { ext(); }", None),
        ("void g(void) { x0++; *(volatile char *)0x7000 = 1; }", None),
        (RESTORING, None),
        ("void g(void) __banked { }", None),
        ("static void g(void) { }", None),
    ],
)
def test_promise(code, promise):
    assert summarise(parse(code)).get("g") == promise


def test_selector_in_a_file_without_banks_does_not_keep_the_bank():
    selectors = parse(
        "extern char latch; void s0(void) { latch = 0; } void g(void) { s0(); }", opening=""
    )
    assert summarise(selectors, parse("")) == {}


@pytest.mark.parametrize(("number", "count"), [(1, 0), (2, 1)])
def test_static_selectors_of_one_name_are_the_same_only_if_their_bodies_are(number, count):
    own = (
        "static void s(void) { *(volatile char *)0x7000 = %d; } __addressmod s b; static b char v;"
    )
    callee = parse("void g(void) { v++; }", opening=own % 1)
    caller = parse("void g(void); void f(void) { g(); v++; }", opening=own % number)
    assert selects(caller, summarise(callee, caller)) == count


@pytest.mark.parametrize(
    "promise", [ExternalSummary(keeps=True), ExternalSummary(leaves=("gone",))]
)
def test_function_that_breaks_its_promise_stops_the_build(promise):
    with pytest.raises(PcspError, match=r"g\(\) no longer does what it promises"):
        selects(parse("void g(void) { x0++; }"), {"g": promise})


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"port": "hc08"}, "made for -mhc08"),
        ({"version": 2}, "upgrade sdcc-pcsp"),
        ({"files": {"gone.c": "0"}}, "gone.c has changed"),
        ({"files": {"gone.c": None}}, "gone.c has changed"),
        ({"files": {"a\0b": "0"}}, "has changed"),
        ({"functions": {"g": 1}}, "damaged"),
        ({"functions": []}, "damaged"),
    ],
)
def test_unfit_summary_is_refused(change, cause, tmp_path):
    path = tmp_path / "banks.json"
    path.write_text(json.dumps(json.loads(summaries.to_json({}, "z80", [], "")) | change))
    with pytest.raises(PcspError, match=cause):
        summaries.load(str(path), "z80")


def test_summary_counts_the_selects_of_a_managed_window(tmp_path):
    paged = (
        'name = "paged"\nregisters = ["PAGE"]\nread = "PAGE"\nwrite = "PAGE = {bank}"\n'
        '[[window.visible]]\nbanks = [1]\nsymbols = ["ONE"]'
    )
    models = model(tmp_path, paged, 'name = "ram"\nspaces = ["b*"]')
    settings = Settings(models=models, manage=("paged",))
    unit = parse(
        "volatile char __at(0x7000) PAGE; volatile char __at(0x5800) ONE;"
        " char g(void) { return ONE; }"
    )
    program = whole_program.summarise([whole_program.Compilation(unit, target(), settings)])
    assert "PAGE" in pipeline.translate_unit(unit, target(), settings, program).handoff.code
    assert "g" not in program
