"""Interrupt handlers and callbacks that switch banks."""

import pytest

from tests.translating import model, translate, written

SAVING = 'read = "latch"\nwrite = "latch = {bank}"'
HANDLER = "extern volatile unsigned char latch; void isr(void) __interrupt { %s }"


@pytest.fixture
def models(tmp_path):
    return model(tmp_path, f'name = "ram"\nspaces = ["b*"]\nregisters = ["latch"]\n{SAVING}')


def test_warning_names_the_call_chain():
    code = "void h(void) { x0++; } void g(void) { h(); }\n" + HANDLER % "g();"
    [notice] = translate(code).notices
    assert (notice.severity, notice.location.line) == ("warning", 2)
    assert "isr -> g -> h: 'x0++' at test.c:1" in notice.message


@pytest.mark.parametrize(
    ("callee", "call"),
    [
        ("static void g(void) { x0++; } static void (*const tasks[])(void) = {g};", "tasks[c]();"),
        ("static void g(void) { x0++; } void each(void (*)(void));", "each(g);"),
        ("int putchar(int n) { return x0 = n; } int puts(const char *);", 'puts("");'),
    ],
)
def test_handler_is_followed_through_pointers_and_hooks(callee, call):
    [notice] = translate(callee + HANDLER % call).notices
    assert "interrupt handler reaches banked data" in notice.message


@pytest.mark.parametrize(
    "code",
    [
        "int putchar(int n) { return x2 = n; } static void say(char *p) { puts(p); }"
        " void f(void) { say(a0); say(a1); }",
        "static void log(char n) { x2 = n; } static void (*out)(char) = log;"
        " int putchar(int n) { out(n); return n; } void f(void) { puts(a0); }",
    ],
)
def test_hook_that_takes_the_bank_from_the_library_gets_a_warning(code):
    notices = translate(f"int puts(const char *); {code}").notices
    assert (
        "puts() gets a pointer into b0 and calls putchar(), which selects b2" in notices[0].message
    )


@pytest.mark.parametrize(
    ("result", "use", "warnings"),
    [
        ("char *", "void draw(char *(*)(void)); void f(void) { draw(get); }", 1),
        ("char *", "char *(*const getters[])(void) = {get};", 1),
        ("char *", "static char *(*hook)(void) = get; void f(void) { c = *hook(); }", 0),
        ("b0 char *", "b0 char *(*hook)(void) = get;", 0),
    ],
)
def test_plain_result_of_a_callback_for_other_files_gets_a_warning(result, use, warnings):
    notices = translate(f"static {result}get(void) {{ return a0; }} {use}").notices
    assert ["may call it through a pointer" in n.message for n in notices] == [True] * warnings


def test_advice_of_the_warning_works(tmp_path):
    models = model(tmp_path, f'name = "default"\n{SAVING}')
    assert not translate(HANDLER % "x0++;", models=models).notices
    assert "latch=saved0;" in written(HANDLER % "x0++;", models=models)


@pytest.mark.parametrize(
    ("body", "restores"),
    [
        ("c++;", 0),
        ("x0++;", 1),
        ("if (x0) return; x1++;", 2),
        ("x0++; return;", 1),
        ("ext();", 1),
        ("latch = 1;", 1),
        ('__asm__("nop");', 1),
    ],
)
def test_handler_restores_on_each_way_out(body, restores, models):
    assert written(HANDLER % body, models=models).count("latch=saved0;") == restores


def test_handler_in_a_file_that_touches_no_bank_is_guarded(models):
    translation = translate(HANDLER % "ext();", opening="void ext(void);", models=models)
    assert translation.needed
    assert "latch = __pcsp_saved0;" in translation.handoff.code


def test_bank_number_wider_than_a_byte_is_saved_whole(models):
    code = HANDLER.replace("char", "int") % "x0++;"
    assert "unsignedintsaved0=(latch);" in written(code, models=models)


def test_naked_handler_is_warned_of_and_left_alone(models):
    translation = translate(HANDLER.replace("{", "__naked {") % "x0++;", models=models)
    assert len(translation.notices) == 1
    assert "saved" not in translation.handoff.code


@pytest.mark.parametrize(
    ("memory", "flags", "warns"),
    [
        ("", "-mmcs51", True),
        ("__xdata", "-mmcs51", False),
        ("__code", "-mmcs51", False),
        ("", "-mz80", False),
    ],
)
def test_constant_that_would_leave_its_ram_bank_for_code_memory(memory, flags, warns):
    found = translate(f"const b0 {memory} char limits[] = {{1, 2}};", flags).notices
    assert ["goes to code memory" in each.message for each in found] == [True] * warns


@pytest.mark.parametrize(
    ("code", "warns"),
    [
        ("int rand(void) { return x0++; }", True),
        ("void *malloc(unsigned n) { return a0; }", True),
        ("static int rand(void) { return x0++; }", False),
        ("int rand(void) { return c++; }", False),
        ("int putchar(int n) { return x0 = n; }", False),
    ],
)
def test_own_function_with_a_name_of_the_library(code, warns):
    found = translate(code).notices
    assert ["take it for the C library's" in each.message for each in found] == [True] * warns


PAGED = 'name = "ram"\nread = "page"\nwrite = "%s"\n'


@pytest.mark.parametrize(
    ("window", "code"),
    [
        ('spaces = ["b*"]', "char page; void on(void) __interrupt { char page = x0; return; }"),
        ('holds = ["data"]\nareas = ["D{bank}"]', "void on(void) __interrupt { ext(); }"),
    ],
)
def test_handler_that_cannot_name_what_the_model_saves(window, code, tmp_path):
    models = model(tmp_path, PAGED % "page = {bank}" + window)
    [notice] = translate(code, models=models).notices
    assert "declare 'page' before it" in notice.message


def test_handler_puts_back_a_shadow_that_the_models_function_leaves(tmp_path):
    code = (
        "volatile char __at(0x7000) page; char now; void set(char n) { page = n; }"
        " void s0(void) { if (now != 0) page = now = 0; } void on(void) __interrupt { x0++; }"
    )
    models = model(tmp_path, PAGED % "set({bank})" + 'spaces = ["b*"]')
    assert "set(saved0);now=saved1;" in written(code, models=models)


def test_handler_that_calls_a_visible_selector_puts_the_bank_back(tmp_path):
    code = "volatile char __at(0x7000) page; void s1(void) { page = 1; }"
    code += " void on(void) __interrupt { s1(); c = *(char *)0x5000; }"
    models = model(tmp_path, PAGED % "page = {bank}" + 'spaces = ["b*"]')
    assert "page=saved0;" in written(code, models=models)


def test_gets_echoes_through_putchar():
    code = "char *gets(char *); int putchar(int n) { return x1 = n; } void f(void) { gets(a0); }"
    [notice] = translate(code).notices
    assert "calls putchar(), which selects b1" in notice.message
