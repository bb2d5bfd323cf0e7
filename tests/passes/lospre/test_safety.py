"""What is eliminated, what is speculated, and what has to be left alone."""

import pytest

from sdcc_pcsp.emit.c.temporaries import rewrite
from sdcc_pcsp.passes.lospre.functions import eliminate
from tests.passes.units import parse

OPENING = """
void s0(void); __addressmod s0 bank0; bank0 int banked; void s1(void); __addressmod s1 bank1;
bank1 int other; int g, h, x, y, table[4]; static int own; volatile int port; __at(0x100) int fixed;
int call(void); int show(int, ...); int __setjmp(char *);
"""


def outcome_of(body, flags=(), by_size=False):
    unit = parse(f"{OPENING} void f(int a, int b, int n, int *p) {{ {body} }}", flags=flags)
    [outcome] = eliminate(unit, [unit.functions["f"]], by_size=by_size)
    assert parse(rewrite(unit, [outcome]), flags=flags).functions
    return unit, outcome


def eliminated(body, **options):
    """Each expression, with a question mark if it is speculated."""
    unit, outcome = outcome_of(body, **options)
    return [
        unit.quote(each.expr) + "?" * any(c.speculative for c in each.computations)
        for each in outcome.eliminations
    ]


@pytest.mark.parametrize(
    ("expression", "between", "survives"),
    [
        ("a + b", "call(); *p = 1; port = 1; __critical { g = 1; }", True),
        ("a + b", "a++;", False),
        ("a + b", "n && (b = 1);", False),
        ("a + b", "p = &a; *p = 1;", False),
        ("a + b", '__asm__("nop");', False),
        ("a + b", "{ int a = 1; h = a; }", True),
        ("g + 1", "h = 1; table[a] = 1;", True),
        ("g + 1", "call();", False),
        ("g + 1", "*p = 1;", False),
        ("g + 1", "while (port);", False),
        ("g + 1", "__critical { }", False),
        ("own + 1", "*p = 1;", True),
        ("own + 1", "call();", False),
        ("*p", "own = 1; a = 1;", True),
        ("*p", "g = 1;", False),
        ("*p", "a = banked;", False),
        ("table[a]", "table[b] = 1;", False),
        ("banked + 1", "other = 1;", True),
        ("banked + 1", "a = *p;", False),
        ("banked + 1", "if (0) s1();", False),
        ("port + 1", "", False),
        ("fixed + 1", "", False),
        ("*(int *)0x8000 + 1", "", False),
        ("call() + 1", "", False),
    ],
)
def test_what_invalidates(expression, between, survives):
    body = f"int u, v; u = {expression}; {between} v = {expression}; x = u ^ v;"
    assert eliminated(body) == [expression] * survives


@pytest.mark.parametrize(
    ("expression", "harmless"),
    [
        *((e, True) for e in ("a * b", "a / 3", "a << (b & 7)", "table[a & 3]", "g - 1")),
        *((e, False) for e in ("a / b", "a % -1", "a << b", "*p", "table[a]")),
    ],
)
def test_only_the_harmless_is_speculated_but_anything_anticipated_is_hoisted(expression, harmless):
    guarded = f"int s = 0; while (n--) s ^= {expression}; x = s;"
    assert eliminated(guarded) == [f"{expression}?"] * harmless
    assert eliminated(f"int s = 0; do s ^= {expression}; while (n--); x = s;") == [expression]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("int s = 0; while (n--) s ^= table[a & 7]; x = s;", ["a & 7?"]),
        ("do { call(); x = a / b; } while (n--);", []),
        ("do { port = 1; x = a / b; } while (n--);", []),
        ("do { while (g) ; x = a / b; } while (n--);", []),
        ("do x = b ? a / b : 0; while (n--);", []),
        ("do x = call() + a / b; while (n--);", []),
        ("x = a / b; y = n ? a / b : 0;", ["a / b"]),
        ("x = a / b; while (n--) { call(); y = a / b; }", ["a / b"]),
        ("int u; if (a) u = 1; while (n--) if (a) x = u * 3;", []),
        ("int u; if (a) u = 1; else u = 2; while (n--) if (a) x = u * 3;", ["u * 3?"]),
        ("while (n--) { static int k; x = k * 3; }", []),
        ("while (n--) { enum { K = 2 }; x = a * K; }", []),
        ("while (n--) { typedef char T; x = (T)a * 3; }", []),
        ("while (n--) { int t[2] = { n, 1 }; x = t[0] * 3; }", []),
        ("x = a + b; { int a = 1; y = a + b; }", []),
        ("x = g * 3; y = call() + g * 3;", []),
        ("x = g * 3; show(g * 3);", ["g * 3"]),
        ("x = a * 3; a = a * 3; y = a * 3;", ["a * 3"]),
        ("x = a * 3; y = (a++, a * 3);", []),
        ("x = g * 3; { int t[2] = { g * 3, call() }; }", []),
        ("show(1, (char)(a * b)); show(2, (char)(a * b));", ["a * b"]),
        ("x = a * b; y = b * a;", ["a * b"]),
        ("x = a - b; y = b - a;", []),
        ("x = (a + b) * n; y = (a + b) * n;", ["(a + b) * n"]),
        ("x = (a + b) * n; y = (a + b) * n; g = a + b;", ["(a + b) * n", "a + b"]),
        ("for (;;) { x = n * 3; if (g == 1) break; if (h) return; n++; } y = a * b;", []),
        ("switch (n) { case 0: x = 1; case 1: x = 2; } y = a * b;", []),
        ("return; x = a * b; y = a * b;", []),
    ],
)
def test_case(body, expected):
    assert eliminated(body) == expected


def test_a_partial_redundancy_is_completed_on_the_other_path_for_the_shortest_life():
    _, outcome = outcome_of("g = 1; h = 2; if (n) x = a / b; y = a / b;")
    [found] = outcome.eliminations
    assert [computation.point.place.value for computation in found.computations] == [
        "before",
        "else",
    ]
    assert (found.before, found.after) == (1.5, 1)


def test_for_size_only_the_number_of_computations_counts():
    assert eliminated("while (n--) x = a * b;", by_size=True) == []
    assert eliminated("if (n) x = a * b; else y = a * b;", by_size=True) == ["a * b"]


def test_c89_gets_no_statement_before_a_declaration():
    unit, outcome = outcome_of("int u = a * b; int v = a * b; x = u + v;", flags=("--std-c89",))
    assert "int u = (lospre_1 = a * b," in rewrite(unit, [outcome])


@pytest.mark.parametrize("obstacle", ["__setjmp(0);", '__asm__("ld hl,#2\\n\\tadd hl,sp");'])
def test_some_functions_are_left_as_they_are(obstacle):
    _, outcome = outcome_of(f"{obstacle} x = a * b; y = a * b;")
    assert outcome.skipped
    assert not outcome.eliminations
