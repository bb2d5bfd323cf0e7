"""Declares functions `__reentrant`, in their definitions and their prototypes, or not overlaid.

void f(char a); void f(char a) { }        void f(char a) __reentrant; void f(char a) __reentrant { }
"""

from collections.abc import Iterable

from sdcc_pcsp.emit.c.text import Patch, copy
from sdcc_pcsp.frontend.tokens import Tokens
from sdcc_pcsp.frontend.tree import Function

_OF_EXPRESSIONS = ("sizeof", "typeof", "__typeof", "typeof_unqual")  # a name after these is a use


def reentrant_patches(tokens: Tokens, functions: Iterable[Function]) -> list[Patch]:
    names, values = {function.name for function in functions}, tokens.values
    patches, index, in_value = [], 0, False
    while names and index < len(values):
        value = values[index]
        in_value = value != ";" and (in_value or value == "=")
        if value in names and not in_value:
            opening = next(n for n in range(index + 1, len(values)) if values[n] != ")")
            if values[opening] == "(":
                closing = tokens.partner[opening]
                patches.append(Patch(closing, closing, [") __reentrant "]))
        is_operand = value in ("{", "[") or (index > 0 and values[index - 1] in _OF_EXPRESSIONS)
        index = (tokens.partner.get(index, index) if is_operand else index) + 1
    return patches


def without_overlay(tokens: Tokens, function: Function) -> Patch:
    first, last = function.first, function.body.last

    def between_lines(pragmas: str, token: int) -> str:
        file, line = tokens.position(tokens.starts[token])
        return f'\n{pragmas}\n# {line} "{file}"\n'

    opening = between_lines("#pragma save\n#pragma nooverlay", first)
    closing = between_lines("#pragma restore", last)
    return Patch(first, last, [opening, copy(tokens, first, last), closing])
