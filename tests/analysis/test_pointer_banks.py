"""Which bank a plain pointer gets, and what is said where it can get none."""

import pytest

from sdcc_pcsp.errors import SourceError
from tests.translating import model, selected, translate, written


@pytest.mark.parametrize(
    ("code", "banks"),
    [
        ("void f(void) { char *p = a0; x1 = 1; c = *p; }", "b1 b0"),
        ("void f(void) { char *p = c ? a0 : &c; ext(); c = *p; }", "b0"),
        ("void f(void) { char *p = &c; ext(); c = *p; }", ""),
        ("void f(void) { char *p = a0; c = *p; ext(); p = a1; c = *p; }", "b0 b1"),
        ("void f(void) { unsigned n = (unsigned)a0; ext(); c = *(char *)(n + 1); }", "b0"),
        ("static char *t[] = {a0, &y0}; void f(void) { c = *t[c]; }", "b0"),
        ("static char g(char *p) { return *p; } void f(void) { g(a0); g(a1); }", "b0 b1"),
        ("void f(void) { char *p = a0; s1(); c = *p; }", ""),
        (
            "struct r { char *b; }; void f(struct r *r) { r->b = a0; }"
            " char g(struct r *r) { return *r->b; }",
            "b0",
        ),
        (
            "struct r { char *b; } r; void init(struct r *, char *), put(struct r *);"
            " void f(void) { init(&r, a0); x1 = 1; put(&r); }",
            "b0 b1 b0",
        ),
        (
            "void *memcpy(void *, const void *, unsigned); static char wire[8]; void f(void) {"
            " struct { int n; char *p; } in; char *q = a0; memcpy(wire + 2, &q, 2);"
            " memcpy(&in, wire, 4); c = *in.p; }",
            "b0",
        ),
        (
            "void later(void (*)(void *), void *); static void g(void *p) { c = *(char *)p; }"
            " void f(void) { later(g, a0); }",
            "b0 b0",
        ),
        (
            "char *strtok(char *, char *); static char *next(char *s) { return strtok(s, &c); }"
            " void f(void) { next(a0); x1 = 1; c = *next(0); }",
            "b0 b1 b0",
        ),
        (
            "static union { struct { char *a, *b; } s; char *v[2]; } u;"
            " void f(void) { u.s.b = a0; c = *u.v[1]; }",
            "b0",
        ),
        (
            "void *memcpy(void *, const void *, unsigned); static char *v[2];"
            " void f(void) { struct { char *a, *b; } s = {0, a0}; memcpy(v, &s, 4); c = *v[1]; }",
            "b0",
        ),
        (
            "void *memcpy(void *, const void *, unsigned); static char *v[2] = {0, a0};"
            " void f(void) { struct { char *a, *b; } s; memcpy(&s, v, 4); c = *s.b; }",
            "b0",
        ),
        (
            "static struct s { char *p; int link; } s = {a0};"
            " void f(void) { c = *((struct s *)((unsigned)&s.link - 2))->p; }",
            "b0",
        ),
        (
            "static void add(char *to, char *p) { char n = *p; *to += n; }"
            " void f(void) { add((char *)a0, a1); add((char *)a0, &x2); }",
            "b0 b1 b2",
        ),
        (
            "struct frame { int kind; char *p; }; static struct { int n; char bytes[8]; } box;"
            " void f(void) { ((struct frame *)box.bytes)->p = a0; c = **(char **)&box.bytes[2]; }",
            "b0",
        ),
        (
            "struct span { char *p; }; static union { void *words[8]; struct { long a, b;"
            " struct span s; } job; } u; void f(void) { struct span s; u.job.s.p = a0; s = u.job.s;"
            " x1 = 1; c = *s.p; }",
            "b1 b0",
        ),
        (
            "void *malloc(unsigned), *memcpy(void *, const void *, unsigned); void f(void) {"
            " struct { char kind, data[8]; } *m = malloc(9); struct { char n, *p; } a = {1, a0};"
            " char *p; memcpy(m->data, &a, 3); memcpy(&p, m->data + 1, 2); x1 = 1; c = *p; }",
            "b1 b0",
        ),
        ("void f(void) { unsigned at = (unsigned)a0; x1 = 1; c = ((char *)0)[at]; }", "b1 b0"),
        (
            "void f(void) { char *p = 0; *(unsigned *)&p = (unsigned)a0; x1 = 1; c = *p; }",
            "b1 b0",
        ),
        (
            "static char *p; static volatile char ready; void on(void) __interrupt { p = a0; }"
            " void f(void) { p = &c; while (!ready) {} c = *p; }",
            "b0",
        ),
        (
            "static char swap(void) { char was = *(volatile char *)1; s1(); return was; }"
            " void f(void) { char *p = (char *)a0; swap(); c = *p; }",
            "",
        ),
        (
            "struct s { int n; char data[2]; }; b0 struct s s; char *payload(struct s *);"
            " void f(void) { char *p = payload(&s); x1 = 1; c = *p; }",
            "b0 b1 b0",
        ),
        (
            "static struct s { int n; char *next; } s = {1, a0}; char *peek(struct s *);"
            " void f(void) { char *p = peek(&s); x1 = 1; c = *p; }",
            "b0 b1 b0",
        ),
    ],
)
def test_selects(code, banks):
    assert selected(code) == banks


