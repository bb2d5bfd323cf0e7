"""Which functions keep a code bank in view, how, and what is refused."""

import re

import pytest

from sdcc_pcsp.errors import SourceError
from tests import translating

ROM = "(*(volatile unsigned char *)0x2000)"
SPACES = (
    "__addressmod map3 const CODE_3; __addressmod ram1 DATA_1;"
    " extern CODE_3 const char table[9]; DATA_1 char saved[9]; char x; void wait(void); "
)
BARE = (
    f"void map3(void) __nonbanked {{ {ROM} = 3; }}"
    f" void ram1(void) __nonbanked {{ *(volatile unsigned char *)0x4000 = 1; }} {SPACES}"
)
GBDK = f"extern volatile __sfr _current_bank; void map3(void); void ram1(void); {SPACES}"
SEGA = (
    "volatile __at(0xffff) unsigned char ROM_bank_to_be_mapped_on_slot2;"
    " volatile __at(0xfffc) unsigned char SRAM_bank_to_be_mapped_on_slot2; char x;"
    " void map3(void) { ROM_bank_to_be_mapped_on_slot2 = 3; } __addressmod map3 const BANK3;"
    " void ram1(void) { SRAM_bank_to_be_mapped_on_slot2 = 12; } __addressmod ram1 DATA_1;"
    " extern BANK3 const char table[9]; extern DATA_1 char saved[9]; "
)
SEGA_UNCOVERING = SEGA.replace("= 3;", "= 3; SRAM_bank_to_be_mapped_on_slot2 = 0;")
SILABS = (
    "__sfr __at(0xb1) PSBANK; __sfr __at(0x84) SFRPAGE; char x; void map3(void) __nonbanked;"
    " __addressmod map3 const BANK3; extern BANK3 const __code char table[9]; "
)
MAPS = "extern const char *CODE_3 const maps[2];"
STEP = "void step(char i) __banked { x = table[i]; }"


def translate(code, opening=GBDK, flags="-msm83", **settings):
    return translating.translate(code, flags, opening, **settings)


def selecting(code, opening=GBDK, flags="-msm83", **settings):
    """The functions that have selects. Those in common code are all called `common`."""
    placed = translate(code, opening, flags, **settings).placement.functions
    return {re.sub(r"__pcsp_|\d", "", each.function.name) for each in placed if each.selects}


def written(code, opening=GBDK, flags="-msm83"):
    return translating.written(code, flags, opening)


def notices(code, opening=GBDK, flags="-msm83", **settings):
    found = translate(code, opening, flags, **settings).notices
    return "\n".join(f"{each.severity}: {each.message}" for each in found)


@pytest.mark.parametrize(
    ("pragma", "flags"),
    [
        *((f"#pragma {each}", "") for each in ("bank 2", "bank 255", "codeseg LEVELS")),
        *(("", each) for each in ("-bo2", "-bo 2", "--codeseg CODE_2", "--constseg CODE_2")),
    ],
)
def test_banked_code_selects_through_common_code(pragma, flags):
    assert selecting(f"\n{pragma}\n{STEP}", flags=f"-msm83 {flags}") == {"common"}


@pytest.mark.parametrize("flags", ["", "-bo0", "-bo3"])
def test_code_that_the_select_leaves_in_view_selects_for_itself(flags):
    assert selecting(STEP, flags=f"-msm83 {flags}") == {"step"}


def test_a_numbered_bank_needs_no_shadow():
    assert "0x2000=2;returnvalue;" in written(STEP, BARE, "-msm83 -bo2")


def test_rom_and_ram_are_two_windows():
    code = "void copy(void) { for (char i = 0; i < 9; i++) saved[i] = table[i]; }"
    assert re.search(r"for\([^)]*\)saved\[i\]=table\[i\];", written(code, BARE))


def test_common_code_puts_the_bank_back_once():
    text = written("char sum(void) { for (char i = 0; i < 9; i++) x += table[i]; return x; }")
    assert text.count("_current_bank=saved0") == 1
    assert "common" not in text


@pytest.mark.parametrize("head", ["void main(void)", "static void own(void)"])
def test_what_no_bank_calls_saves_nothing(head):
    assert "saved0" not in written(f"{head} {{ x = table[x]; }}")


