"""Reads bank models. docs/bank-models.md describes the format."""

import os
import re
from functools import cache

from sdcc_pcsp.errors import PcspError
from sdcc_pcsp.reading import check_version, parse_toml, read_text
from sdcc_pcsp.target.tables import ModelTable
from sdcc_pcsp.target.windows import (
    CODE,
    CONSTANTS,
    DATA,
    KEEPS,
    STACK,
    Group,
    Model,
    UnlockStore,
    Window,
)

VERSION = 1
# Where two of these describe one register or one window, the earlier is the more specific.
SHIPPED = (
    *("c8051f12x", "sfrpage", "sfrpage-no-stack", "n76e003", "silabs-psbank", "psbank"),
    *("hcs08", "gameboy", "master-system", "msx", "sdcc-banks"),
)
_FOLDER = os.path.join(os.path.dirname(__file__), "devices")
_NUMBER = r"(0[xX][0-9a-fA-F]{1,8}|[1-9]\d{0,8}|0)"
_RANGE = re.compile(rf"{_NUMBER} *- *{_NUMBER}")
_STORE = re.compile(rf"(\w+) *= *{_NUMBER};?")


def path_of(name: str) -> str:
    """The file of a model that is named by its path, or by the name of a shipped one."""
    if name.lower() in SHIPPED:
        return os.path.join(_FOLDER, f"{name.lower()}.toml")
    if os.path.dirname(name) or "." in name or os.path.exists(name):
        return name
    raise PcspError(f"no model is named {name}; give a file, or one of {', '.join(SHIPPED)}")


@cache
def shipped_model(name: str) -> Model:
    return load_model(name)


def load_model(name: str) -> Model:
    path = path_of(name)
    text = read_text(path)
    table = ModelTable(parse_toml(text, path), path, text.split("\n"))
    check_version(table.values.get("version"), VERSION, path)
    table.only(("version", "description", "detect", "window"))
    detect = table.table("detect")
    detect.only(("ports", "declares"))
    declares = tuple(tuple(names.split()) for names in detect.items("declares", str))
    windows: dict[str, Window] = {}
    for entry in table.tables("window"):
        window = _window(entry)
        if windows.setdefault(window.name, window) is not window:
            raise entry.error("name", f"two windows are named `{window.name}`")
    description, ports = table.text("description"), detect.items("ports", str)
    return Model(name, description, tuple(windows.values()), ports, declares)


def _window(table: ModelTable) -> Window:
    table.only(Window._fields)
    registers, shadow = table.items("registers", str, int), table.text("shadow")
    select = table.items("select", str, int) or [each for each in registers if each != shadow]
    mask = table.number("mask")
    window = Window(
        table.text("name"),
        table.items("spaces", str),
        registers,
        table.text("read"),
        table.text("write"),
        select=tuple(_place(table, each) for each in select),
        functions=table.items("functions", str),
        unlock=tuple(_store(table, each) for each in table.items("unlock", str)),
        shadow=shadow,
        mask=0xFF if mask is None else mask,
        reset=table.number("reset"),
        undefined=table.items("undefined", int),
        holds=table.items("holds", str),
        areas=table.items("areas", str),
        common=table.items("common", int),
        automatic=table.number("automatic"),
        interrupt=table.text("interrupt") or KEEPS,
        interrupt_enable=table.text("interrupt_enable"),
        installers=table.items("installers", str),
        stack_control=table.items("stack_control", str),
        vectors=_vectors(table.table("vectors")),
        header=table.switch("header"),
        visible=tuple(map(_group, table.tables("visible"))),
        hidden=tuple(map(_group, table.tables("hidden"))),
        overlaps=table.text("overlaps"),
    )
    _require_sense(window, table)
    names_areas = window.areas or any(group.areas for group in window.visible)
    return window._replace(holds=window.holds or ((CODE, CONSTANTS) if names_areas else ()))


def _require_sense(window: Window, table: ModelTable) -> None:
    if not window.name:
        raise table.error("window", "a window needs a `name`")
    if window.write and "{bank}" not in window.write:
        raise table.error("write", "`write` must say where the bank goes, as {bank}")
    if any(area.count("{bank}") != 1 for area in window.areas):
        raise table.error("areas", "each of `areas` must say where the number goes, as {bank}")
    field = window.mask >> window.shift if window.mask else 0
    if not field or field & (field + 1) or window.mask > 0xFFFF:
        raise table.error("mask", "`mask` takes one run of bits, such as 0x30, up to 0xFFFF")
    if window.interrupt not in (KEEPS, STACK):
        raise table.error("interrupt", f'`interrupt` takes "{KEEPS}" or "{STACK}"')
    if set(window.holds) - {CODE, CONSTANTS, DATA}:
        raise table.error("holds", f'`holds` takes "{CODE}", "{CONSTANTS}" and "{DATA}"')
    banks = [bank for group in (*window.visible, *window.hidden) for bank in group.banks]
    for key, bank in [("reset", window.reset or 0), *(("banks", bank) for bank in banks)]:
        if not 0 <= bank <= field:
            raise table.error(key, f"bank {bank} does not fit the mask {window.mask:#x}")


def _place(table: ModelTable, written: int | str) -> str | range:
    if isinstance(written, int):
        return range(written, written + 1)
    if match := _RANGE.fullmatch(written):
        return range(int(match[1], 0), int(match[2], 0) + 1)
    if not written or written[0].isdigit():
        key = "select" if "select" in table.values else "registers"
        raise table.error(
            key, f'expected a name, a number without quotes, or "0x20-0x2F", not "{written}"'
        )
    return written


def _store(table: ModelTable, written: str) -> UnlockStore:
    if not (match := _STORE.fullmatch(written)):
        raise table.error("unlock", f'expected a store such as "TA = 0xAA", not "{written}"')
    return UnlockStore(match[1], int(match[2], 0))


def _vectors(table: ModelTable) -> tuple[tuple[int, int | str], ...]:
    for number, bank in table.values.items():
        if not re.fullmatch("[0-9]{1,4}", number) or type(bank) not in (int, str):
            raise table.error(number, "`vectors` maps an interrupt's number to a bank or a symbol")
    return tuple((int(number), bank) for number, bank in table.values.items())


def _group(table: ModelTable) -> Group:
    table.only(Group._fields)
    group = Group(table.items("banks", int), table.items("symbols", str), table.items("areas", str))
    if not group.banks:
        raise table.error("banks", "a group needs its `banks`")
    return group
