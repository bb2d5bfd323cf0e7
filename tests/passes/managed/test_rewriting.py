"""Which selects go, which come, and which stay exactly as they were written."""

import re

import pytest

from tests.passes.managed.texts import managed, squeezed, translate
from tests.translating import model

UNLOCK = "TA = 0xAA; TA = 0x55;"
GAME_BOY = "volatile char _current_bank; volatile char __at(0x2000) rROMB0; extern const char map;"

# In each body, `-[...]` is dropped and `+[...]` is added.
CHANGED = {
    "a repeat": ("f120", "SFRPAGE = 1; TMR3CN = 1; -[SFRPAGE = 1;] TMR3CF = 2;"),
    "a select that nothing uses": ("f120", "-[SFRPAGE = 2;] P1 = 1; SFRPAGE = 1; TMR3CN = 1;"),
    "out of a loop": (
        "f120",
        "+[SFRPAGE = 1;] while (x--) { -[SFRPAGE = 1;] TMR3CN = x; } SFRPAGE = 0;",
    ),
    "out of both arms": (
        "f120",
        "+[SFRPAGE = 1;] if (x) { -[SFRPAGE = 1;] TF3 = 1; } else { -[SFRPAGE = 1;] TMR3 = 2; }",
    ),
    "after a restore of a known page": (
        "f120",
        "SFRPAGE = 1; byte s = SFRPAGE; SFRPAGE = 2; TF4 = 1; SFRPAGE = s;"
        " -[SFRPAGE = 1;] TF3 = 1;",
    ),
    "across idle assembly": ("f120", 'SFRPAGE = 1; __asm__("nop"); -[SFRPAGE = 1;] TF3 = 1;'),
    "before a run-time page": ("f120", "-[SFRPAGE = 1;] SFRPAGE = x; TMR2CN = 1;"),
    "a whole timed access": (
        "nuvoton",
        f"+[TA = 0xAA, TA = 0x55, SFRS = 1;] -[{UNLOCK} SFRS |= 1;] PWM4H = 1;"
        f" -[{UNLOCK} SFRS = 1;] PWM5H = 1;",
    ),
}

KEPT = {
    "tight code": ("f120", "SFRPAGE = 1; TF3 = 1; SFRPAGE = 2; TF4 = 1; SFRPAGE = 0;"),
    "for a callee": ("f120", "SFRPAGE = 1; probe(); SFRPAGE = 1; probe();"),
    "for assembly": ("f120", 'SFRPAGE = 1; __asm__("inc 0xC8"); SFRPAGE = 1;'),
    "for a read of the register": ("f120", "SFRPAGE = 1; P1 = SFRPAGE; SFRPAGE = 2;"),
    "for a register that no header places": ("f120", "SFRPAGE = 1; UNLISTED = 1; SFRPAGE = 2;"),
    "for an update of the register": ("f120", "SFRPAGE = 1; SFRPAGE++; TF4 = 1; SFRPAGE = 2;"),
    "a loop that may not run": ("f120", "while (x--) { SFRPAGE = 1; TMR3CN = x; }"),
    "a path that keeps the caller's page": (
        "f120",
        "if (x & 1) { SFRPAGE = 1; TF3 = 1; } else if (x & 2) { SFRPAGE = 1; TF3 = 0; } probe();"
        " SFRPAGE = 0;",
    ),
    "a select whose value is used": ("f120", "x = SFRPAGE = 1; P1 = x; SFRPAGE = 1;"),
    "a local that changes": (
        "f120",
        "SFRPAGE = 1; byte s = SFRPAGE; s++; SFRPAGE = s; TF4 = 1; SFRPAGE = 1;",
    ),
    "a hidden name": ("f120", "{ byte SFRPAGE = x; P1 = SFRPAGE; } SFRPAGE = 1; SFRPAGE = 1;"),
    "a select that lacks its unlock": ("nuvoton", "SFRS = 1; PWM4H = 1; SFRS = 1; PWM5H = 1;"),
    "while interrupts are let in": (
        "nuvoton",
        f"{UNLOCK} SFRS = 0; EA = 1; EA = 0; {UNLOCK} SFRS = 1;",
    ),
    "while a loop waits": ("nuvoton", f"{UNLOCK} SFRS = 0; while (--x) {{}} {UNLOCK} SFRS = 1;"),
    "for an endless loop": ("nuvoton", f"{UNLOCK} SFRS = 0; for (;;) {{}}"),
    "at the end of a critical section": ("z80", "__critical { MAPPER = 0; } MAPPER = 1;"),
    "in each critical section": (
        "z80",
        "__critical { MAPPER = 1; A1 = 1; } __critical { MAPPER = 1; A1 = 2; }",
    ),
    "after a store through a pointer to the mapper": (
        "z80",
        "byte *to = (byte *)&MAPPER; MAPPER = 1; A1 = 1; *to = 2; MAPPER = 1; A1 = 2;",
    ),
    "a mask that spares other bits": ("z80", "MAPPER = 0x81; MAPPER &= ~3; A0 = 1; MAPPER &= ~3;"),
    "for a pointer": ("z80", "MAPPER = 1; x = *(byte *)(0x5000 + x); MAPPER = 2; A2 = x;"),
    "after a pointer that may reach the mapper": (
        "z80",
        "MAPPER = 1; ((volatile byte *)0x6FFF)[x] = 2; MAPPER = 1; A1 = 1;",
    ),
}


