"""The opt-in, the warnings and refusals, and the verifier's part."""

import json
import subprocess
import sys

import pytest

from scripts.rig.commands import BuildError, call
from sdcc_pcsp.emit.placements import to_json
from sdcc_pcsp.errors import PcspError
from sdcc_pcsp.passes.managed import requirements, semantics
from sdcc_pcsp.passes.managed.bank_state import ENTRY, BankStates
from sdcc_pcsp.passes.managed.semantics import Borrowing
from sdcc_pcsp.settings import EVERY, load_settings
from sdcc_pcsp.target.managed_window import ManagedWindow
from tests.passes.managed.bench import DATA
from tests.passes.managed.texts import managed, squeezed, translate, warnings

OURS = (sys.executable, "-m", "sdcc_pcsp")
REPEAT = "void f(void) { SFRPAGE = 1; TF3 = 1; SFRPAGE = 1; TF3 = 0; }"


@pytest.mark.parametrize(
    ("flags", "environ", "windows"),
    [
        ([], {}, ()),
        (["--pcsp-manage"], {}, (EVERY,)),
        (["--pcsp-manage=sfr,ram"], {}, ("sfr", "ram")),
        ([], {"SDCC_PCSP_MANAGE": "1"}, (EVERY,)),
        (["--pcsp-manage=off"], {"SDCC_PCSP_MANAGE": "sfr"}, ()),
    ],
)
def test_the_setting(flags, environ, windows):
    assert load_settings(flags, environ=environ).manage == windows


@pytest.mark.parametrize("flags", [[], ["--pcsp-manage=ram"]])
def test_selects_are_not_changed_unless_their_window_is_named(flags):
    assert managed(REPEAT, flags=flags) == squeezed(REPEAT)
    assert managed(REPEAT, flags=["--pcsp-manage=sfr"]).count("SFRPAGE") == 1


def test_the_package_is_not_imported_without_the_opt_in():
    code = "import sys, sdcc_pcsp.pipeline; sys.exit('sdcc_pcsp.passes.managed' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_an_access_under_a_wrong_page_stays_there():
    code = "void f(void) {\n SFRPAGE = 1;\n SFRPAGE = 1; TMR2CN = 1; }"
    [(line, message)] = warnings(code)
    assert line == 3
    assert "'TMR2CN' is not in view under page 0x01" in message
    assert managed(code) == "voidf(void){SFRPAGE=1;TMR2CN=1;}"


@pytest.mark.parametrize(
    ("device", "code", "words"),
    [
        ("f120", "void g(void) { TF2 = 1; } void f(void) { SFRPAGE = 1; g(); }", "reaches TF3"),
        ("f120", "void g(void) { P4 = 1; } void f(byte p) { SFRPAGE = p; g(); }", "may reach"),
        ("z80", "volatile byte *f(void) { return &A1; }", "the address of 'A1'"),
        ("z80", "volatile byte *const table[] = {0, &A1};", "the address of 'A1'"),
        ("z80", "static struct { volatile byte *p; } s = {&A1}; byte f() { return *s.p; }", "'A1'"),
        ("z80", "byte f(void) { static volatile byte *p = &A1 + 1; return *p; }", "'A1'"),
        ("z80", "static volatile byte *p = &A1; volatile byte **q = &p;", "the address of 'A1'"),
        (
            "f120",
            "void g(byte a, byte b) { TMR3CN = a + b; } void f(void) { g(1, 2); }"
            " void h(void) __interrupt(14) { g(1, 2); }",
            "a handler shares it",
        ),
        (
            "z80",
            "void f(void) { A1 = 1; }"
            " void h(void) __interrupt { byte s = MAPPER; A0 = 1; MAPPER = 0; MAPPER = s; }",
            "this handler uses 'A0' before it selects",
        ),
        (
            "z80",
            "static void g(void) { byte s = MAPPER; A0 = 1; MAPPER = 0; MAPPER = s; }"
            " void f(void) { A1 = 1; } void h(void) __interrupt { g(); }",
            "g(), which a handler calls, uses 'A0' before it selects",
        ),
        (
            "z80",
            "void f(void) { A1 = 1; } void h(void) __interrupt { MAPPER = 0; A0 = 1; }",
            "this handler returns under page 0x00",
        ),
    ],
)
def test_warnings(device, code, words):
    [(_, message)] = warnings(code, device)
    assert words in message


@pytest.mark.parametrize(("register", "is_said"), [("LATCH", True), ("P1", False)])
def test_a_selector_that_uses_a_register_of_no_known_page(register, is_said):
    code = f"__sfr __at(0xc9) LATCH; static void s(void) {{ {register} = 1; }} __addressmod s ram;"
    code += " ram __xdata byte log; void f(void) { log = TMR3L; }"
    assert any("a selector may run under any page" in m for _, m in warnings(code)) == is_said


def test_the_saved_bank_outlives_a_longjmp():
    code = "int setjmp(char *); char b[9]; void f(void) { A1 = 0; if (setjmp(b)) A1 = 1; }"
    assert "volatileunsignedcharentered" in managed(code, "z80")


def test_a_table_that_only_hand_selecting_code_uses_draws_no_warning():
    code = "static volatile byte *const t[] = {&A1}; byte f(void) { MAPPER = 1; return *t[0]; }"
    assert not warnings(code, "z80")


