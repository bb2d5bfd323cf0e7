"""Interrupt handlers that switch banks."""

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
