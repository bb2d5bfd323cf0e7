"""The verifier of the assembly in managed windows, on text written by hand."""

import pytest

from sdcc_pcsp.verify.asm import check
from tests import translating
from tests.passes.managed.texts import translate
from tests.verify.test_assembly_rules import text

BORROWS = "void probe(void); void f(void) { TMR3CN = 1; RCAP4 = 2; TF3 = 0; }"
SAVE, RESTORE = "mov r7,_SFRPAGE", "mov _SFRPAGE,r7"


def verdict(code, c=BORROWS):
    return check(text(f"_f: | {code} | ret"), translate(c).handoff.facts)


@pytest.mark.parametrize(
    ("page", "access"),
    [(1, "mov _TMR3CN,#1"), (1, "clr _TF3"), (2, "mov ((_RCAP4 >> 8) & 0xFF),#0")],
)
def test_an_access_is_in_view_only_between_the_select_and_the_restore(page, access):
    select = f"mov _SFRPAGE,#{page}"
    assert verdict(f"{SAVE} | {select} | {access} | {RESTORE}") == ([], 1, [])
    assert verdict(f"{SAVE} | {access} | {select} | {RESTORE}").faults
    assert verdict(f"{SAVE} | {select} | {RESTORE} | {access}").faults
    assert verdict(f"{SAVE} | {select} | lcall _probe | {access} | {RESTORE}").faults


def test_the_message_names_both_pages():
    (fault,) = verdict(f"{SAVE} | mov _SFRPAGE,#15 | inc _TMR3CN | {RESTORE}").faults
    assert "'TMR3CN' in f() needs page 0x01, but on some path page 0x0F is" in fault.message


def test_the_page_has_to_be_given_back():
    assert not verdict("push _SFRPAGE | mov _SFRPAGE,#1 | lcall _probe | pop _SFRPAGE").faults
    (fault,) = verdict(f"mov _SFRPAGE,#1 | {SAVE} | {RESTORE}").faults
    assert "f() has to return with its caller's bank, but on some path page 0x01" in fault.message


@pytest.mark.parametrize("odd", ["mov _SFRPAGE,r3", "orl _SFRPAGE,#1", ";inline | ;end-inline"])
def test_a_page_that_is_lost_is_neither_verified_nor_refused(odd):
    assert verdict(f"{odd} | inc _TMR3CN") == ([], 0, [])


@pytest.mark.parametrize(
    ("body", "is_judged"),
    [
        ("SFRPAGE = 1; TMR3CN = 1;", True),
        ("SFRPAGE = 1; TMR3CN = 1; SFRPAGE = 2; TMR3CN = 2;", False),
        ("SFRPAGE = P1; TMR3CN = 1;", False),
    ],
)
def test_selects_by_hand_are_judged_where_the_c_has_the_object_in_view(body, is_judged):
    found = verdict("mov _SFRPAGE,#2 | inc _TMR3CN", f"void f(void) {{ {body} }}")
    assert bool(found.faults) == is_judged


def test_a_handler_starts_on_the_page_of_its_vector():
    c = "void f(void) __interrupt(14) { TMR3CN = 1; }"
    assert verdict("inc _TMR3CN", c) == ([], 1, [])


def test_the_bank_is_saved_through_its_shadow(tmp_path):
    models = translating.model(
        tmp_path,
        'name = "w"\nregisters = ["REG"]\nshadow = "now"\nread = "now"\n'
        'write = "now = {bank}, REG = {bank}"\n[[window.visible]]\nbanks = [1, 3]\nsymbols = ["A"]',
    )
    c = "extern volatile char REG, A; char now; void f(void) { A = 1; }"
    facts = translating.translate(c, opening="", models=models, manage=("w",)).handoff.facts
    save, restore = "ld a,(_now) | ld c,a", "ld a,c | ld (_now),a | ld (_REG),a | ret"

    def faults(first, bank):
        select = f"ld a,#{bank} | ld (_now),a | ld (_REG),a | ld (_A),a"
        order = (save, select) if first else (select, save)
        return len(check(text(" | ".join(("_f:", *order, restore))), facts).faults)

    assert [faults(True, 1), faults(True, 3), faults(True, 2), faults(False, 1)] == [0, 0, 1, 1]