def function(body):
    return f"void f(byte x) {{ {body} }}"


def sides(body):
    dropped, added = r"-\[(.*?)\]", r"\+\[(.*?)\]"
    before = re.sub(added, "", re.sub(dropped, r"\1", body))
    return before, re.sub(dropped, "", re.sub(added, r"\1", body))


@pytest.mark.parametrize(("device", "body"), CHANGED.values(), ids=CHANGED)
def test_selects_that_go(device, body):
    before, after = sides(body)
    assert managed(function(before), device) == squeezed(function(after))


@pytest.mark.parametrize(("device", "body"), KEPT.values(), ids=KEPT)
def test_selects_that_stay(device, body):
    assert function(body) in translate(function(body), device).handoff.code


def test_selects_stay_beside_a_handler_that_leaves_its_bank():
    code = function("MAPPER = 1; A1 = 1; while (x--) {} MAPPER = 1; A1 = 2;")
    handler = "void on(void) __interrupt { MAPPER = 2; A2 = 1; }"
    assert code not in translate(code, "z80").handoff.code
    assert code in translate(handler + code, "z80").handoff.code


@pytest.mark.parametrize(
    "callee",
    [
        "static void g(void) { byte s = MAPPER & 3; MAPPER = 3; MAPPER = s; }",
        "static void g(void) { byte s = MAPPER; MAPPER = 3; MAPPER = s; probe(); }",
        "static void h(byte n) { MAPPER = n; }"
        " static void g(void) { byte s = MAPPER; h(2); A2 = 1; h(s); }",
        "static void h(byte n) { MAPPER = n; } void (*hook)(byte) = h, (*g)(void);",
    ],
)
def test_a_callee_that_does_not_select_for_its_caller(callee):
    assert "MAPPER=1;A1=1;" in managed(callee + function("A1 = 1; g();"), "z80")


@pytest.mark.parametrize(
    "body",
    [
        "MAPPER = MAPPER & 0xfc | n;",
        "static byte other; byte s = MAPPER; MAPPER = other; other = s;",
        "byte s = MAPPER; MAPPER = n; if (probe()) MAPPER = s;",
        "MAPPER = n; A1 = 0;",
    ],
)
def test_a_callee_that_may_leave_a_computed_bank_selects_for_its_caller(body):
    code = f"static void g(byte n) {{ {body} }}" + function("g(x); A1 = 1;")
    assert managed(code, "z80").endswith("{g(x);A1=1;}")


def test_selects_stay_behind_a_helper_that_shuts_out_interrupts():
    code = function("lock(); MAPPER = 1; A1 = 1; lock(); MAPPER = 1; A1 = 2;")
    helper = "extern volatile byte IE; static void lock(void) { IE = 0; }"
    assert code in translate(helper + code, "z80").handoff.code


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("static void g(void) { MAPPER = 2; } void f(void) { A1 = 1; g(); }", "gets no select"),
        (
            "static void g(void) { MAPPER = 2; } void (*h)(void) = g; void f(void) { h(); A1++; }",
            "gets no select",
        ),
        ("byte __at(0x5000) A1 = 1;", "the initial value of 'A1'"),
    ],
)
def test_a_paged_object_that_gets_no_select_gets_a_warning(code, message):
    assert [message in each.message for each in translate(code, "z80").notices] == [True]


