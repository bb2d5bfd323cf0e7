"""The verifier confirms right C, and finds each select that is missing or wrong."""

import pytest

from scripts.rig import BOARD, TESTDATA
from scripts.rig.commands import call
from sdcc_pcsp import verify, verifying
from sdcc_pcsp.analysis.external import ExternalSummaries
from tests.translating import parse, target, translate

ONE_WINDOW = verify.Assumptions(dict.fromkeys(("s0", "s1", "s2"), "ram"))
CASES = ["rare_branch.c", "helper_call.c", "struct_pointer.c", "constructs/lent_pointers.c"]
JUMPS = """
static char g(void) { return x2; }
void f(void) {
    for (c = x0; c < x1 || x0; c++) { if (x2 && x1) continue; ext(); x1 += g(); }
    switch (x0) { case 1: x1++; case 2: x1++; break; case 3: goto out; }
    do x2 = c ? x0 : x1; while (x0--);
out:
    x1 = 0;
}
"""


def faults(code, assumed=ONE_WINDOW):
    return verify.check(parse(code), assumed).faults


def preprocessed(name):
    return call(["sdcc", "-mz80", "-E", f"-I{BOARD}", name], TESTDATA / "cases")


@pytest.mark.parametrize("name", [*CASES, None])
def test_each_deleted_or_swapped_select_is_caught(name):
    done = translate(preprocessed(name), opening="") if name else translate(JUMPS)
    spaces, rewritten = done.placement.calls.spaces, done.rewritten
    linked = ExternalSummaries({}, {}, {})
    assert rewritten.selects
    for mark in rewritten.selects:
        other = next(bank.selector for bank in spaces.banks if bank.selector != mark.selector)
        for instead in ("(void)0", f"{other}()"):
            call = f"{mark.alias}()"
            assert rewritten.text.count(call) == 1
            emitted = parse(rewritten.text.replace(call, instead.ljust(len(call))), opening="")
            assumed = verifying.assumptions(spaces, rewritten, emitted, linked, target())
            assert verify.check(emitted, assumed).faults, (mark, instead)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("s0(); x0++;", "x0++; s0();"),
        ("ext(); s0(); x0++;", "s0(); ext(); x0++;"),
        ("s0(); keeps(); x0++;", "s0(); leaves1(); x0++;"),
        ("leaves1(); x1++;", "far(); x1++;"),
        ('__asm__("nop"); s0(); x0++;', 's0(); __asm__("nop"); x0++;'),
        ("s0(); while (c) { x0++; s1(); s0(); }", "s0(); while (c) { x0++; s1(); }"),
        ("s0(); l: x0++; if (c) goto l;", "s0(); l: x0++; s1(); if (c) goto l;"),
        ("switch (c) { default: s0(); } x0++;", "switch (c) { case 1: s0(); } x0++;"),
        ("if (c && (s0(), 1)) x0++;", "if (c || (s0(), 1)) x0++;"),
        ("if (c ? (s0(), 1) : 0) x0++;", "if (c ? (s0(), 1) : c) x0++;"),
        ("s0(); c = x0 + keeps();", "s0(); c = x0 + (s1(), s0(), 1);"),
        ("__critical { s0(); x0++; }", "s0(); __critical { x0++; }"),
        ("s0(); if (c) { s1(); die(); } x0++;", "s0(); if (c) { s1(); keeps(); } x0++;"),
        ("s0(); expects0();", "s0(); expects0(); s1(); expects0();"),
        ("s0(); expects0();", "void (*p)(void) = expects0; s0(); expects0();"),
    ],
)
def test_rule(right, wrong):
    helpers = (
        "_Noreturn void die(void); char keeps(void) { return 0; }"
        " void leaves1(void) { s1(); } void far(void) __banked { s1(); }"
    )
    helpers += "static void expects0(void) { x0++; }" * ("expects0" in right)
    assert not faults(f"{helpers} void f(void) {{ {right} }}")
    assert faults(f"{helpers} void f(void) {{ {wrong} }}")


def test_windows_are_independent_only_if_assumed_so():
    code = "void f(void) { s0(); s1(); x0 = x1; }"
    assert not faults(code, verify.Assumptions({"s0": "ram", "s1": "rom", "s2": "rom"}))
    [fault] = faults(code)
    assert fault.message == "'x0 = x1' in f() needs b0, but on some path b1 is in force"