def test_main_keeps_the_bank_of_its_own_file():
    code = "static void f(void) { x++; } void main(void) __nonbanked { x = table[x]; f(); }"
    assert selecting(code, flags="-msm83 -bo1") == {"common"}


def test_no_select_moves_into_a_function_that_a_bank_may_call():
    code = "void idle(void) { wait(); } void main(void) {" + " idle(); x += table[x];" * 4 + "}"
    assert selecting(code, goal="size") == {"main"}
    assert selecting(f"static {code}", goal="size") == {"idle"}


def test_a_constant_of_another_file_is_read_under_the_callers_bank():
    code = "extern const char map[9]; void f(void) { x = table[x]; x += map[x]; }"
    assert selecting(code) == {"common"}


def test_a_pointer_inside_an_argument_gets_its_bank():
    code = (
        "struct job { const char *from; }; void start(struct job *) __nonbanked;"
        " void step(void) __banked { struct job j; j.from = table; start(&j); }"
    )
    assert selecting(code, flags="-msm83 -bo2") == {"common"}


HOOK = "void (*hook)(char); %s void visit(const char *p) { hook(*p); }"
LOOKUP = (
    "static const char lut[2] = {1, 2}; %s void visit(const char *p) __nonbanked { x = lut[*p]; }"
)


@pytest.mark.parametrize(("helper", "flags"), [(HOOK, "-msm83"), (LOOKUP, "-msm83 -bo2")])
def test_a_helper_that_needs_its_callers_bank_is_lent_no_other(helper, flags):
    code = helper % "" + " void scan(void) { visit(table); }"
    assert "voidscan(void){visit(table);}" in written(code, flags=flags)


def test_such_a_helper_cannot_serve_two_banks():
    code = (
        " void map1(void); __addressmod map1 const CODE_1; extern CODE_1 const char other[9];"
        " void scan(void) { visit(table); visit(other); }"
    )
    assert "hides its caller's bank from 'hook(*p)'" in notices(HOOK % "static" + code)
    with pytest.raises(SourceError, match=r"hides its caller's bank from 'lut\[\*p\]'"):
        translate(LOOKUP % "static" + code, flags="-msm83 -bo2")


def test_a_routine_may_call_what_is_defined_further_down():
    code = (
        "static void g(const char *) __nonbanked; void map1(void); __addressmod map1 const CODE_1;"
        " extern CODE_1 const char other[9]; void step(void) __banked { g(table); g(other); }"
        " static void g(const char *p) __nonbanked { x = *p; }"
    )
    assert selecting(code, flags="-msm83 -bo2") == {"common"}


def test_a_hook_that_puts_the_bank_back_lets_the_library_read_any():
    code = (
        "void map1(void); __addressmod map1 const CODE_1; int putchar(int n) { return table[n]; }"
    )
    assert "__pcsp_putchar_must_not_switch_away_from_CODE_1" not in translate(code).handoff.claims


@pytest.mark.parametrize(
    ("saved", "restored", "is_sure"),
    [
        ("_current_bank", "was", True),
        ("_current_bank", "was | 4", False),
        ("level_bank", "was", False),
        ("bank_of(x)", "was", False),
    ],
)
def test_only_an_unchanged_copy_of_the_bank_is_sure_to_be_no_select(saved, restored, is_sure):
    code = f"""extern char level_bank; char bank_of(char); void main(void) {{
        const char *p = table; char was = {saved}; wait();
        _current_bank = {restored}; {ROM} = {restored}; x = *p; }}"""
    assert ("written by hand may still be in force" in notices(code)) != is_sure
    assert bool(selecting(code)) == is_sure


def test_code_behind_the_trampoline_is_not_in_the_slot_for_data():
    assert selecting(STEP, SEGA, "-mz80 --codeseg BANK2") == {"step"}
    assert selecting(STEP.replace("__banked", ""), SEGA, "-mz80 --codeseg BANK2") == {"common"}


def test_code_in_the_area_of_a_space_needs_no_model():
    opening = "void s0(void); void s1(void); __addressmod s0 const a; __addressmod s1 const b; "
    code = "extern b const char t[2]; char f(char i) { return t[i]; }"
    assert "s1();value=(*0);barrier();s0();" in written(code, opening, "-mz80 --codeseg a")