def test_callee_selects_for_its_parameter_after_using_another_bank():
    code = "static void g(char *p) { x1 = 1; ext(); c = *p; } void f(void) { g(a0); }"
    assert "ext();s0();c=*p;" in written(code)
    assert not translate(code).notices


def test_pointer_into_two_banks_is_an_error_that_names_both():
    code = "void f(void) { char *p = %s a0;\nif (c) p = %s a1;\nc = *p; }"
    origins = r"'a0' in b0 \(test.c:1\) or 'a1' in b1 \(test.c:2\)"
    with pytest.raises(SourceError, match=f"test.c:3: '.p' may lead to {origins}"):
        translate(code % ("", ""))
    [notice] = translate(code % ("(char *)", "(char *)")).notices
    assert (notice.severity, notice.location.line) == ("warning", 3)


@pytest.mark.parametrize("again", ["g(a1)", "hook()", "ext()"])
@pytest.mark.parametrize("kept", ["char *own = p; top = &own", "top = &p"])
def test_local_of_an_outer_call_is_not_taken_for_this_calls(kept, again):
    code = f"""static char **top; void inner(void); static void (*hook)(void) = inner;
    static void g(char *p) {{ c = **top; {kept}; {again}; }}
    void inner(void) {{ g(a1); }} void f(void) {{ g(a0); }}"""
    with pytest.raises(SourceError, match="no select is right for it"):
        translate(code)


def test_conditional_keeps_the_bank_of_its_plain_arm():
    with pytest.raises(SourceError, match=r"'a0' in b0 .* or 'a1' in b1"):
        translate("void f(void) { char *p = a0; c = *(p ? p : a1); }")
    assert (
        selected("void g(b1 char *); void f(char *p) { c = *(p ? p : a1); g(c ? p : a1); }") == "b1"
    )


def test_call_with_pointers_into_two_banks():
    code = "void %s(void *, void *); void f(void) { %s(a0, a1); }"
    [notice] = translate(code % ("g", "g")).notices
    assert "'a0' in b0 (test.c:1) and 'a1' in b1 (test.c:1), which share a window" in notice.message
    with pytest.raises(SourceError, match="say so in a bank model"):
        translate(code % ("strstr", "strstr"))


def test_unknown_pointer_is_read_before_the_select_of_its_destination():
    assert "t0=*p;s1();x1=t0;" in written("void f(char *p) { x1 = *p; }")


def test_large_struct_is_read_under_the_bank_that_it_goes_to():
    code = "struct big { char bytes[90]; }; b1 struct big own; void f(struct big *p) { own = *p; }"
    assert "{s1();own=*p;}" in written(code)
    assert translate(code).handoff.claims["__pcsp_argument_1_of_f_must_not_lead_into_b0"] == 1


