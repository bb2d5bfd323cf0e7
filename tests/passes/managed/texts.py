"""Translates small programs in this process, and gives back their functions as plain text."""

import functools
import re
from pathlib import Path

from scripts.rig.commands import call
from sdcc_pcsp import pipeline
from sdcc_pcsp.settings import load_settings
from sdcc_pcsp.target.ports import Options, target_for
from tests.passes.managed.bench import DATA, DEVICES


@functools.cache
def _header(device):
    command = ["sdcc", "-E", *DEVICES[device].flags, "-x", "c", str(DATA / "device.h")]
    return call(command, Path(DATA))


def translate(code, device="f120", flags=("--pcsp-manage",), port=None, sdcc_flags=()):
    """`code` is not preprocessed. With a `port` it stands alone, without a device's header."""
    own = () if port else DEVICES[device].own_flags
    text = f'{"" if port else _header(device)}# 1 "program.c"\n{code}\n'
    target = target_for(Options(port or DEVICES[device].flags[0][2:], tuple(sdcc_flags)))
    return pipeline.translate(text, "program.c", target, load_settings([*own, *flags], environ={}))


def squeezed(code):
    """Without the spelling that does not matter: spaces, empty statements, hex and prefixes."""
    code = re.sub(r"__pcsp_\d+_|__pcsp_|^#.*", "", code, flags=re.M)
    code = re.sub(r"\b0x0(\w)\b", lambda digit: str(int(digit[1], 16)), code)
    return re.sub(r"(?<=[;{}]);+", "", "".join(code.split()))


def managed(code, *arguments, **options):
    text = translate(code, *arguments, **options).handoff.code
    return squeezed(text[text.rindex('# 1 "program.c"') :])


def warnings(code, *arguments, **options):
    return [(n.location.line, n.message) for n in translate(code, *arguments, **options).notices]
