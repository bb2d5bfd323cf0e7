import pytest

from sdcc_pcsp.emit.asm.faults import loses_hl, loses_iy, suspicion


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


def test_an_operand_that_is_lost_in_hl():
    adding = "ld hl, #_sum\nadd a, (hl)\nld c, a\nld a, {}\ninc hl\nadc a, (hl)\nret"
    code = "; Function f\n_f:\n\t" + adding.replace("\n", "\n\t")
    assert (loses_hl(code.format("h")), loses_hl(code.format("b"))) == ("f", None)


@pytest.mark.parametrize(("first", "second", "swapped"), [("a", "b", True), ("b", "a", False)])
def test_an_address_that_is_stored_high_byte_first(first, second, swapped):
    adding = "ld a, #<(_t)|add a, c|ld b, a|ld a, #>(_t)|adc a, #0x00"
    code = f"; Function f\n_f:|{adding}|ld (hl), {first}|inc hl|ld (hl), {second}|ret"
    assert ("swap an address's bytes" in str(suspicion(code.replace("|", "\n\t")))) == swapped
