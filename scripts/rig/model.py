"""The board as a bank model: independent RAM and ROM windows."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from scripts.rig.ports import PORTS

_SPACES = {"ram": '["bank*", "twin*"]', "rom": '["rom*"]'}


def model_flags(
    port: str,
    folder: Path,
    *,
    registers: bool,
    readable: bool,
    shadow: str = "",
    paged: Mapping[int, Sequence[str]] | None = None,
) -> list[str]:
    """Write a model into `folder`, and return our flags for it.

    `readable` lets interrupt handlers save the banks. That they do is what makes it true that
    raise_interrupt() keeps them, so a missing restore shows as a wrong value. They read the
    RAM bank from its `shadow`, if it has one.

    With `paged`, the objects in each bank, the RAM window is managed and shows no named spaces.
    """
    lines = ["version = 1"]
    memory = "__xdata " if port == "mcs51" else ""
    for address, (name, spaces) in enumerate(_SPACES.items(), PORTS[port].registers):
        register = f"*(volatile {memory}unsigned char *){address:#x}"
        own_shadow, banks = (shadow, paged or {}) if name == "ram" else ("", {})
        lines += ["", "[[window]]", f'name = "{name}"', *[f"spaces = {spaces}"] * (not banks)]
        lines += [f"registers = [{address:#x}]"] * registers
        if readable and own_shadow:
            lines += [f'shadow = "{shadow}"', f'read = "{shadow}"']
            lines += [f'write = "{register} = {shadow} = {{bank}}"']
        elif readable:
            lines += [f'read = "{register}"', f'write = "{register} = {{bank}}"']
        for bank, symbols in banks.items():
            lines += ["[[window.visible]]", f"banks = [{bank}]", f"symbols = {json.dumps(symbols)}"]
    path = folder.resolve() / f"{port}.toml"
    path.write_text("\n".join(lines) + "\n")
    flags = [f"--pcsp-model={path}", *["--pcsp-keeps-bank=raise_interrupt"] * readable]
    return flags + ["--pcsp-manage=ram"] * bool(paged)
