"""The C that we hand to SDCC, made to stand alone: its objects lie in no bank.

If the host's compiler gets the right value from it and stock SDCC does not, then SDCC has
miscompiled a correct program. Whatever this module fails to undo makes the host fail, and then the
blame stays with us.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from scripts.rig import FORKED
from scripts.rig.build import with_summary
from sdcc_pcsp.driver.arguments import parse_command_line
from sdcc_pcsp.driver.sources import open_source
from sdcc_pcsp.emit.c.inlining import inline_selects

_OURS = re.compile(r"\b__pcsp_(?:select\d+|barrier\w*)")
_LINE_MARKER = re.compile(r'^#(?:line)? \d+ "(.*)".*\n', re.M)

_WITHOUT_BANKS = {
    r";\s*static [^=;]*__pcsp_image\d+[^=;]*=": "=",  # the initial value goes back
    r"__at\(0x\w+ \+ \(0x\w+\)\)": "",
    r"(?m)^#pragma (bank|codeseg|constseg) .*": "",
    r"\b__(non)?banked\b": "",
}
_HOST_HEADERS = "".join(f"#include <{n}.h>\n" for n in ("setjmp", "stdarg", "stdint", "string"))
_FOR_THE_HOST = {
    r"(?m)^#pragma .*": "",
    r'__asm__\s*\((?:"(?:[^"\\]|\\.)*"|\s)*\)': "(void)0",
    r"\b__(interrupt|preserves_regs)\b\s*(\([^)]*\))?": "",
    r"(volatile\s+)?\b__s(fr|bit)\b": "__attribute__((weak)) volatile unsigned char",
    r"\b__(setjmp|memcpy)\b": r"\1",
    r"(?<=\*\))\s*(\(0x\w{4} \+ \d\)|0x\w{4}u?\b)": r"(address_space + \1)",
    r"rest = (\(va_list\)&count[^;]*|__va_start[^;]*)": "va_start(rest, count)",
    r"rest = \(va_list\) 0": "va_end(rest)",
    r"\*\(\([^()]*\)\((\()?rest [-+]= sizeof\(([^()]*)\)(?(1)\) - sizeof\([^()]*\))\)\)": (
        r"va_arg(rest, \2)"
    ),
}


def write_emitted(
    port: str, sources: Sequence[Path], flags: Sequence[str], folder: Path
) -> tuple[list[Path], list[Path]]:
    """Write the program's files for SDCC and for the host. Raises PcspError if we refuse one."""
    flags = with_summary(port, sources, flags, folder, FORKED)
    texts = {source.name: _emitted(port, source, flags) for source in sources}
    # These only hold SDCC back, and the assembly stage would have deleted their calls.
    markers = sorted({name for text in texts.values() for name in _OURS.findall(text)})
    stubs = "".join(f"void {name}(void) {{}}\n" for name in markers)
    for_sdcc = {name: _LINE_MARKER.sub("", text) for name, text in texts.items()}
    # The one file that is written in assembly has a form of its own for the host.
    for_host = {
        source.name: source.read_text() if "__naked" in text else _for_the_host(text)
        for source, text in zip(sources, texts.values(), strict=True)
    }
    return (
        _write(folder / "sdcc", for_sdcc | {"stubs.c": stubs + "typedef int nothing;\n"}),
        _write(folder / "host", for_host | {"stubs.c": stubs}),
    )


def _emitted(port: str, source: Path, flags: Sequence[str]) -> str:
    line = parse_command_line([f"-m{port}", *flags, str(source.resolve())])
    handoff = open_source(line, line.sources[0]).translate().handoff
    called = {mark.alias: mark.selector for mark in handoff.selects if not mark.stores}
    head, marker, own = inline_selects(handoff.code, handoff.selects).partition('# 1 "')
    own = _OURS.sub(lambda name: called.get(name[0], name[0]), own)
    return _rewritten(head + marker + own, _WITHOUT_BANKS)


def _for_the_host(text: str) -> str:
    """SDCC's headers give way to the host's, and the expansions of their macros with them."""
    head, *pieces = _LINE_MARKER.split(text)
    own = (text for name, text in zip(pieces[::2], pieces[1::2], strict=True) if _is_own(name))
    memory = "extern volatile uint8_t address_space[];\n"
    return _HOST_HEADERS + memory + _rewritten(head + "".join(own), _FOR_THE_HOST)


def _is_own(file: str) -> bool:
    return "/sdcc/include/" not in file


def _rewritten(text: str, rules: dict[str, str]) -> str:
    for pattern, replacement in rules.items():
        text = re.sub(pattern, replacement, text)
    return text


def _write(folder: Path, texts: dict[str, str]) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        (folder / name).write_text(text)
    return [folder / name for name in texts]
