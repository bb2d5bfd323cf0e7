"""Exactly which selects small functions get, and where."""

import pytest

from tests.translating import BANKS, model, selected, translate, written

LATCH = "*(volatile char *)0x7000"
VISIBLE = BANKS + f"void s0(void) {{ {LATCH} = 0; }} void s1(void) {{ {LATCH} = 1; }}"


def in_f(body):
    return f"void f(void) {{ {body} }}"


@pytest.mark.parametrize(
    ("body", "banks"),
    [
        ("c = sizeof x0 + (&x1 != 0);", ""),
        ("x0++; y0++; a0[1] = x0;", "b0"),
        ("while (c--) x0++;", "b0"),
        ("if (c) x0++; else y0++; x0++;", "b0"),
        ("x0++; ext(); x0++;", "b0 b0"),
        ("x0 = x1 + y0 + y1;", "b1 b0"),
        ("a0[a1[x0]]++;", "b0 b1 b0"),
        ("s0(); x0++;", ""),
        ("return; x0++;", ""),
        ("c = x0 > 0 ? x0 + 1 : x0 - 1; x0++;", "b0"),
        ("c = x0 ? 3 : 4; x0++;", "b0"),
        ("c = x0 >= 0 ? 3 : 4; x0++;", "b0 b0"),
        ("x0 = c * 1000L / 7; x0++;", "b0"),
        ("x0 = 1; x1 = 2; y0 = 3; y1 = 4;", "b0 b1"),
        ("x0 = 1; x1 = x0; y0 = x1;", "b0 b1 b0"),
        ("*(volatile b0 char *)&x0 = 1; x1 = 2; *(volatile b0 char *)&y0 = 3;", "b0 b1 b0"),
    ],
)
def test_selects(body, banks):
    assert sorted(selected(in_f(body)).split()) == sorted(banks.split())


@pytest.mark.parametrize(
    ("callee", "count"),
    [
        ("void g(void) { c++; }", 1),
        ("void h(void); void g(void) { if (c--) h(); } void h(void) { g(); }", 1),
        ("static void g(void) { y0++; }", 1),
        ("static void g(void) { y0++; if (c--) g(); y0++; }", 1),
        ("void g(void) { y0++; }", 2),
        ("static void g(void) { y0++; } void (*p)(void) = g;", 2),
        ("void g(void) { ext(); }", 2),
        ("void g(void) __naked { }", 2),
        ("void g(void) __banked { }", 2),
        ('void g(void) { __asm__("nop"); }', 2),
        ("void (*g)(void);", 2),
        (f"void g(void) {{ {LATCH} = 2; }}", 2),
        ("extern volatile char latch; void g(void) { latch = 2; }", 2),
    ],
)
def test_calls_forget_only_what_they_must(callee, count):
    assert selected(callee + in_f("x0++; g(); x0++;")).split() == ["b0"] * count


def test_library_function_can_be_asserted_to_keep_the_bank():
    assert selected(in_f("x0++; ext(); x0++;"), keeps_bank=("ext",)) == "b0"


def test_nothing_is_selected_for_after_a_call_that_never_returns():
    code = "_Noreturn void die(void);" + in_f("x0++; if (c) die(); x0++;")
    assert selected(code) == "b0"


def test_goal_decides_between_one_select_in_a_loop_and_two_outside_its_hot_path():
    code = in_f("for (int i = 0; i < 200; i++) { x0++; if (c == 9) ext(); }")
    assert selected(code, "-mz80 --opt-code-size") == "b0"
    assert "s0();for(" in written(code, "-mz80 --opt-code-speed")
    assert "ext();s0();" in written(code, "-mz80 --opt-code-speed")


def test_select_avoids_the_point_where_registers_are_live():
    assert "{s0();longv=c+1;x0=v;" in written(in_f("long v = c + 1; x0 = v;"))


def test_select_never_parts_a_comparison_from_its_branch():
    assert "if(x0<y0){s1();" in written(in_f("if (x0 < y0) x1++; else y1++;"))


def test_expression_in_one_bank_gets_no_temporary():
    assert "{s0();x0=a0[y0&3]*x0+c;}" in written(in_f("x0 = a0[y0 & 3] * x0 + c;"))