@pytest.mark.parametrize(
    ("code", "warning"),
    [
        ("void f(void) { char *p = a0; s1(); c = *p; }", "one written by hand"),
        ("void f(void) { char *p = (char *)a0; s1(); c = *p; }", ""),
        ("void f(void) { char *p = a0; if (c) p = a1; c ? s0() : s1(); c = *p; }", ""),
        ("void f(void) { char *p = (char *)a0; x1 = 1; PORT = 1; c = *p; }", "may select by hand"),
        ("void f(void) { char *p = a0; x1 = 1; PORT = 1; c = *p; }", ""),
        ("void f(void) { char *p = a0; x1 = 1; set_bank(2); c = *p; }", "gets b0 after it"),
        ("void f(void) { char *p = a0; set_bank(2); c = *p; }", "one written by hand"),
        ("void f(void) { struct { char *p, *q; } d = {a0, a1}; take(&d); }", "share a window"),
        ("void f(void) { struct { char *p; } d = {a0}; both(a1, &d); }", "share a window"),
        ("void f(void) { struct { b0 char *p; b1 char *q; } d = {a0, a1}; take(&d); }", ""),
        ("void f(void) { char *p = same(a0); x1 = 1; c = *p; }", "on the guess"),
        ("void f(void) { memcpy(a1, same(a0), 4); }", "a copy in this function"),
        ("void f(void) { char *p = c ? a1 : same(a0); c = *p; }", "no select is right"),
        ("void f(void) { both(a1, same(a0)); }", "share a window"),
        ("void f(void) { char *p = same((char *)a0); x1 = 1; c = *p; }", ""),
        ("void f(void) { struct { char *p, *q; } d = {a0, a1}, e; memcpy(&e, &d, 4); }", ""),
        (
            "static void g(char *p) { __critical { c = *p; } } void f(void) { g(a0); g(a1); }",
            "relies on the caller's bank",
        ),
        ("static void g(void) { x1++; } void f(void) { both(a0, g); }", "which selects b1"),
    ],
)
def test_warning(code, warning):
    opening = "void take(void *), both(void *, void *); volatile char __at(0x7000) PORT; "
    opening += (
        "void set_bank(char); char *same(char *); void *memcpy(void *, const void *, unsigned); "
    )
    found = [notice.message for notice in translate(opening + code).notices]
    assert [warning in message for message in found] == [True] * bool(warning)


def test_store_to_a_fixed_address_keeps_its_bank_before_a_pointer():
    code = "void f(void) { char *p = a0; x1 = 1; *(volatile char *)0x5800 = 1; c = *p; }"
    assert "0x5800=1;s0();c=*p;" in written(code)


@pytest.mark.parametrize("copy", ["memcpy(&to, from, sizeof to)", "to = *from"])
def test_a_copy_selects_in_each_window_that_its_pointer_may_lead_into(copy, tmp_path):
    windows = model(
        tmp_path, 'name = "ram"\nspaces = ["b0", "b1"]', 'name = "rom"\nspaces = ["b2"]'
    )
    code = (
        "void *memcpy(void *, const void *, unsigned); struct s { char v[12]; };"
        " b0 struct s to; b1 struct s saved; b2 struct s factory;"
        f" void f(void) {{ struct s *from = &factory; if (c) from = &saved; {copy}; }}"
    )
    assert set(selected(code, models=windows).split()) == {"b0", "b1", "b2"}


@pytest.mark.parametrize(
    ("between", "is_select"),
    [
        ("char b = REG; REG = 3; REG = b;", False),
        ("char b = REG; b ^= 1; REG = b;", True),
        ("static char other = 1; char b = REG; REG = other; other = b;", True),
        ("visit();", False),
        ("push();", True),
        ("choose();", True),
    ],
)
def test_only_an_unchanged_copy_puts_the_bank_back(between, is_select, tmp_path):
    models = model(tmp_path, 'name = "ram"\nspaces = ["b*"]\nregisters = ["REG"]')
    code = f"""extern volatile char REG; char wanted; void keep(char);
    static void use(char n) {{ REG = n; }}
    static void visit(void) {{ char b = REG; use(3); use(b); }}
    static void push(void) {{ char b = REG; keep(b); use(3); }}
    static void choose(void) {{ char b = wanted; use(b); }}
    void f(void) {{ char *p = (char *)a0; x1 = 1; {between} c = *p; }}"""
    assert ("b0" in selected(code, models=models)) != is_select


def test_an_earlier_select_by_hand_cannot_serve_both_sides_of_a_copy():
    code = "void *memcpy(void *, const void *, unsigned); void f(void) { s0(); memcpy(a0, a1, 4); }"
    assert set(selected(code).split()) == {"b0", "b1"}