def test_a_static_callee_counts_on_the_page_of_all_its_callers():
    code = (
        "static void g(void) { -[SFRPAGE = 1;] TF3 = 1; }"
        " void h(void) { SFRPAGE = 1; TF3 = 0; }"
        " void f(void) { SFRPAGE = 1; g(); -[SFRPAGE = 2;] h(); -[SFRPAGE = 1;] TMR3CN = 1; }"
    )
    before, after = sides(code)
    assert managed(before) == squeezed(after)


@pytest.mark.parametrize(
    "code",
    [
        "static void g(void) { TF3 = 1; } void f(void) { SFRPAGE = 1; g(); }",
        "void page(byte p) { SFRPAGE = p; } void f(byte p) { page(p); TMR2CN = 1; }",
        "void timer(void) __interrupt(14) { TF3 = 0; }",
        "void timer(void) __interrupt(14) { SFRPAGE = 1; TF3 = 0; SFRPAGE = 0; }",
        "void f(void) __naked { SFRPAGE = 1; SFRPAGE = 1; }",
    ],
)
def test_a_file_with_nothing_to_gain_is_left_to_stock(code):
    assert not translate(code).needed


def test_a_function_that_is_known_to_keep_the_bank():
    before, after = sides(function("SFRPAGE = 1; probe(); -[SFRPAGE = 1;] TF3 = 1;"))
    flags = ["--pcsp-manage", "--pcsp-keeps-bank=probe"]
    assert managed(before, flags=flags) == squeezed(after)


def test_new_code_gives_the_page_back():
    inner = "SFRPAGE = 1; while (x--) TMR3CN = x; TF3 = 1; SFRPAGE = held;"
    wanted = f"void f(byte x) __reentrant {{ unsigned char held = (SFRPAGE); {{ {inner} }} }}"
    assert managed(function("while (x--) TMR3CN = x; TF3 = 1;")) == squeezed(wanted)


def test_the_page_is_given_back_after_a_void_result():
    assert "(void)(TR3=1);SFRPAGE=held;return;" in managed(function("return (void)(TR3 = 1);"))


def test_main_has_no_caller_to_give_it_back_to():
    assert managed("void main(void) { P4 = 1; }") == "voidmain(void){SFRPAGE=15;P4=1;}"


def test_a_select_goes_before_the_unlock_of_a_protected_register():
    code = managed(f"void main(void) {{ {UNLOCK} PWM4H = 1; }}", "nuvoton")
    select = "enabled = EA, EA = 0, TA = 0xAA, TA = 0x55, SFRS = 1, EA = enabled;"
    assert squeezed(f"{select} {UNLOCK} PWM4H = 1;") in code


def managing(folder, window='registers = ["MAP"]\nread = "MAP"\nwrite = "MAP = {bank}"'):
    """The flags for a window that shows `a1` in bank 1."""
    [path] = model(
        folder, f'name = "w"\n{window}\n[[window.visible]]\nbanks = [1]\nsymbols = ["a1"]'
    )
    return "--pcsp-manage", f"--pcsp-model={path}"


@pytest.mark.parametrize(("qualifier", "is_fenced"), [("volatile", False), ("", True)])
def test_a_store_to_a_shadow_is_kept_for_handlers_to_see(qualifier, is_fenced, tmp_path):
    window = (
        'registers = ["MAP", "cur"]\nshadow = "cur"\nread = "cur"\nwrite = "MAP = cur = {bank}"'
    )
    flags = managing(tmp_path, window)
    code = f"{qualifier} char cur; volatile char __at(0x7000) MAP;"
    code += " volatile char __at(0x5000) a1;"
    text = managed(f"{code} void f(void) {{ a1++; }}", flags=flags, port="z80")
    assert ("MAP=cur=1,barrier()" in text) == is_fenced


def test_a_shadow_goes_with_its_register():
    select = "_current_bank = 2, rROMB0 = 2;"
    code = f"{GAME_BOY} char f(void) {{ char c; {select} c = map; {select} return c + map; }}"
    assert managed(code, port="sm83").count("_current_bank=2") == 1


