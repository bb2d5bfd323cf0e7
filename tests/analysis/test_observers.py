"""What a select may not move across."""

import pytest

from tests.translating import written

DECLARED = """extern char cur_bank, level; __sfr __at(0x10) PORT; char get_bank(void);
extern struct system { char bank, lives; } sys; extern char slots[3]; void push_bank(void);
extern volatile char IE; static char saved(void) { return cur_bank; }"""


def loop(first, flags="-mz80 --opt-code-speed"):
    code = f"{DECLARED} void f(char *p) {{ while (c--) {{ {first} x0++; }} }}"
    return written(code, flags, keeps_bank=("ext", "get_bank", "push_bank"))


@pytest.mark.parametrize("first", ["c += level;", "PORT = 1;", "ext();"])
def test_select_leaves_a_loop_in_which_nothing_is_seen_to_look(first):
    assert "s0();while(" in loop(first)


@pytest.mark.parametrize(
    "first",
    [
        "c += cur_bank;",
        "*p = level;",
        "c += saved();",
        "char (*hook)(void) = saved; c += hook();",
        "c += get_bank();",
        "push_bank();",
        "c += slots[c];",
        "struct system *s = &sys; c += s->bank;",
        "struct system was; was = sys;",
        "c += *p;",
        "c += *(char *)0x5000;",
        "IE = 0;",
        "__critical { c++; }",
        '__asm__("nop");',
    ],
)
def test_select_stays_below(first):
    assert "s0();x0++;" in loop(first)


def test_select_stays_below_a_static_that_a_selector_names_in_assembly():
    selector = 'static char now; void s0(void) __naked { __asm__("ld (_now),a\\n ret"); }'
    code = f"{selector} void f(void) {{ while (c--) {{ c += now; x0++; }} }}"
    assert "s0();x0++;" in written(code, "-mz80 --opt-code-speed")


@pytest.mark.parametrize(
    ("save", "restore"),
    [
        ("was = PORT", "PORT = was"),
        ("task.bank = PORT", "PORT = task.bank"),
        ("stack[c++] = PORT", "PORT = stack[--c]"),
        ("push(PORT)", "PORT = stack[--c]"),
        ("volatile char *port = (char *)0x7000; was = *port", "*port = was"),
        ("was = c = PORT", "PORT = c = was"),
        ("was = cur_bank", "PORT = was"),
        ("was = PORT + 1", "PORT = was - 1"),
        ("was = now()", "PORT = was"),
        ("was = get_bank()", "PORT = was"),
        ("was = PORT; stack[0] = was", "PORT = stack[0]"),
        ("char *top = stack; *top++ = PORT", "PORT = *--top"),
        ("char *to = &was; *to = PORT", "PORT = was"),
        ("struct { char bank, n; } own = {PORT, 1}", "PORT = own.bank"),
    ],
)
def test_bank_is_selected_again_after_a_saved_one_is_put_back(save, restore):
    code = f"""{DECLARED} static char was, stack[4]; static struct {{ char bank; }} task;
    static char now(void) {{ return PORT; }} static void push(char n) {{ stack[c++] = n; }}
    void f(void) {{ {save}; x1 = 1; {restore}; x1++; }}"""
    assert "s1();x1++;" in written(code)


def test_selector_may_keep_its_shadow_through_a_pointer():
    opening = """__sfr __at(0x10) PORT; static char now, c;
    static void set(char *shadow, char n) { PORT = *shadow = n; }
    void s0(void) { set(&now, 0); } __addressmod s0 b0; b0 char x0;"""
    code = "void f(void) { while (c) { c -= now; x0++; } }"
    assert "c-=now;s0();x0++;" in written(code, "-mz80 --opt-code-speed", opening)


def test_select_stays_inside_a_critical_function():
    code = "static void g(void) __critical { x0++; } void f(void) { while (c--) g(); }"
    assert "__critical{s0();x0++;}" in written(code)


@pytest.mark.parametrize(
    ("head", "leaves"),
    [
        ("char i = 0; i < 4; i++", True),
        ("char i = 4; i; i--", True),
        ("char i = 4; i < 4; i++", False),
        ("char i = 0; i < c; i++", False),
        ("unsigned char i = 256; i; i--", False),
        ("char i = 0, j = i = 9; i < 4; i++", False),
    ],
)
def test_select_leaves_a_loop_before_an_observer_only_if_the_loop_is_sure_to_run(head, leaves):
    code = f"void f(char *p) {{ for ({head}) x0++; c = *p; }}"
    assert ("s0();x0++;" not in written(code, "-mz80 --opt-code-speed")) == leaves
