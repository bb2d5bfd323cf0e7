"""Lets the tree walks go as deep as real C does, and refuses clearly beyond that."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from sdcc_pcsp.errors import Location, SourceError

# An `else if` takes about a dozen frames, an operand of a long sum about four.
MAX_FRAMES = 40_000


@contextmanager
def deep_recursion(source: str) -> Iterator[None]:
    """Python's own frames live on the heap, so only the limit needs raising.

    The cycle collector rests meanwhile. The trees only grow, so it would find nothing, and its
    passes over them take longer for each line the longer the file is.
    """
    outer, collecting = sys.getrecursionlimit(), gc.isenabled()
    gc.disable()
    sys.setrecursionlimit(max(outer, MAX_FRAMES))
    try:
        yield
    except RecursionError:
        problem = "statements or expressions are chained or nested too deeply (about 3,000)"
        raise SourceError(problem, Location(source)) from None
    finally:
        sys.setrecursionlimit(outer)
        if collecting:
            gc.enable()
