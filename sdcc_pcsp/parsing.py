"""Parses preprocessed C for one target. It is all that `check` needs of the pipeline."""

from sdcc_pcsp import frontend
from sdcc_pcsp.frontend.declarators import Language
from sdcc_pcsp.frontend.depth import deep_recursion
from sdcc_pcsp.frontend.dialect import standard_year
from sdcc_pcsp.frontend.tree import Unit
from sdcc_pcsp.target.ports import Target


def parse(text: str, source: str, target: Target, *, everything: bool = False) -> Unit:
    """The unit is free of the constructs that `emit.c.desugaring` removes."""
    with deep_recursion(source):
        while True:
            unit = frontend.parse(text, source, language_of(target), everything=everything)
            if not unit.sugared:
                return unit
            from sdcc_pcsp.emit.c.desugaring import desugar

            if (simpler := desugar(unit)) is None:
                return unit
            text = simpler


def language_of(target: Target) -> Language:
    return Language(
        standard_year(target.standard),
        target.signed_char,
        generic_pointers=target.family == "mcs51",
        plain_bitfields_signed=target.release.plain_bitfields_signed,
        reentrant=target.reentrant,
        from_the_right=target.from_the_right,
    )
