"""In the simulator, a managed program makes the same accesses under the same banks."""

import pytest

from tests.passes.managed import programs
from tests.passes.managed.bench import DATA, DEVICES, run

each_device = pytest.mark.parametrize("device", DEVICES.values(), ids=DEVICES)


def before_and_after(device, text, folder, **options):
    before = run(device, text, folder / "stock", managed=False, flags=["-DREFERENCE"], **options)
    after = run(device, text, folder / "managed", managed=True, **options)
    assert after.accesses == before.accesses
    assert len({bank for _, bank, _, _ in after.accesses} - {None}) > 1
    return before, after


@each_device
def test_habits_of_hand_written_code(device, tmp_path):
    before, after = before_and_after(device, (DATA / "by_hand.c").read_text(), tmp_path)
    assert after.selects < before.selects
    assert after.code_bytes < before.code_bytes


@each_device
@pytest.mark.parametrize("seed", range(2))
def test_random_programs_that_select_by_hand(device, seed, tmp_path):
    before, after = before_and_after(device, programs.by_hand(seed, device.pages), tmp_path)
    assert after.code_bytes < before.code_bytes


@each_device
def test_random_programs_without_selects(device, tmp_path):
    before, after = before_and_after(device, programs.without_selects(0, device.pages), tmp_path)
    assert after.selects < before.selects


@pytest.mark.parametrize("name", ["f120", "z80"])
def test_code_without_selects(name, tmp_path):
    text = (DATA / "without_selects.c").read_text()
    before, after = before_and_after(DEVICES[name], text, tmp_path)
    assert after.selects <= before.selects


@pytest.mark.parametrize("name", ["f120", "nuvoton"])
def test_handlers_with_and_without_a_page_stack(name, tmp_path):
    text = (DATA / "handlers.c").read_text()
    _, after = before_and_after(DEVICES[name], text, tmp_path, alone=True)
    assert [(bank, value) for _, bank, _, value in after.accesses[:4]] == [
        (0, 3), (0, 1), (1, 2), (0, 4),
    ]  # fmt: skip


FOLDED = """#include "device.h"
byte u, r;
void f(void) { if ((TMR2L | 1) && (TMR3CF >= 0 ? TMR3CN : TMR4H)) r = 1; }
void g(void) { TMR2L = 1; r = u ? TMR2L : (TMR3CF >= 0 ? TMR3CN : TMR4H); }
void h(void) { TMR3CN = 1; TMR2L = 1; while (TMR3CF >= 0 ? TMR3CN : TMR4H) TMR3CN = 0, TMR2L = 1; }
void k(void) { TMR2L = 1; if (TMR2L && (TMR3CF & 1 ? TMR3CN : TMR3CN)) r = 1; }
void l(void) { TMR2L = 1; r = !u && (TMR3CF >= 0 ? TMR3CN : TMR3CF); }
void m(void) { TMR3CN = 1; if (TMR2L && (u >= 0 ? TMR3CN : TMR3CF) && TMR4H) r = 1; }
void n(void) { again: TMR2L = 1; if (2 & 1 ? ++r < 3 : ++r < 3 && TMR3CN) goto again; }
void run(byte x) { u = x & 0; f(); g(); h(); k(); l(); m(); n(); }
"""


def test_no_select_is_lost_with_a_conditional_that_sdcc_folds(tmp_path):
    after = run(DEVICES["f120"], FOLDED, tmp_path, managed=True)
    pages = {(address, bank) for _, bank, address, _ in after.accesses if bank is not None}
    # The caller probes 0xCD under every page.
    assert {each for each in pages if each[0] != 0xCD} - {(0xC9, 1)} == {(0xCC, 0), (0xC8, 1)}