def test_a_selector_leaves_the_bank_of_its_file():
    opening = BARE.replace("__nonbanked", "")
    translation = translate("", opening.replace("DATA_1 char saved[9];", ""), "-msm83 -bo2")
    assert translation.needed
    assert translation.handoff.common == ("map3", "ram1")


def test_the_constants_of_a_selector_leave_the_bank_too():
    opening = (
        "void ram1(void) { %s *(volatile char *)0x4000 = slots[1]; } __addressmod ram1 DATA_1;"
    )
    slots = "static const char slots[2] = {0, 1};"
    assert translate("", slots + opening % "", "-msm83 -bo2").handoff.common == ("ram1", "slots")
    with pytest.raises(SourceError, match="define it at file scope"):
        translate("", opening % slots, "-msm83 -bo2")
    with pytest.raises(SourceError, match=r"may call on\(\) while"):
        hook = "static void on(void) {} void (*hook)(void) = on;"
        translate("", slots + hook + opening % "hook();", "-msm83 -bo2")


@pytest.mark.parametrize(
    ("code", "opening", "flags", "message"),
    [
        (STEP, BARE, "-msm83 -bo255", "its own code bank back; declare _current_bank"),
        (
            "void far(void) __banked; char get(void) { return table[x]; }",
            BARE,
            "-msm83",
            "a banked caller's code bank back; .* in a bank model",
        ),
        (
            STEP,
            f"void map3(void); void ram1(void); {SPACES}",
            "-mz80 -bo2",
            "a `read` and a `write`",
        ),
        (
            STEP,
            GBDK.replace("map3(void)", "map3(void) __banked"),
            "-msm83",
            "declare it __nonbanked",
        ),
        (
            "void each(const char *, void (*)(void)); static void own(void) { x++; }"
            " void step(void) __banked { each(table, own); }",
            GBDK,
            "-msm83 -bo2",
            r"hides own\(\) from it",
        ),
        (
            "void step(void) __banked { struct s { char a : 2; }; x = ((CODE_3 struct s *)x)->a; }",
            GBDK,
            "-msm83 -bo2",
            r"declare the types .* before step\(\)",
        ),
        (
            "int atoi(const char *); void f(void) { x = atoi(table); }",
            SILABS.replace("SFRPAGE", "OTHER"),
            "-mmcs51 --model-huge",
            r"atoi\(\) runs from a code bank",
        ),
    ],
)
def test_what_would_switch_code_out_is_refused(code, opening, flags, message):
    with pytest.raises(SourceError, match=message):
        translate(code, opening, flags)


def test_a_model_lifts_the_refusal(tmp_path):
    window = 'name = "code"\nregisters = [0x2000]\nareas = ["CODE_{bank}"]\nread = "now"'
    window += f'\nwrite = "{ROM} = now = {{bank}}"\nautomatic = 255'
    models = translating.model(tmp_path, window)
    assert selecting(STEP, f"char now; {BARE}", "-msm83 -bo255", models=models) == {"common"}


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("void f(const char *); void g(void) { f(table); }", "must be in common code"),
        ("void f(const char *) __banked; void g(void) { f(table); }", "runs from a code bank"),
        ("const char *f(void) { return table + table[x]; }", "returns a plain pointer to 'table'"),
        ("void (*f)(const char *) __banked; void g(void) { f(table); }", "runs from a code bank"),
        (
            f"{MAPS} const char *f(void) {{ return maps[x]; }}",
            "returns a plain pointer to an object in CODE_3",
        ),
        ("void f(const char *p) { x = *p; } void g(void) { f(table); }", "its own code bank"),
        ('const char *CODE_3 const names[] = {"a", "b"};', "'names' points into CODE_2"),
        (f"{MAPS} const char *map; void f(void) {{ map = maps[x]; }}", "'map' points into CODE_3"),
        (f"{MAPS} void f(const char **out) {{ *out = maps[x]; }}", "stores a plain pointer"),
        ("extern const char own[2]; void f(void) { x = *(x ? own : table); }", "its own code bank"),
        (f"{MAPS} void f(const char *) __banked; void g(void) {{ f(maps[x]); }}", "runs from"),
    ],
)
def test_a_plain_pointer_that_may_miss_its_bank_gets_a_warning(code, message):
    assert re.match(f"warning: .*{message}", notices(code, flags="-msm83 -bo2"))


