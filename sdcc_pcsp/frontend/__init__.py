"""From the output of `sdcc -E` to a typed tree, and from there to control flow."""

from sdcc_pcsp.frontend.declarators import Language
from sdcc_pcsp.frontend.reader import UnitReader
from sdcc_pcsp.frontend.tokens import Tokens
from sdcc_pcsp.frontend.tree import Unit


def parse(text: str, source: str, language: Language, *, everything: bool = False) -> Unit:
    """Parse and type one unit; with `everything`, also the declarations that nothing uses."""
    return UnitReader(Tokens(text, source), language).read(everything=everything)
