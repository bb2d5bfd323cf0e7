"""The C that `lospre` writes, once SDCC has confirmed the types of its temporaries."""

import os
import tempfile
from collections.abc import Sequence

from sdcc_pcsp.driver.compiler import require_confirmed
from sdcc_pcsp.driver.preprocess import preprocess
from sdcc_pcsp.driver.sources import Source
from sdcc_pcsp.emit.c import includes, temporaries
from sdcc_pcsp.emit.c.confirmations import confirming
from sdcc_pcsp.emit.c.erasure import erase_unparsed
from sdcc_pcsp.emit.handoff import Handoff
from sdcc_pcsp.frontend.tokens import Tokens
from sdcc_pcsp.frontend.tree import Unit
from sdcc_pcsp.passes.lospre.functions import FunctionResult
from sdcc_pcsp.writing import write_atomically


def eliminated_source(source: Source, unit: Unit, results: Sequence[FunctionResult]) -> str:
    held = [each.expr for result in results for each in result.eliminations]
    texts = (unit.tokens.text, confirming(unit, held))
    code, confirmed = (erase_unparsed(text, source.path) for text in texts)
    handoff = Handoff(code, (), (), confirmed=confirmed)
    require_confirmed(source.toolchain, source.line, source.path, handoff)
    return _as_source(source, temporaries.rewrite(unit, results))


def _as_source(source: Source, text: str) -> str:
    """With `#include` for SDCC's headers, if the preprocessor makes the same program of that."""
    expanded = includes.as_source(text)
    short = includes.as_source(includes.with_includes(text))
    if short == expanded:
        return expanded
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "lospre.c")
        write_atomically(path, short.encode("latin-1"))
        again = preprocess(source.toolchain, source.line, path)
    ours, theirs = (Tokens(each, source.path, balanced=False).values for each in (text, again.text))
    return short if ours == theirs and not again.status else expanded
