import pytest

from sdcc_pcsp.emit.asm.conditions import keeping_operands, may_lose_operands

OF_A, OF_X = "and _of_a|ora 1,s|sta 1,s", "txa|and _of_x|ora 1,s|sta 1,s"
GATHERED = f"psha|and _of_a|sta 1,s|{OF_X}"


def assembly(code):
    return "".join(f"\t{line}\n".replace(" ", "\t") for line in code.split("|")).replace("\t;", ";")


@pytest.mark.parametrize("save", ["", "psha|"])
@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        (f"clra|psha|{OF_A}|{OF_X}", GATHERED),
        (f"txa|psha|{OF_A}|{OF_X}", GATHERED),
        (f"clra|psha|{OF_X}|{OF_A}", GATHERED),
        ("txa|bit _of_x|bne 1$|bit _of_a", "bit _of_a|bne 1$|txa|bit _of_x"),
    ],
)
def test_the_byte_in_a_is_used_before_a_is_overwritten(save, wrong, right):
    assert may_lose_operands(assembly(save + wrong))
    assert keeping_operands(assembly(f"; genAnd|{save}{wrong}")) == assembly(
        f"; genAnd|{save}{right}"
    )


def test_an_operand_whose_low_byte_is_zero_is_left_alone():
    code = assembly(f"tax|clra|; genAnd|psha|{OF_A}|{OF_X}")
    assert keeping_operands(code) == code
