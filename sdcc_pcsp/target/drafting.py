"""Writes a first model from a vendor's header."""

import json
import os
import textwrap

from sdcc_pcsp.errors import Location, PcspError
from sdcc_pcsp.target.headers import page_map, read_header
from sdcc_pcsp.target.loading import VERSION
from sdcc_pcsp.target.windows import KEEPS, STACK, Group

_SELECTS = ("SFRPAGE", "SFRS", "SFRPI", "SFRPG", "SFR_PAGE", "SFRP", "PAGE")
_SIGNS_OF_A_STACK = {"SFRNEXT", "SFRSTACK"}


def draft(path: str, register: str | None = None) -> str:
    found = page_map(read_header(path))
    names = {each.name for each in found.registers}
    if not (found.visible or found.hidden):
        problem = "no comment puts a register on a page, as /* Page 0x0F */ would"
        raise PcspError(
            problem if names else "it declares no special function register", Location(path)
        )
    register = register or next((name for name in _SELECTS if name in names), None)
    if register is None or register not in names:
        problem = (
            f"it does not declare {register}" if register else "cannot tell which register selects"
        )
        raise PcspError(f"{problem}; name the page register with --register", Location(path))
    timed = register == "SFRS" and "TA" in names
    lines = [
        "# A draft. Check the pages, `reset` and `interrupt` against the data sheet.",
        f"version = {VERSION}",
        f"description = {json.dumps(f'Drafted from {_plain(os.path.basename(path))}')}",
        "",
        "[[window]]",
        'name = "sfr"',
        f'registers = ["{register}"]',
        f'read = "{register}"',
        f'write = "{"TA = 0xAA, TA = 0x55, " * timed}{register} = {{bank}}"',
        *['unlock = ["TA = 0xAA", "TA = 0x55"]'] * timed,
        "reset = 0",
        f'interrupt = "{STACK if names & _SIGNS_OF_A_STACK else KEEPS}"',
        *['interrupt_enable = "EA"'] * ("EA" in names),
    ]
    for key, groups in (("visible", found.visible), ("hidden", found.hidden)):
        for group in groups:
            lines += ["", f"[[window.{key}]]", *_group(group)]
    return "\n".join(lines) + "\n"


def _group(group: Group) -> list[str]:
    symbols = " ".join(f'"{name}",' for name in group.symbols)
    rows = textwrap.wrap(
        symbols, 96, initial_indent="  ", subsequent_indent="  ", break_long_words=False
    )
    banks = ", ".join(f"0x{bank:02X}" for bank in group.banks)
    return [f"banks = [{banks}]", "symbols = [", *rows, "]"]


def _plain(name: str) -> str:
    return name.encode("ascii", "replace").decode()
