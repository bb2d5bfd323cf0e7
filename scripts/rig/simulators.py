"""Finds ucsim, whose programs were renamed after SDCC 4.2."""

from __future__ import annotations

import os
import shutil

_OLD_NAMES = {
    "ucsim_z80": "sz80", "ucsim_rxk": "sz80", "ucsim_m68hc08": "shc08", "ucsim_51": "s51",
}  # fmt: skip


def simulator(name: str, processor: str = "") -> tuple[str, ...]:
    """The command for a simulator, under whichever of its names comes first on PATH."""
    spellings = (name, _OLD_NAMES[name])
    found = (s for folder in os.get_exec_path() for s in spellings if shutil.which(s, path=folder))
    return (next(found, name), *(("-t", processor) if processor else ()))