@pytest.mark.parametrize(
    ("device", "code", "flag", "words"),
    [
        ("f120", REPEAT, "=sfrs", "no model has a window sfrs"),
        ("f120", "void f(byte SFRPAGE) { P4 = SFRPAGE; }", "", "program.c:1: f.. needs selects"),
        ("f120", "void f(void) __naked { P4 = 1; }", "", "it is __naked"),
        ("f120", "void f(void) { byte a[] = {[1] = P4, [0] = TF2}; }", "", "no set order"),
        ("nuvoton", "void f(void) { TA = 0xAA; TA = 0x55; PWM4H = RL3; }", "", "timed access"),
        ("z80", "void s(void); __addressmod s far; void f(void) { A1 = 1; }", "=ram", "'far'"),
    ],
)
def test_refusals(device, code, flag, words):
    with pytest.raises(PcspError, match=words):
        translate(code, device, [f"--pcsp-manage{flag}"])


def test_a_bank_that_cannot_be_read_cannot_be_given_back(tmp_path):
    model = tmp_path / "blind.toml"
    model.write_text((DATA / "mapper.toml").read_text().replace('read = "MAPPER"', ""))
    options = {"port": "z80", "flags": ["--pcsp-manage", f"--pcsp-model={model}"]}
    code = "volatile char __at(0x7000) MAPPER; extern volatile char A1; void g(void) { A1 = 1; }"
    assert "cannot keep its caller's bank" in warnings(code, **options)[0][1]
    callee = "void ext(void); static char h(void) { ext(); MAPPER = 1; return A1; }"
    [_, (_, message)] = warnings(f"{code} {callee} void f(void) {{ A1 = 2; h(); }}", **options)
    assert message.startswith("f() cannot keep")
    with pytest.raises(PcspError, match=r"g\(\) would change the bank here"):
        translate(f"{code} void f(void) {{ MAPPER = 1; g(); }}", **options)


def test_past_the_table_limit_selects_stay_and_new_code_is_refused():
    flags = ["--pcsp-manage", "--pcsp-table-limit=1"]
    code = "void f(byte x) { while (x--) { SFRPAGE = 1; TF3 = 1; } SFRPAGE = 0; }"
    assert managed(code, flags=flags) == squeezed(code)
    with pytest.raises(PcspError, match="raise table_limit"):
        translate("void f(byte x) { while (x--) TF3 = 1; }", flags=flags)


@pytest.mark.parametrize(
    ("device", "code", "owner", "name", "mistake"),
    [
        ("f120", "if (x) SFRPAGE = 1; probe();", requirements, "_pin", lambda function: None),
        (
            "f120",
            "SFRPAGE = 1; probe(); SFRPAGE = 1; TF3 = 1;",
            BankStates,
            "left_by",
            lambda *_: ENTRY,
        ),
        ("f120", "SFRPAGE = 1; probe(); SFRPAGE = 2;", BankStates, "observes", lambda *_: False),
        ("f120", "TF3 = 1;", ManagedWindow, "banks_showing", lambda *_: [2]),
        ("f120", "TMR3CN = TMR4CN;", Borrowing, "needs", lambda *_: ()),
        ("z80", "MAPPER = 0; while (--x) {} MAPPER = 1;", semantics, "_interrupted", lambda *_: ()),
        ("z80", "MAPPER = 0; while (--x) {} MAPPER = 1;", semantics, "_interrupted", lambda *_: ()),
    ],
)
def test_the_verifier_sees_a_mistake_in_any_stage(monkeypatch, device, code, owner, name, mistake):
    code = f"void f(byte x) {{ {code} }}"
    translate(code, device)
    monkeypatch.setattr(owner, name, mistake)
    with pytest.raises(PcspError, match="the verifier rejects"):
        translate(code, device)


def test_place_explain_and_replay(tmp_path):
    (tmp_path / "a.c").write_text(f"#include <C8051F120.h>\n{REPEAT}\nvoid g(void) {{ P4 = 1; }}\n")
    common = ("--pcsp-manage", "a.c")
    assert "select sfr:0x0F for 'P4'" in call([*OURS, "explain", *common], tmp_path)
    saved = json.loads(call([*OURS, "place", "--format", "json", *common], tmp_path))
    assert [len(function["selects"]) for function in saved["functions"]] == [1, 2]
    replay = [*OURS, "-S", *common, "--pcsp-placements=a.json"]
    (tmp_path / "a.json").write_text(json.dumps(saved))
    call(replay, tmp_path)
    assert (tmp_path / "a.asm").read_text().count("mov\t_SFRPAGE,") == 3
    saved["functions"][1]["selects"].pop()
    (tmp_path / "a.json").write_text(json.dumps(saved))
    with pytest.raises(BuildError, match=r"a\.json are wrong"):
        call(replay, tmp_path)


def test_a_select_after_a_result_with_branches_is_replayed_there(tmp_path):
    code, path = "byte f(byte x) { return x ? TMR3CN : TMR4CN; }", tmp_path / "a.json"
    path.write_text(to_json(translate(code).placement, "mcs51", "size"))
    assert managed(code, flags=["--pcsp-manage", f"--pcsp-placements={path}"]) == managed(code)


def test_placements_with_arguments_split_from_the_right_are_replayed(tmp_path):
    code, path = (
        "void g(byte a, byte b) {} void f(void) { g(TMR3CN, TMR4CN); }",
        tmp_path / "a.json",
    )
    saved = json.loads(to_json(translate(code).placement, "mcs51", "size"))
    saved["functions"][0]["selects"] = [
        {"bank": "sfr:0x02", "site": "before 6-12 load 10-10 held"},
        {"bank": "sfr:0x01", "site": "before 6-12 call 6-11"},
        {"bank": "sfr:held", "site": "after 5-13"},
    ]
    path.write_text(json.dumps(saved))
    replayed = managed(code, flags=["--pcsp-manage", f"--pcsp-placements={path}"])
    assert "SFRPAGE=2;t0_0=TMR4CN;SFRPAGE=1;g(TMR3CN,t0_0);" in replayed
