"""What is said of a plain pointer that gets no bank, or one that we are not sure of."""

from sdcc_pcsp.analysis.pointer_uses import Banks, Origins, Use
from sdcc_pcsp.errors import Notice
from sdcc_pcsp.frontend.tree import Expr, Unit
from sdcc_pcsp.target.windows import Bank

_MODEL = "if they are seen through separate windows, say so in a bank model (--pcsp-model)"


class PointerNotices:
    def __init__(self, unit: Unit, origins: Origins) -> None:
        self._unit, self._quote, self._describe = unit, unit.quote, origins.describe

    def several_banks(self, use: Use, pointer: Expr, banks: Banks, is_fatal: bool) -> Notice:
        message = (
            f"'{self._quote(pointer)}' may lead to {self._describe(banks, 'or')}, so no select is"
            f" right for it; keep them in one bank, or select by hand; {_MODEL}"
        )
        return self._at(use.node, message, is_fatal)

    def two_banks(self, use: Use, banks: Banks, is_fatal: bool = False) -> Notice:
        message = (
            f"this call takes plain pointers to {self._describe(banks, 'and')}, which share a"
            f" window; go through unbanked memory, or {_MODEL}"
        )
        return self._at(use.node, message, is_fatal)

    def guess(self, use: Use, banks: Banks) -> Notice:
        is_ours = use.function.name.startswith("__pcsp_")
        what = "a copy in this function" if is_ours else f"'{self._quote(use.node)}'"
        message = (
            f"{what} has a pointer from another file, and gets the bank of"
            f" {self._describe(banks, 'or')} on the guess that it came back from there; give the"
            " pointer's type its bank"
        )
        return self._at(use.node, message)

    def possible_select(self, use: Use, select: Expr, bank: Bank) -> Notice:
        message = (
            f"this may select by hand for '{self._quote(use.node)}', so {bank.name} is selected"
            " before it, which is wrong if it uses the window itself; name the bank's register in a"
            " model (--pcsp-model), or drop the pointer's cast"
        )
        return self._at(select, message)

    def overridden(self, use: Use, select: Expr, bank: Bank) -> Notice:
        message = (
            f"this may select by hand, but '{self._quote(use.node)}' gets {bank.name} after it;"
            " cast the address if the other bank is meant, or else give the pointer's type its bank"
        )
        return self._at(select, message)

    def hand_select(self, use: Use, banks: Banks) -> Notice:
        message = (
            f"'{self._quote(use.node)}' leads to {self._describe(banks, 'or')}, but gets no select,"
            " since one written by hand may still be in force; give the pointer's type its bank, or"
            " cast the address and select by hand on every path"
        )
        return self._at(use.node, message)

    def unseen_code(self, use: Use, banks: Banks) -> Notice:
        name = use.function.name
        others = ", or anywhere if another file passes it" * (len(banks) == 1)
        advice = f", or make {name}() static" * (len(banks) == 1)
        message = (
            f"'{self._quote(use.node)}' may lead to {self._describe(banks, 'or')}{others}, so it"
            " relies on the caller's bank, which code that we cannot see may have changed by now;"
            f" list what {name}() calls under keeps_bank{advice}"
        )
        return self._at(use.node, message)

    def _at(self, node: Expr, message: str, is_fatal: bool = False) -> Notice:
        location = self._unit.tokens.location(node.first)
        return Notice("error" if is_fatal else "warning", message, location)
