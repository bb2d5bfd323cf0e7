"""The verifier of the assembly, on text written by hand. `|` stands for the end of a line."""

import pytest

from sdcc_pcsp.verify.asm import check, z80
from sdcc_pcsp.verify.asm.reader import read
from tests.translating import translate

USES = "void use(void) { x0 = y0 + a0[c]; x1 = a1[c]; ext(); }"
SELECTS = {"-mz80": "call", "-msm83": "call", "-mhc08": "jsr", "-mmcs51": "lcall"}


def text(code):
    lines = (line.strip() for line in code.split("|"))
    return "\n".join(line if line.endswith(":") else f"\t{line}" for line in lines)


def verdict(code, flags="-mz80", c="void f(void) {}", **options):
    facts = translate(f"{c} {USES}", flags, **options).handoff.facts
    return check(text(f"_f: | {code}"), facts)


def outcome(*arguments, **options):
    found = verdict(*arguments, **options)
    assert not found.unknown
    return "stopped" if found.faults else "passed" if found.tied else "untied"


# Each reaches bank 0, and has its select where it says SELECT.
WAYS = {
    "-mz80": [
        "SELECT | ld a,(_x0+0)",
        "ld hl,#_a0+1 | SELECT | inc (hl)",
        "ld a,#<(_a0) | add a,c | ld e,a | ld a,#>(_a0) | adc a,#0 | ld d,a | SELECT | ld a,(de)",
        "ld de,#_a0 | ld h,#0 | add hl,de | push hl | ld hl,#_a1 | SELECT | pop iy | ld a,1 (iy)",
        "ld de,#_a0 | ld hl,#_a1 | ex de,hl | SELECT | ld a,(hl)",
        "call ___sdcc_enter_ix | push af | ld hl,#_a0 | ex (sp),hl | call _ext | SELECT"
        " | ld l,-2 (ix) | ld h,-1 (ix) | ld a,(hl)",
        "ld hl,#_c | ld de,#_a0 | SELECT | ldir",
        "ld hl,#_x0 | jr Z,00101$ | ld hl,#_y0 | 00101$: | SELECT | ld a,(hl)",
        "SELECT | ret Z | call __mulint | ld a,(_x0)",
        "SELECT | ld hl,#00103$ | add hl,de | jp (hl) | 00103$: | jp 00101$ | jp 00102$"
        " | 00101$: | ret | 00102$: | ld a,(_x0)",
    ],
    "-msm83": [
        "add sp,#-2 | ldhl sp,#0 | ld a,#<(_a0) | ld (hl+),a | ld (hl),#>(_a0) | SELECT"
        " | pop de | ld a,(de)",
    ],
    "-mhc08": [
        "SELECT | inc *_x0",
        "clrh | SELECT | lda (_a0 + 1),x",
        "add #_a0 | sta *(_f_sloc0_1_0 + 1) | clra | adc #>_a0 | sta *_f_sloc0_1_0 | jsr _ext"
        " | SELECT | ldhx *_f_sloc0_1_0 | lda ,x",
        "lda #>_a0 | psha | ldx #_a0 | SELECT | pulh | aix #1 | sta ,x",
        "lda #_a0 | ldx #>_a0 | SELECT | jmp ___memcpy",
    ],
    "-mmcs51": [
        "SELECT | mov a,_x0",
        "mov r0,#_a0 | inc r0 | SELECT | mov a,@r0",
        "mov dptr,#_a0 | SELECT | movc a,@a+dptr",
        "mov r6,#_a0 | mov r7,#(_a0 >> 8) | push ar7 | push ar6 | lcall _ext | SELECT"
        " | pop dpl | pop dph | mov b,#0 | lcall __gptrget",
        "SELECT | jmp @a+dptr | 00103$: | .db 00101$ | .db 00101$>>8 | ret | 00101$: | inc _x0",
    ],
}


@pytest.mark.parametrize(("flags", "code"), [(f, c) for f, each in WAYS.items() for c in each])
def test_an_address_is_followed(flags, code):
    selects = (f"{SELECTS[flags]} _s0", f"{SELECTS[flags]} _s1", "nop")
    found = [outcome(code.replace("SELECT", select), flags) for select in selects]
    assert found == ["passed", "stopped", "stopped"]


@pytest.mark.parametrize(
    "code",
    [
        "ld hl,#_x0 | jr Z,00101$ | ld hl,#_x1 | 00101$: | ld a,(hl)",
        "ld hl,#_x0 | jr Z,00101$ | ld hl,#_c | 00101$: | ld a,(hl)",
        "ld hl,#_a0+2 | ld de,#_a0 | cp a,a | sbc hl,de | add hl,bc | ld a,(hl)",
        "ld hl,#_x0 | call _ext | ld a,(hl)",
        ";inline | ld a,(_x0) | ;end-inline | ret",
    ],
)
def test_what_may_lead_elsewhere_is_not_judged(code):
    assert outcome(code) == "untied"


