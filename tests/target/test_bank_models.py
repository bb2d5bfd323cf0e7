import tomllib
from pathlib import Path

import pytest

from sdcc_pcsp.errors import PcspError
from sdcc_pcsp.target.drafting import draft
from sdcc_pcsp.target.headers import page_map
from sdcc_pcsp.target.loading import SHIPPED, load_model, path_of
from sdcc_pcsp.target.windows import Group, Window

DATA = Path(__file__).parents[2] / "testdata"
EVERY_KEY = DATA / "formats/v1/model-every-key.toml"


def test_the_sample_of_version_1_has_every_key_of_its_release():
    windows = tomllib.loads(EVERY_KEY.read_text())["window"]
    assert {key for window in windows for key in window} == {*Window._fields} - {"overlaps"}
    registers, code, ram = load_model(str(EVERY_KEY)).windows
    assert (registers.shift, dict(registers.vectors)) == (4, {1: 2, 4: "UART"})
    assert code.select == ("MAP", range(0x7000, 0x8000))
    assert (code.bank_of_area("ROM12"), code.bank_of_area("ROMA")) == (12, None)
    assert ram.shows("bank2")


def test_every_shipped_file_is_listed_and_names_its_sources():
    files = Path(path_of(SHIPPED[0])).parent.glob("*.toml")
    assert {file.stem: file.read_text()[:8] for file in files} == dict.fromkeys(SHIPPED, "# Source")
    assert all(load_model(name).windows and load_model(name).ports for name in SHIPPED)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_as_windows_saves_it(encoding, tmp_path):
    path = tmp_path / "model.toml"
    path.write_text(EVERY_KEY.read_text(), encoding, newline="\r\n")
    assert load_model(str(path)).windows == load_model(str(EVERY_KEY)).windows


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("rest = 0", "did you mean `reset`"),
        ('reset = "0"', "whole number"),
        ("reset = 256", "does not fit"),
        ("mask = 0x11", "one run of bits"),
        ('registers = ["0x2000"]', "without quotes"),
        ('unlock = ["TA"]', "expected a store"),
        ('areas = ["BANK"]', "{bank}"),
        ('write = "X = 1"', "{bank}"),
        ('holds = ["rom"]', '"code"'),
        ('interrupt = "saves"', '"stack"'),
        ('spaces = "bank"', "list of strings"),
        ('name = "first"', "two windows"),
    ],
)
def test_a_mistake_is_named_with_its_line(line, words, tmp_path):
    path, name = tmp_path / "model.toml", "" if "name" in line else 'name = "second"'
    first = '[[window]]\nname = "first"\nreset = 1'
    path.write_text(f"version = 1\n{first}\n[[window]]\n{line}\n{name}\n")
    with pytest.raises(PcspError) as caught:
        load_model(str(path))
    assert words in caught.value.message
    assert caught.value.location.line == 6


def test_an_unknown_name_lists_the_shipped_models():
    with pytest.raises(PcspError, match="gameboy"):
        load_model("gamebot")


def test_a_draft_has_bits_words_and_several_pages(tmp_path):
    path = tmp_path / "draft.toml"
    path.write_text(draft(str(DATA / "check/device.h")))
    (window,) = load_model(str(path)).windows
    assert window.select == ("SFRPAGE",)
    assert window.visible == (
        Group((0,), ("TIMER", "RUN", "COUNT", "OVERFLOW")),
        Group((1, 15), ("PORT", "PIN7")),
        Group((2,), ("DRIVE",)),
    )


def test_a_header_that_pages_the_cpu_shows_only_what_is_hidden():
    text = "// Page 0\nsfr ACC = 0xE0;\nsfr A = 0x91;\n// Page F\nsfr B = 0x91;\nsfr C = 0x92;\n"
    assert page_map(text)[:2] == ((), (Group((0,), ("B",)), Group((15,), ("A",))))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (b"int x;", "no special function register"),
        (b"sfr A = 0x91; // \xb5s", "no comment puts"),
        (b"/* Page 1 */\nsfr A = 0x91;", "--register"),
    ],
)
def test_a_header_that_cannot_be_drafted(text, words, tmp_path):
    (tmp_path / "a.h").write_bytes(text)
    with pytest.raises(PcspError, match=words):
        draft(str(tmp_path / "a.h"))
