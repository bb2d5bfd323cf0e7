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