@pytest.mark.parametrize("select", ["map3()", f"{ROM} = 3", f"{ROM} = x"])
def test_a_select_by_hand_from_its_window_gets_a_warning(select):
    code = f"void step(void) __banked {{ {select}; x = table[x]; }}"
    assert re.match(r"warning: .* switches step\(\) out", notices(code, flags="-msm83 -bo2"))


def test_an_unknown_selector_in_banked_code_gets_a_warning():
    opening = "__sfr __at(1) P; void s(void) { P = 3; } __addressmod s const art; char x; "
    found = notices(f"extern art const char table[9]; {STEP}", opening, "-mz80 -bo2")
    assert found.startswith("warning: if its selector changes the code bank")


@pytest.mark.parametrize(
    "code",
    [
        "extern const volatile char gains[2]; char f(void) { return table[x] + gains[x]; }",
        "const char *DATA_1 script; char f(void) { return table[x] + script[x]; }",
    ],
)
def test_what_may_lie_in_the_callers_bank_is_read_under_it(code):
    assert "common" in selecting(code)


def test_a_pointer_from_a_table_keeps_its_bank_beside_a_string():
    code = f"{MAPS} int strcmp(const char *, const char *);"
    code += ' int f(void) { return strcmp(maps[x], "a"); }'
    assert len(translate(code, flags="-msm83 -bo2").handoff.selects) == 2


def test_a_function_that_sounds_like_a_select_outranks_the_bank_of_a_table():
    code = f"{MAPS} void set_rom_bank(char);"
    code += " void main(void) { const char *p = maps[0]; set_rom_bank(x); x = *p; }"
    assert "set_rom_bank(x);x=*p;" in written(code)


def test_a_callback_that_gets_a_pointer_into_a_bank_gets_a_warning():
    code = "void each(void (*visit)(const char *)) { visit(table); }"
    assert re.match("warning: visit.. .* must be in common code", notices(code))


def test_a_pointer_from_a_table_keeps_its_bank_through_another_file():
    code = f"{MAPS} const char *skip(const char *) __nonbanked;"
    code += " void f(void) __banked { x = *skip(maps[0]); }"
    assert len(translate(code, flags="-msm83 -bo2").handoff.selects) == 3


def test_a_bank_that_is_selected_for_a_call_stays_in_force():
    code = f"void note(char); void main(void) {{ {ROM} = _current_bank = 2; note(table[x]); }}"
    assert selecting(code) == {"common"}


def test_a_constant_at_a_fixed_address_may_lie_in_the_callers_bank():
    code = "char f(void) { char t = table[x]; return t + *(%s char *)%s; }"
    assert selecting(code % ("const", 0x4000)) == {"common"}
    assert selecting(code % ("volatile", 0x4000)) == {"common"}
    assert selecting(code % ("volatile", 0xFF44)) == {"f"}
    named = "const char __at(0x4000) id; char f(void) { char t = table[x]; return t + id; }"
    assert selecting(named) == {"common"}


def test_an_inline_function_may_run_under_the_bank_of_whoever_called_common_code():
    code = "static inline char at(void) { return table[x]; } char f(void) %s { return at(); }"
    assert "_current_bank=2" in written(code % "__banked", flags="-msm83 -bo2")
    assert "_current_bank=saved0" in written(code % "__nonbanked", flags="-msm83 -bo2")


def test_a_space_with_only_constants_is_in_rom():
    opening = "extern volatile __sfr _current_bank; void map(void); __addressmod map ART; char x;"
    code = f"extern ART const char table[9]; {STEP}"
    assert selecting(code, opening, "-msm83 -bo2") == {"common"}


def test_cartridge_ram_is_taken_away_again_from_a_caller_in_slot_2():
    assert "SRAM_bank_to_be_mapped_on_slot2=saved" in written(
        "void f(void) { saved[x]++; }", SEGA, "-mz80"
    )


def test_a_handler_puts_back_the_ram_that_an_unseen_selector_may_take_away():
    opening = (
        SEGA + "void lit1(void); __addressmod lit1 const LIT_1; extern LIT_1 const char song[];"
    )
    assert "SRAM_bank_to_be_mapped_on_slot2=saved" in written(
        HANDLER % "x = song[x]", opening, "-mz80"
    )


