"""Static functions of ours, each defined just before the first function that calls it.

They are reentrant, so that they take no static RAM and an interrupt handler may share them. On
mcs51 they use their caller's register bank, unless that is a handler: it saves the registers that
selectors use only if it calls a function of that bank itself.
"""

import re

from sdcc_pcsp.emit.c.text import Patch, Piece, copy
from sdcc_pcsp.frontend.tokens import Tokens
from sdcc_pcsp.frontend.tree import Function
from sdcc_pcsp.target.ports import Target


class Routines:
    """`is_near` is for those that are called without a trampoline, also under --model-huge."""

    def __init__(self, prefix: str, tokens: Tokens, target: Target, *, is_near: bool) -> None:
        self._prefix, self._tokens, self._target = prefix, tokens, target
        self._is_near = is_near and target.banked_calls
        self._shared: dict[str, str] = {}  # names, by text
        self._definitions: list[Piece] = []
        self.names: list[str] = []

    def add(
        self, head: str, body: str, caller: Function, *, typedef: str = "", is_shared: bool = True
    ) -> str:
        """Returns its name, which the texts have as `@`. A `$` begins a name of ours.

        In the z80 family it goes to its caller's area: so it is in view from there, and the
        constants that SDCC writes out with the next function stay where they were.
        """
        like_z80 = self._target.family in ("z80", "sm83")
        is_near = self._is_near or (like_z80 and caller.symbol.has("__nonbanked"))
        attributes = " __reentrant" * (not like_z80) + " __nonbanked" * is_near
        if not caller.symbol.has("__interrupt"):
            attributes += "".join(f" {a}" for a in caller.symbol.type.attributes if "__using" in a)
        text = re.sub(r"(?<!\w)\$", "__pcsp_", f"{typedef}static {head}{attributes} {{ {body} }} ")
        if not is_shared or text not in self._shared:
            self._shared[text] = f"{self._prefix}{len(self.names)}"
            self.names.append(self._shared[text])
            self._definitions.append(text.replace("@", self._shared[text]))
        return self._shared[text]

    def define_before(self, function: Function) -> list[Patch]:
        """Those that were added since the last call."""
        first, definitions, self._definitions = function.first, self._definitions, []
        opening = Patch(first, first, [*definitions, copy(self._tokens, first, first)])
        return [opening] if definitions else []
