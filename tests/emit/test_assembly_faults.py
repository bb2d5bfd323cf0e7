import pytest

from sdcc_pcsp.emit.asm.faults import keeping_operands, loses_hl, loses_iy, suspicion


@pytest.mark.parametrize(
    ("code", "lost"),
    [
        ("push hl|pop iy|ld a, -2 (ix)|ld iy, #_x", True),
        ("ld iy, (_p)|ld iy, #_x", True),
        ("push hl|pop iy|ld a, 0 (iy)|ld iy, #_x", False),
        ("push hl|pop iy|jr Z, 00101$|ld iy, #_x", False),
        ("call _f|pop iy|ld iy, #_x", False),
    ],
)
def test_only_a_value_that_is_surely_lost_counts(code, lost):
    assembly = "; Function f\n_f::\n\t" + code.replace("|", "\n\t") + "\n\tret\n"
    assert loses_iy(assembly) == ("f" if lost else None)


@pytest.mark.parametrize(
    ("code", "lost"),
    [
        ("coma|comx|clra|psha|and\t#0x04|ora\t1,s|sta\t1,s", True),
        ("coma|comx|clra|psha|ora\t_x|ora\t1,s|sta\t1,s", True),
        ("clra|psha|txa|and\t#2|ora\t1,s|sta\t1,s|and\t#1|ora\t1,s|sta\t1,s", True),
        ("clra|psha|lda\t_x|and\t#0x04|ora\t1,s|sta\t1,s", False),
    ],
)
def test_an_operand_that_hc08_code_clears_is_reported(code, lost):
    assembly = "; Function f\n_f::\n\t" + code.replace("|", "\n\t") + "\n\trts\n"
    assert ("a byte of a 16-bit & or | in a condition in f()" in str(suspicion(assembly))) == lost


@pytest.mark.parametrize(
    "body",
    [
        "and _of_a|ora 1,s|sta 1,s|txa|and _of_x|ora 1,s|sta 1,s",
        "txa|and _of_x|ora 1,s|sta 1,s|and _of_a|ora 1,s|sta 1,s",
    ],
)
def test_the_byte_in_a_is_used_before_a_is_overwritten(body):
    mended = keeping_operands(f"coma|clra|psha|{body}|pula|tsta".replace("|", "\n"))
    right = "coma|psha|and _of_a|sta 1,s|txa|and _of_x|ora 1,s|sta 1,s|pula|tsta"
    assert mended.split("\n") == right.split("|")


def test_an_operand_that_is_lost_in_hl():
    adding = "ld hl, #_sum\nadd a, (hl)\nld c, a\nld a, {}\ninc hl\nadc a, (hl)\nret"
    code = "; Function f\n_f:\n\t" + adding.replace("\n", "\n\t")
    assert (loses_hl(code.format("h")), loses_hl(code.format("b"))) == ("f", None)


@pytest.mark.parametrize(("first", "second", "swapped"), [("a", "b", True), ("b", "a", False)])
def test_an_address_that_is_stored_high_byte_first(first, second, swapped):
    adding = "ld a, #<(_t)|add a, c|ld b, a|ld a, #>(_t)|adc a, #0x00"
    code = f"; Function f\n_f:|{adding}|ld (hl), {first}|inc hl|ld (hl), {second}|ret"
    assert ("swap an address's bytes" in str(suspicion(code.replace("|", "\n\t")))) == swapped