@pytest.mark.parametrize(
    "selector",
    [
        "void map3(void) { static char now; if (now != 3) PSBANK = now = 3; }",
        "char now; void map3(void) { now = now & 0xF0 | 3; PSBANK = now; }",
        "char now[2]; void map3(void) { now[x] = 3; PSBANK = 3; }",
        "char now; void map3(void) { now = 0; PSBANK = 3; }",
        "char *now; void map3(void) { if (*now != 3) PSBANK = *now = 3; }",
    ],
)
def test_what_a_selector_remembers_gets_a_warning_unless_it_is_just_the_bank(selector):
    arguments = "void f(void) { x = table[x]; }", SILABS + selector, "-mmcs51"
    assert "now', which is left as it is" in notices(*arguments)
    assert "saved1" not in written(*arguments)


def test_a_lazy_selectors_shadow_is_put_back_but_a_handler_may_come_between():
    opening = SILABS + "char now; void map3(void) { if (now != 3) PSBANK = now = 3; }"
    code = "void f(void) { x = table[x]; }"
    assert "[0]=saved1" in written(code, opening, "-mmcs51")
    assert not notices(code, opening, "-mmcs51")
    assert "found stale by a handler" in notices(code + HANDLER % "x++", opening, "-mmcs51")


def test_a_select_by_hand_that_skips_the_shadow_gets_a_warning():
    code = f"void note(char); void main(void) {{ {ROM} = 2; note(table[x]); }}"
    assert "leaves _current_bank as it is" in notices(code)


def test_a_trampoline_does_not_save_slot_2():
    assert "ROM_bank_to_be_mapped_on_slot2=saved" in written(STEP, SEGA, "-mz80")


def test_an_installed_handler_that_banks_may_call_keeps_their_bank_in_view():
    code = "void add_VBL(void (*)(void)); void main(void) { add_VBL(on); }"
    assert selecting("void on(void) { x = table[x]; wait(); }" + code) == {"common"}


@pytest.mark.parametrize(("folder", "is_trusted"), [("sdk/gb", True), ("include", False)])
def test_only_the_functions_of_an_sdk_are_taken_to_be_in_common_code(folder, is_trusted):
    opening = f'# 1 "{folder}/hw.h"\n{GBDK}\n# 1 "{folder}/draw.h"\nvoid draw(const char *);\n'
    code = '# 1 "test.c"\nvoid f(void) __banked { draw(table); }'
    assert ("must be in common code" in notices(code, opening, "-msm83 -bo2")) != is_trusted


def test_either_string_of_a_conditional_moves_to_common_code():
    code = 'int printf(const char *, ...); void f(void) __banked { printf(x ? "a" : "b", table); }'
    assert len(translate(code, flags="-msm83 -bo2").handoff.common) == 3


def test_a_routine_uses_the_register_bank_of_its_caller():
    code = "void f(void) __using(1) { x = table[x]; }"
    assert written(code, SILABS, "-mmcs51 --codeseg BANK2").count("__using(1)") == 2


def test_a_routine_leaves_a_handler_to_save_the_registers_of_selectors():
    opening = f"{SILABS} extern BANK3 const __code struct big {{ char a[12]; }} big;"
    code = "struct big d; void f(void) __interrupt(1) __using(1) { d = big; }"
    text = written(code, opening, "-mmcs51 --codeseg BANK2")
    assert ("common0" in text, text.count("__using(1)")) == (True, 1)


def test_a_function_with_its_own_register_bank_cannot_call_selectors():
    code = "void f(void) __using(1) { x = table[x]; }"
    [notice] = translate(code, SILABS, "-mmcs51").notices
    assert "f() uses register bank 1 and has to call map3()" in notice.message


@pytest.mark.parametrize(
    ("use", "moves"), [("g((__xdata char *)own)", False), ("x = own[x]", True)]
)
def test_a_local_that_is_pointed_to_stays_in_external_memory(use, moves):
    code = "static void g(__xdata char *p) { *p = 1; }"
    code += f" void f(void) {{ char own[4]; own[x] = table[x]; {use}; }}"
    assert ("f(void)__reentrant" in written(code, SILABS, "-mmcs51 --model-large")) == moves


@pytest.mark.parametrize("name", ["table", "p"])
def test_common_code_whose_constants_are_banked_puts_its_callers_bank_back(name):
    code = f"char f(char i) {{ const char *p = table; return {name}[i]; }}"
    assert selecting(code, flags="-msm83 --constseg CODE_3") == {"common"}