@pytest.mark.parametrize(
    ("declared", "register", "spelled"),
    [
        ("extern volatile char rROMB0;", "rROMB0", "rROMB0"),
        ("extern char rROMB0;", "rROMB0", "*(volatile unsigned char *)&rROMB0"),
        ("volatile char __at(0x2100) MBC;", "MBC", "MBC"),
        ("", "*(volatile char *)0x2100", "*(volatile unsigned char *)0x2100"),
    ],
)
def test_a_register_is_written_as_the_program_wrote_it(declared, register, spelled):
    select = f"_current_bank = 2, {register} = 2;"
    code = (
        f"{declared} extern volatile char _current_bank; extern const char art[]; char out;"
        f" void f(void) {{ {select} out = art[0]; {select} out = art[1]; }}"
    )
    body = managed(code, port="sm83").partition("voidf(void)")[2]
    assert body.count("=2") == 2
    assert squeezed(f"{spelled} = 2") in body


def test_selects_through_two_places_stay():
    stores = "rROMB0 = 2; out = art; *(volatile char *)0x2100 = 2; out = art; rROMB0 = 2;"
    code = f"extern volatile char rROMB0; extern const char art; char out; void f() {{ {stores} }}"
    assert not translate(code, port="sm83").needed


def test_new_code_takes_the_files_name_for_the_register(tmp_path):
    (tmp_path / "m.toml").write_text(
        'version = 1\n[[window]]\nname = "ram"\nregisters = ["LATCH", 0x7000]\n'
        'read = "*(volatile char *)0x7000"\nwrite = "*(volatile char *)0x7000 = {bank}"\n'
        '[[window.visible]]\nbanks = [1]\nsymbols = ["A1"]\n'
    )
    flags = ["--pcsp-manage", f"--pcsp-model={tmp_path / 'm.toml'}"]
    code = managed("extern volatile char LATCH, A1; void f() { A1 = 1; }", port="z80", flags=flags)
    assert "held=(LATCH);{LATCH=1;A1=1;LATCH=held;}" in code


def test_named_address_spaces_of_another_window_are_placed_too():
    code = (
        "void far0(void) { PORT = 0; } __addressmod far0 space0; space0 byte v;"
        " void f(void) { MAPPER = 1; A1 = 1; MAPPER = 1; B1 = 2; } void g(void) { v = 1; }"
    )
    translation = translate(code, "z80")
    assert squeezed(translation.handoff.code).count("MAPPER=1") == 1
    assert [mark.selector for mark in translation.handoff.selects] == ["far0"]


@pytest.mark.parametrize("rest", ['__asm__("nop");', "__asm nop __endasm;", '__asm__("lcall 0");'])
def test_assembly_in_new_code_finds_the_callers_page(rest):
    assert "TR3=1;SFRPAGE=held;__asm" in managed(function(f"TR3 = 1; {rest}"))


@pytest.mark.parametrize("result", ["16 < 32 ? 16 : 32", "1 ? x : 0", "x && (x >= 0 ? x : 0)"])
def test_the_page_is_given_back_before_a_result_that_sdcc_folds(result):
    code = managed(f"byte f(byte x) {{ TR3 = 1; return {result}; }}")
    assert squeezed(f"TR3 = 1; SFRPAGE = held; return {result};") in code


def test_a_long_sum_of_calls_that_each_select():
    helpers = "".join(f"static byte t{n}(void) {{ SFRPAGE = {n}; return P1; }}" for n in (1, 2))
    assert not translate(helpers + function(f"P1 = {'t1() + t2() + ' * 30} x;")).needed


def test_a_result_waits_for_the_bank_to_be_given_back_after_an_unseen_call(tmp_path):
    flags = managing(tmp_path)
    code = "volatile char errors; volatile char __at(0x7000) MAP; char __at(0x5000) a1;"
    code += " void flush(void); char f(void) { a1 = 4; flush(); return errors; }"
    assert re.search(r"=errors;.*MAP=entered.*return", managed(code, flags=flags, port="z80"))


def test_a_paged_variable_is_not_read_where_its_copy_is_pushed(tmp_path):
    flags = managing(tmp_path)
    code = "__sfr __at(0xb2) MAP; __xdata char __at(0x5000) a1; void show(char, char) __reentrant;"
    code += " void f(char c) { char was = a1; if (c) show(0, 0); show(1, was); }"
    assert re.search(r"was=\(\*\(volatile", managed(code, flags=flags, port="mcs51"))