@pytest.mark.parametrize(
    "between",
    ["call _ext", "call NZ,_s1", "call ___sdcc_call_hl", ";inline | nop | ;end-inline", "rst 8"],
)
def test_what_loses_the_bank(between):
    assert outcome(f"call _s0 | {between} | ld a,(_x0)") == "stopped"


def test_a_function_that_is_trusted_keeps_the_bank():
    assert outcome("call _s0 | call _ext | ld a,(_x0)", keeps_bank=("ext",)) == "passed"


def test_a_select_at_the_end_of_a_loop_reaches_its_top():
    assert outcome("call _s0 | 00101$: | ld a,(_x0) | call _s1 | djnz 00101$") == "stopped"


@pytest.mark.parametrize(("branch", "expected"), [("Z", "passed"), ("NZ", "stopped")])
def test_a_condition_that_is_kept_in_a_register(branch, expected):
    code = "ld c,#0 | jr Z,00101$ | call _s0 | ld c,#1 | 00101$: | ld a,c | or a,a"
    assert outcome(f"{code} | ret {branch} | ld a,(_x0)") == expected


def test_banks_pass_into_static_functions_and_out_of_any():
    code = "call _s0 | call _g | ld a,(_x1) | ret | _g: | ld a,(_x0) | jp _s1"
    private = "static void g(void) {} void f(void) { g(); }"
    assert outcome(code, c=private) == "passed"
    assert outcome(code.replace("call _s0", "call _s2"), c=private) == "stopped"
    assert outcome(code.replace("jp _s1", "ret"), c=private) == "stopped"
    assert outcome(code, c=private.removeprefix("static")) == "stopped"


def test_nothing_follows_a_call_that_does_not_return():
    code = "call _s0 | jr Z,00101$ | call _die | 00101$: | ld a,(_x0)"
    assert outcome(code, c="_Noreturn void die(void); void f(void) { die(); }") == "passed"
    assert outcome(code, c="void die(void); void f(void) { die(); }") == "stopped"


@pytest.mark.parametrize(
    ("stores", "expected"),
    [
        ("ld hl,#0x7000 | ld (hl),#4", "passed"),
        ("ld hl,#0x7000 | ld (hl),#5", "stopped"),
        ("ld hl,#0x7001 | ld (hl),#4", "stopped"),
        ("ld hl,#0x7000", "stopped"),
        ("ld hl,#0x7000 | ld (hl),#4 | ld (hl),c", "stopped"),
    ],
)
def test_an_inlined_select_has_to_make_its_store(stores, expected):
    c = "void s0(void) { *(volatile char *)0x7000 = 4; } void f(void) {}"
    assert outcome(f"; inlined s0() | {stores} | ld a,(_x0)", c=c) == expected


@pytest.mark.parametrize(
    ("c", "code"),
    [
        ("void f(char n, b0 char *p) {}", "ld a,(de)"),
        ("void f(b0 char *p) __sdcccall(0) {}", "pop de | pop hl | ld a,(hl)"),
        ("b0 char *g(void); void f(void) { g(); }", "call _g | SELECT | ld a,(de)"),
        ("b0 char *p[2]; void f(void) {}", "ld hl,(_p+2) | ld a,(hl)"),
        (
            "struct s { b1 char *p; b0 char *q; }; void f(struct s *s) {}",
            "inc hl | inc hl | ld c,(hl) | inc hl | ld b,(hl) | ld a,(bc)",
        ),
    ],
)
def test_the_type_of_a_pointer_ties_an_access(c, code):
    code = code if "SELECT" in code else f"SELECT | {code}"
    assert outcome(code.replace("SELECT", "call _s0"), c=c) == "passed"
    assert outcome(code.replace("SELECT", "call _s1"), c=c) == "stopped"


