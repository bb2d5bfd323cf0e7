"""Writes a simple selector's stores in place of a call to it.

    select1();        (select1(), BANK = 1, barrier());

A volatile store alone is no barrier to ordinary loads, so SDCC could move a banked access past it.
The calls on both sides are barriers, which the assembly stage deletes.
"""

import re
from collections.abc import Sequence

from sdcc_pcsp.emit.c.declarations import Declarations
from sdcc_pcsp.emit.handoff import BARRIER, SelectMark
from sdcc_pcsp.frontend.types import pointer_to
from sdcc_pcsp.passes.selects.selectors import ConstantStore


def stores_as_c(stores: Sequence[ConstantStore], declarations: Declarations) -> str:
    def target(store: ConstantStore) -> str:
        if store.symbol:
            return store.symbol.name
        return f"*({declarations.declare(pointer_to(store.type), '', 0)}){store.address:#x}u"

    return ", ".join(f"{target(store)} = {store.value}" for store in stores)


def inline_selects(code: str, selects: Sequence[SelectMark]) -> str:
    stores = {mark.alias: mark.stores for mark in selects if mark.stores}

    def expand(call: re.Match[str]) -> str:
        return f"({call[0]}, {stores[call[1]]}, {BARRIER}())" if call[1] in stores else call[0]

    return re.sub(r"\b(__pcsp_select\d+)\(\)", expand, code) if stores else code
