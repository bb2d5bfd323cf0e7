"""Has SDCC show where inline assembly begins and ends, which nothing in its output says.

__asm__("nop");        { __asm__(";inline"); __asm__("nop"); __asm__(";end-inline"); }
"""

import re

BEGIN, END = ";inline", ";end-inline"  # as `verify.asm.reader` knows them

_STRING = r'"(?:[^"\\\n]|\\.)*"'
_GAP = r"(?:\s|^#.*)*"  # a line marker can come between any two tokens
_STATEMENT = re.compile(
    rf"{_STRING}|'(?:[^'\\\n]|\\.)*'|^#.*"
    rf"|(\b__asm__{_GAP}\((?:{_GAP}{_STRING})+{_GAP}\){_GAP};"
    rf"|\b__asm\b(?s:.*?)\b__endasm\b(?:{_GAP};)?)",
    re.M,
)


def mark_inline_assembly(code: str) -> str:
    def marked(found: re.Match[str]) -> str:
        if not (found[1] and found[1].endswith(";")):
            return found[0]
        return f'{{ __asm__("{BEGIN}"); {found[1]} __asm__("{END}"); }}'

    return _STATEMENT.sub(marked, code) if "__asm" in code else code


def without_marks(assembly: str) -> str:
    return re.sub(rf"(?m)^[ \t]*(?:{BEGIN}|{END})\n", "", assembly) if END in assembly else assembly