def test_independent_windows(tmp_path):
    code = in_f("while (c--) x0 += x1; ext();")
    models = model(tmp_path, 'name = "rom"\nspaces = ["b1"]')
    assert "t0" in written(code)
    assert "s1();s0();while(c--)x0+=x1;" in written(code, models=models)


def test_named_registers_make_other_device_stores_harmless(tmp_path):
    models = model(tmp_path, 'name = "ram"\nspaces = ["b*"]\nregisters = [0x7000]')
    code = "void g(void) { *(volatile char *)%s = 1; }" + in_f("x0++; g(); x0++;")
    assert selected(code % "0x7100", models=models) == "b0"
    assert selected(code % "0x7000", models=models) == "b0 b0"
    assert selected(in_f(f"x0++; {LATCH} = 1; x0++;"), models=models) == "b0 b0"


def test_spaces_that_share_a_selector_are_one_bank():
    assert selected("__addressmod s0 twin; twin char t;" + in_f("x0 = t; t++;")) == "b0"


def test_empty_selector_only_names_an_area():
    code = "void none(void) {} __addressmod none area; area char t;" + in_f("x0 = t; x0++;")
    handoff = translate(code).handoff
    assert [mark.bank for mark in handoff.selects] == ["b0"]
    assert ("t", "area") in [(item.name, item.space) for item in handoff.objects]


def test_preserved_registers_are_not_paid_for():
    def price(opening):
        [placed] = translate("void f(int n) { x0 = n; }", opening=opening).placement.functions
        return placed.selects[0].price.bytes

    keeping = BANKS.replace("s0(void)", "s0(void) __preserves_regs(b, c, d, e)")
    assert (price(BANKS), price(keeping)) == (5, 3)


@pytest.mark.parametrize(
    ("selector", "goal", "inlined"),
    [
        (f"{LATCH} = 2;", "speed", True),
        (f"{LATCH} = 2;", "size", False),
        (f"{LATCH} = c;", "speed", False),
        (f"{LATCH} = 2; ext();", "speed", False),
        ("c = 2;", "speed", False),  # the function has a `c` of its own
    ],
)
def test_simple_selector_is_inlined_where_that_pays(selector, goal, inlined):
    code = f"void s2(void) {{ {selector} }}" + in_f("x2++; { char c; }")
    [mark] = translate(code, goal=goal).handoff.selects
    assert bool(mark.stores) == inlined


def test_store_to_a_visible_selectors_register_forgets_the_bank():
    assert selected(in_f(f"x0++; {LATCH} = 1; x0++;"), opening=VISIBLE) == "b0 b0"


def test_naive_strategy_selects_before_every_access():
    assert selected(in_f("x0++; y0++;"), strategy="naive") == "b0 b0"


def test_call_that_may_look_into_the_window_comes_before_the_select():
    code = "char g(char *p) { return *p; } void f(char *p) { x1 = g(p); }"
    assert "t0=g(p);s1();x1=t0;" in written(code)


def test_byte_cast_of_a_variable_argument_stays_in_the_call():
    code = "void g(int, ...);" + in_f("g(0, (char)(x0 + y0), (char)(x1 + y1));")
    assert written(code).count(",(char)(") == 2


@pytest.mark.parametrize(
    ("more", "banks"),
    [("", "b0 b1"), ("b0 char *lie(void) { return (b0 char *)&x1; }", "b1 b0 b1")],
)
def test_a_store_passes_a_pointer_into_another_bank_unless_the_file_casts_between_them(more, banks):
    found = selected(f"{more} void f(b0 char *p) {{ y1 = x1; *p = 2; x1 = 3; }}")
    assert found == banks


@pytest.mark.parametrize("kind", ["b0 char __at(0x8000)", "extern b0 char"])
def test_objects_of_one_bank_that_may_overlap_keep_their_order(kind):
    text = written(f"{kind} p; {kind} q; void f(void) {{ q = 0; p = x1; y1 = q; }}")
    assert text.index("p=") < text.rindex("=q")


@pytest.mark.parametrize("before", ["if (0)", "for (;;);", "forever();"])
def test_a_helper_may_be_called_only_where_control_never_comes(before):
    helpers = "static void forever(void) { for (;;); } static void dump(void) { x1 = 1; }"
    assert (
        selected(f"{helpers} void f(void) {{ x0 = 1; {before} dump(); }}").split().count("b0") == 1
    )