@pytest.mark.parametrize(
    ("body", "code", "otherwise"),
    [
        ("c = *p;", "ld a,(hl)", "stopped"),
        ("while (*p) p++;", "inc hl | ld a,(hl)", "stopped"),
        ("c = *p; p = a1; c = *p;", "ld a,(hl)", "untied"),
        ("char *q = p + 1; c = *q;", "ld a,(hl)", "stopped"),
        ("static char *q; c = *p; q = p; q = a1; c = *q;", "ld a,(hl)", "untied"),
        ("static char *t[2]; t[c] = p; c = *t[1];", "ld hl,(_g_t_1_1) | ld a,(hl)", "stopped"),
        ("take(p);", "call _take", "stopped"),
        ("take(p); take(a1);", "ld hl,(_c) | call _take", "untied"),
        ("take(p); take(a1);", "ld hl,#_a0 | call _take", "stopped"),
        ("take(a0); take(a1); take(&c);", "ld hl,#_a0 | call _take", "stopped"),
        ("take(a0); take(a1); take(&c);", "ld hl,#_c | call _take", "untied"),
        ("extern char *q; take(a0); take(q);", "ld hl,#_a0 | call _take", "untied"),
    ],
)
def test_a_plain_pointer_is_tied_if_it_serves_one_bank(body, code, otherwise):
    c = f"void take(char *); static void g(char *p) {{ x2 = 0; {body} }} void f(void) {{ g(a0); }}"
    assert outcome(f"jp _g | _g: | call _s0 | {code}", c=c) != "stopped"
    assert outcome(f"jp _g | _g: | call _s1 | {code}", c=c) == otherwise


@pytest.mark.parametrize(
    ("body", "otherwise"),
    [
        ("c = *s.at;", "stopped"),
        ("char *q = s.at; c = *q;", "stopped"),
        ("c = *s.at; t.at = a1; c = *t.at;", "untied"),
        ("char **q = &s.at; c = *s.at; c = **q;", "untied"),
    ],
)
def test_a_member_is_tied_if_it_serves_one_bank(body, otherwise):
    c = (
        "static struct { char n, *at; } s, t; void aim(void) { s.at = a0; }"
        f" void f(void) {{ {body} }}"
    )
    code = "call {} | ld hl,(_s+1) | ld a,(hl)"
    assert outcome(code.format("_s0"), c=c) != "stopped"
    assert outcome(code.format("_s1"), c=c) == otherwise


@pytest.mark.parametrize(
    ("body", "between", "otherwise"),
    [
        ("char *p; aim(&p); ext(); c = *p;", "call _ext", "stopped"),
        ("char *p; aim(&p); c = *p;", "pop bc | push de", "untied"),
        ("{ char *p; aim(&p); c = *p; }", "nop", "untied"),
        ("char *p, *q; aim(&p); aim(&q); c = *p; q = a1; c = *q;", "nop", "untied"),
    ],
)
def test_a_pointer_in_the_frame_is_found_by_the_call_that_sets_it(body, between, otherwise):
    c = f"static void aim(char **p) {{ *p = a0; }} void f(void) {{ {body} }}"
    code = (
        f"push af | ld hl,#0 | add hl,sp | call _aim | {between} | call {{}} | pop hl | ld a,(hl)"
    )
    assert outcome(code.format("_s0"), c=c) != "stopped"
    assert outcome(code.format("_s1"), c=c) == otherwise


def test_an_address_in_the_frame_is_one_byte_on_mcs51():
    c = (
        "static void aim(char **p) { *p = a0; }"
        " void f(void) __reentrant { char *p; aim(&p); c = *p; }"
    )
    code = (
        "mov _bp,sp | inc sp | mov dpl,sp | inc sp | inc sp | mov dph,#0 | lcall _aim | lcall {}"
        " | pop b | pop dph | pop dpl | lcall __gptrget"
    )
    assert [outcome(code.format(s), "-mmcs51", c) for s in ("_s0", "_s1")] == ["passed", "stopped"]


def test_a_pointer_in_memory_has_its_high_byte_first_on_hc08():
    c, code = "b0 char *p; void f(void) {}", "jsr {} | lda _p | psha | pulh | ldx (_p + 1) | lda ,x"
    assert [outcome(code.format(s), "-mhc08", c) for s in ("_s0", "_s1")] == ["passed", "stopped"]


@pytest.mark.parametrize(
    ("body", "otherwise"), [("return p + 1;", "stopped"), ("p = &c; return p;", "untied")]
)
def test_a_helper_returns_into_its_argument(body, otherwise):
    c = f"static char *g(char *p) {{ {body} }} void f(void) {{ c = *g(a0); c = *g(a1); }}"
    assert outcome("ld hl,#_a0 | call _g | call _s1 | ld a,(de)", c=c) == otherwise


