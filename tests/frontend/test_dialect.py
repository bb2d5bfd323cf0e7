"""SDCC's extensions, the C23 forms of its newer releases, and items that cannot be parsed."""

import pytest

from sdcc_pcsp.errors import Location, SourceError
from tests.translating import parse, selected, translate

COPY = "x1 = x0;"


@pytest.mark.parametrize(
    "code",
    [
        "__sfr __at(0x80) P0; __sbit __at 0x81 P1; void f(void) { x1 = x0 + P0 + P1; }",
        "__sfr __banked __at 0x1234 port; void f(void) { x1 = x0 + port; }",
        "__xdata __at (0x100 + 2) char v; __code char *__data q; void f(void) { x1 = x0 + v; }",
        "void f(void) __interrupt 1 __using 2 { x1 = x0; }",
        "void f(void) __interrupt(1) __using(2) __critical { x1 = x0; }",
        "void f(void) __banked __reentrant __sdcccall(0) { x1 = x0; }",
        "void f(char n) __z88dk_fastcall __preserves_regs(b, c) { __critical { x1 = x0; } }",
        "void f(void) __naked { x1 = x0; __asm\n ld a, #'} ; (\n ret\n __endasm; }",
        'void f(void) { x1 = x0; __asm__("nop" "\\n"); }',
        "#pragma nogcse\nvoid f(void) {\n#pragma save\n x1 = x0; }",
        "f() <% x1 = a0<:0:>; %>",
        "typedef int T; void f(void) { T: x1 = x0; if (c) goto T; }",
    ],
)
def test_sdcc_extension(code):
    assert selected("\n" + code, "-mmcs51") == "b0 b1"


@pytest.mark.parametrize(
    "code",
    [
        "void f() { typeof(x0) *p = &x0; x1 = *p; }",
        "void f() { typeof_unqual(x0) v = x0; x1 = v; }",
        "void f() { auto p = a0; x1 = *p; }",
        "void f() { constexpr int n = 0b1'0; x1 = a0[n]; }",
        "void f() { bool t = true; b0 char *p = t ? a0 : nullptr; x1 = *p; }",
        "[[nodiscard]] int f([[maybe_unused]] int) { x1 = x0; return 0; }",
        "void f() { again: char v = x0; x1 = v; end: }",
        "void f() { switch (x0) { case 1 ... 3: x1 = 1; } }",
        "enum e : unsigned char { A }; b0 enum e v; void f() { static_assert(1); x1 = v; }",
        "b0 unsigned _BitInt(12) v; void f() { x1 = v; }",
        "void f() { char v[2] = {}; x1 = (char[]){x0, 2}[v[0]]; }",
        "struct s { char m; }; b0 struct s v; struct s g(struct s); void f() { x1 = g(v).m; }",
    ],
)
def test_c23(code):
    assert selected(code, "-mz80 --std-c23") == "b0 b1"


def test_c23_keywords_are_names_before_c23():
    assert selected("b0 char bool, nullptr; void f(void) { x1 = bool + nullptr; }") == "b0 b1"


@pytest.mark.parametrize(
    "odd", ["int odd = 1 @ 2;", "void odd(void) { c = = 1; }", "typedef __new(1) int odd;"]
)
def test_unparsable_item_that_bears_on_no_bank_is_passed_on(odd):
    translation = translate(f"{odd} void f(void) {{ {COPY} }}")
    assert len(translation.placement.unit.skipped) == 1
    assert odd in translation.handoff.code
    assert len(translation.handoff.selects) == 2


@pytest.mark.parametrize(
    "odd",
    [
        "b0 int odd = 1 @ 2;",
        "void odd(void) { x0 = = 1; }",
        "typedef b0 char cell; void odd(cell *p) { *p = = 1; }",
        "struct s; extern struct s v; struct s { b0 char *p; }; void odd(void) { *v.p = = 1; }",
        "b0 char *get(void); void odd(void) { *get() = = 1; }",
    ],
)
def test_unparsable_item_that_bears_on_a_bank_is_refused(odd):
    with pytest.raises(SourceError, match="cannot parse this, near") as caught:
        parse(f'\n# 40 "odd.h"\n{odd}')
    assert caught.value.location == Location("odd.h", 40)


@pytest.mark.parametrize(
    "hidden", ["void odd(void) { g(); @ }", 'void h(void) { __asm__("call _g"); }']
)
def test_function_with_a_hidden_caller_expects_nothing(hidden):
    code = "static void g(void) { x0++; } void f(void) { x0++; g(); g(); }"
    assert (selected(code), selected(code + hidden)) == ("b0", "b0 b0")


def test_an_old_style_definition_needs_no_result_type():
    unit = parse("twice(n) long n; { return x0 = 2 * n; }")
    assert unit.functions["twice"].parameters[0].type.name == "long"


def test_a_pragma_changes_the_keywords_from_where_it_stands():
    unit = parse("int f(char *restrict p) { return x0; }\n#pragma std_c89\nint restrict = 1;")
    assert not unit.skipped and unit.lookup("restrict").defined
