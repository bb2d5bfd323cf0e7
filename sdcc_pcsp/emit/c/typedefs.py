"""Names a temporary's type by the typedef that the program uses for it.

To SDCC `uint32_t` is `unsigned long`, and either will do. To another compiler they differ. Only a
typedef of exactly the same type is ever chosen, so a wrong guess changes nothing for SDCC.
"""

import re

from sdcc_pcsp.frontend.tokens import Tokens
from sdcc_pcsp.frontend.tree import Expr, Function, Storage, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape, Type

_LONG = re.compile(r"long|\d\w*[lL][uU]?")


def portable(own: Type, expr: Expr, unit: Unit, function: Function) -> Type:
    """`own`, which is the type of `expr`, with its innermost integer type renamed."""
    if own.target:
        return own._replace(target=portable(own.target, expr, unit, function))
    if own.shape is not Shape.INTEGER or own.tag:
        return own
    words = unit.tokens.values[expr.first : expr.last + 1]
    for symbol in dict.fromkeys(node.symbol for node in expr.walk() if node.symbol):
        words += _specifiers(unit.tokens, symbol, symbol in function.parameters)
    if own.size >= 4:
        if any(_LONG.fullmatch(word) for word in words):
            return own
        words.append(f"{'' if own.signed else 'u'}int{8 * own.size}_t")
    hidden = {declarator.symbol.name for declarator in function.declarators}
    hidden |= {parameter.name for parameter in function.parameters}
    for word in words:
        named = None if word in hidden else unit.lookup(word)
        if named and named.storage is Storage.TYPEDEF and named.token < function.first:
            plain = named.type._replace(says_signed=False)
            if plain == own.unqualified()._replace(says_signed=False):
                return own._replace(name=word)
    return own


def _specifiers(tokens: Tokens, symbol: Symbol, is_parameter: bool) -> list[str]:
    """The words from the start of a declaration up to the name."""
    words, index = [], symbol.token - 1
    while index >= 0 and tokens.values[index] not in (";", "{", "}", "(", "," * is_parameter):
        words.append(tokens.values[index])
        index = min(index, tokens.partner.get(index, index)) - 1
    return words