@pytest.mark.parametrize(
    ("body", "name", "moved"),
    [
        ("x0 = 1; t = now; ext(); map(t);", "_ext", True),
        ("x0 = 1; t = now; x1 = 1; map(t);", "_s1", True),
        ("x0 = 1; t = now; ext(); map(t);", "_s0", False),
        ("x0 = 1; if (c) ext(); t = now; map(t);", "_ext", False),
        ("x0 = 1; t = now; hook(); map(now);", "_ext", False),
        ("x0 = 1; t = now; ext(); map(get());", "_ext", False),
        ("char *p = &now; x0 = 1; t = now; ext(); map(*p);", "_ext", False),
    ],
)
def test_a_shadow_is_read_after_the_call_that_it_follows_in_c(body, name, moved):
    c = (
        "extern char now; void map(char), (*hook)(void);"
        f" static inline char get(void) {{ return now; }} void f(void) {{ char t; {body} }}"
    )
    faults = verdict(f"call {name} | ld a,(_now)", c=c).faults
    assert [f"past the call of {name[1:]}()" in each.message for each in faults] == [True] * moved


def test_a_search_returns_into_what_it_searched():
    c = "char *strchr(const char *, char); void f(void) { c = *strchr(a0, 1); }"
    code = "call _s0 | ld hl,#_a0 | call _strchr | call {} | ld a,(de)"
    assert [outcome(code.format(s), c=c) for s in ("_s0", "_s1")] == ["passed", "stopped"]


@pytest.mark.parametrize(
    ("promise", "right", "wrong"),
    [
        ({"keeps": ("default",)}, "ret", "call _s0 | ret"),
        ({"leaves": ("s1",)}, "call _s1 | ret Z | ret", "ret Z | call _s1 | ret"),
    ],
)
def test_what_other_files_rely_on_is_verified(promise, right, wrong):
    facts = translate(f"void f(void) {{}} {USES}").handoff.facts
    facts = facts._replace(bodies={"_f": facts.bodies["_f"]._replace(**promise)})
    assert not check(text(f"_f: | {right}"), facts).faults
    (fault,) = check(text(f"_f: | {wrong}"), facts).faults
    assert fault.message.startswith("f() has to return with")


def test_a_slot_that_a_callee_can_reach_is_forgotten():
    code = "ld hl,#_a0 | push hl | ld hl,#0 | add hl,sp | call _ext | pop hl | ld a,(hl)"
    assert outcome(code) == "stopped"
    assert outcome(code, c="void f(void) { char *p, **q = &p; }") == "untied"


@pytest.mark.parametrize(
    "body",
    [
        "char *p = (char *)&y0; c = *p;",
        "void take(b1 char *); char *p = &y0; take((b1 char *)p); c = *p;",
    ],
)
def test_an_address_that_becomes_plain_still_means_its_object(body):
    assert outcome("call _s1 | ld a,(_y0)", c=f"void f(void) {{ {body} }}") == "stopped"


@pytest.mark.parametrize(
    "body",
    [
        "char *p = (char *)&y0; s1(); c = *p;",
        "c = *(b1 char *)&y0;",
        "extern char *q; c = q[(unsigned)&y0];",
        "unsigned n = (unsigned)&y0; c = *(b1 char *)n;",
        "union { b0 char *p; b1 char *q; } u; u.p = &y0; c = *u.q;",
    ],
)
def test_an_exempt_function_is_judged_on_the_objects_that_it_only_names(body):
    c = f"void f(void) {{ {body} x0 = 1; }}"
    assert outcome("call _s1 | ld a,(_y0)", c=c) == "untied"
    assert outcome("call _s1 | ld hl,#_x0 | ld (hl),a", c=c) == "stopped"


@pytest.mark.parametrize("flags", SELECTS)
@pytest.mark.parametrize("odd", ["frob a,#1", "ld", "ld jk,hl,1", "mov", "add", "lda 1,y", "jz"])
def test_an_unknown_instruction_makes_the_registers_unknown(flags, odd):
    fill, use = {"-mhc08": ("ldhx #_x0", "lda ,x"), "-mmcs51": ("mov r0,#_x0", "inc @r0")}.get(
        flags, ("ld hl,#_x0", "ld a,(hl)")
    )
    assert verdict(f"{fill} | {use}", flags).faults
    found = verdict(f"{fill} | {odd} | {use}", flags)
    assert found.unknown and not found.faults


def test_the_reader_keeps_areas_and_scopes_apart():
    code = (
        '.area A | _f: | 1$: | nop | .area B | _t: | .ascii "a;b" | _g: | 1$: | jr 1$'
        " | .area A (REL) | ret"
    )
    program = read(text(code), z80.decode)
    functions = dict(program.functions())
    assert list(functions) == ["_f", "_g"]
    assert functions["_f"].following.mnemonic == "ret"
    assert program.labels[functions["_g"].control.target] is functions["_g"]