@pytest.mark.parametrize(("opening", "is_said"), [(SEGA, True), (SEGA_UNCOVERING, False)])
def test_a_selector_of_slot_2_has_to_switch_cartridge_ram_off(opening, is_said):
    notices = translate("void main(void) { x = table[saved[0]]; }", opening, "-mz80").notices
    assert any("map3() does not switch off" in each.message for each in notices) == is_said


def test_a_saved_code_bank_goes_on_the_stack():
    assert "voidf(void)__reentrant{" in written("void f(void) { x = table[x]; }", SILABS, "-mmcs51")


def test_a_banked_function_claims_that_it_reads_no_other_bank():
    claims = translate("char f(const char *p) __banked { return *p; }", flags="-msm83 -bo2")
    assert claims.handoff.claims == {"__pcsp_argument_1_of_f_must_not_lead_into_CODE_3": 1}


INSTALLED = (
    "void add_VBL(void (*)(void)); static void on(void) { %s; } void main(void) { add_VBL(on); }"
)
HANDLER = "void on(void) __interrupt(1) { %s; }"


@pytest.mark.parametrize(
    ("code", "opening", "flags", "restore"),
    [
        (HANDLER % "x = table[x]", GBDK, "-msm83", "_current_bank=saved0,"),
        (INSTALLED % "x = table[x]", GBDK, "-msm83", "_current_bank=saved0,"),
        (
            INSTALLED % "saved[x]++",
            SEGA_UNCOVERING,
            "-mz80",
            "SRAM_bank_to_be_mapped_on_slot2=saved0;",
        ),
        (HANDLER % "x = table[x]", SILABS, "-mmcs51", "PSBANK=saved0;"),
        (HANDLER % "return (void)(x = table[x])", SILABS, "-mmcs51", ");PSBANK=saved0;return;"),
    ],
)
def test_a_handler_restores_the_whole_register(code, opening, flags, restore):
    assert restore in written(code, opening, flags)
    assert not notices(code, opening, flags)


@pytest.mark.parametrize(
    ("code", "opening", "remedy"),
    [
        (HANDLER % "saved[x]++", GBDK, "give window 'ram' a `read`"),
        (INSTALLED % "saved[x]++", GBDK, "give window 'ram' a `read`"),
        (HANDLER % "x = table[x]", BARE, "store its bank in _current_bank"),
        (INSTALLED % "x = table[x]", f"char _current_bank; {BARE}", "store its bank in"),
    ],
)
def test_a_handler_that_cannot_restore_gets_a_warning(code, opening, remedy):
    assert re.match(f"warning: interrupt handler .*{remedy}", notices(code, opening))


def test_a_routine_takes_a_dereferenced_function_as_a_pointer():
    code = "extern void (*CODE_3 const start)(void); void f(void) __banked { (*start)(); }"
    assert "(void(*0)(void))" in written(code, flags="-msm83 -bo2")


def test_a_pointer_in_cartridge_ram_gets_the_bank_that_it_is_seen_to_lead_into():
    opening = SEGA_UNCOVERING + "void ram0(void); __addressmod ram0 DATA_0; "
    code = "char *DATA_0 p; void f(void) { p = saved; x = *p; }"
    assert not notices(code, opening, "-mz80")


@pytest.mark.parametrize("kind", ["", "__banked"])
def test_ram_does_not_come_back_with_the_code_bank(kind):
    opening = SILABS + "void r0(void), r1(void); __addressmod r0 D0; __addressmod r1 D1;"
    code = f"D0 __xdata char a; D1 __xdata char b; char g(void) {kind} {{ return table[x] + b; }}"
    code += (
        " static void fill(char *p) { x = g(); *p = x; } void main(void) { fill(&a); fill(&b); }"
    )
    with pytest.raises(SourceError, match="no select is right"):
        translate(code, opening, "-mmcs51")


def test_a_shadow_at_a_fixed_address_is_put_back_if_the_program_reads_it():
    opening = SILABS + "__xdata char __at(9) now; void map3(void) { PSBANK = now = 3; }"
    code = "void f(void) { x = table[x]; } char g(void) { return now; }"
    assert "saved1" in written(code, opening, "-mmcs51")
