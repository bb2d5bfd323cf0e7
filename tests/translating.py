"""Runs the compiler pass in this process, on C that needs no preprocessor."""

import re

from sdcc_pcsp import parsing, pipeline
from sdcc_pcsp.emit.c.rewrite import with_selector_names
from sdcc_pcsp.settings import Settings
from sdcc_pcsp.target.ports import Options, target_for

# One line, so that the lines of a test's own text count from 1.
BANKS = (
    "void s0(void); void s1(void); void s2(void); void ext(void); char c;"
    " __addressmod s0 b0; __addressmod s1 b1; __addressmod s2 b2;"
    " b0 char x0, y0, a0[4]; b1 char x1, y1, a1[4]; b2 char x2; "
)


def target(flags="-mz80"):
    port, *others = flags.split()
    return target_for(Options(port.removeprefix("-m"), tuple(others)))


def parse(code, flags="-mz80", opening=BANKS):
    return parsing.parse(opening + code + "\n", "test.c", target(flags))


def translate(code, flags="-mz80", opening=BANKS, **settings):
    return pipeline.translate(opening + code + "\n", "test.c", target(flags), Settings(**settings))


def selected(code, flags="-mz80", opening=BANKS, **settings):
    """The banks of the selects, as `"b0 b1"`, in the order of the functions' graphs."""
    translation = translate(code, flags, opening, **settings)
    return " ".join(mark.bank for mark in translation.handoff.selects)


def written(code, flags="-mz80", opening=BANKS, **settings):
    """The C that SDCC gets, on one line, without spaces and with short names."""
    handoff = translate(code, flags, opening, **settings).handoff
    text = with_selector_names(handoff.code, handoff.selects)
    return re.sub(r"(?m)^#.*|\s|__pcsp_", "", text)


def model(folder, *windows):
    """A value for the `models` setting. Each window is the lines of its table."""
    path = folder / "model.toml"
    path.write_text("version = 1\n" + "".join(f"[[window]]\n{lines}\n" for lines in windows))
    return (str(path),)
