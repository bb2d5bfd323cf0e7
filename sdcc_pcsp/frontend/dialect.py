"""SDCC's dialect, told to pycparser as tokens that it already has rules for.

    bank0 __xdata __at(0x5000) char c;         three qualifiers, like `volatile`
    __sfr P1;                                  a type, like `char`
    void f(void) __interrupt(1) __using 2;     two attributes
    __asm nop __endasm;                        one token

A token's `column` is its index in `Tokens`, which is how tree nodes find their text again.
"""

import re
from collections.abc import Container, Mapping
from functools import cache

from pycparser.c_lexer import Token

from sdcc_pcsp.frontend.tokens import Tokens, is_word

ATTRIBUTE = "SDCC_ATTRIBUTE"
ASSEMBLY = "SDCC_ASSEMBLY"
TABLE_TOKENS = 64

MEMORIES = {
    "__code": "__code", "__data": "__data", "__near": "__data", "__idata": "__idata",
    "__pdata": "__pdata", "__xdata": "__xdata", "__far": "__xdata", "__zp": "__data",
    "__eeprom": "__eeprom", "__flash": "__code", "__sram": "__xdata",
}  # fmt: skip
_PLAIN_ATTRIBUTES = """__banked __nonbanked __naked __critical __reentrant __overlay __trap
    __shadowregs __wparam __smallc __raisonance __iar __cosmic __z88dk_fastcall __z88dk_callee
    __dynamicc __builtin__ _JavaNative"""
_ATTRIBUTES_WITH_OPERAND = """__interrupt __using __sdcccall __preserves_regs __z88dk_shortcall
    __z88dk_params_offset"""
_C89 = """auto break case char const continue default do double else enum extern float for goto if
    int long register return short signed sizeof static struct switch typedef union unsigned void
    volatile while _Bool _Complex _Generic _Noreturn _Thread_local _Static_assert _Atomic _Alignof
    _Alignas _BitInt"""
_KEYWORDS_89 = {
    **{word: word.upper() for word in _C89.split()},
    **dict.fromkeys(MEMORIES, "VOLATILE"),
    **dict.fromkeys(["__sfr", "__sfr16", "__sfr32", "__sbit", "__bit", "__fixed16x16"], "CHAR"),
    **dict.fromkeys(_PLAIN_ATTRIBUTES.split(), ATTRIBUTE),
    **dict.fromkeys(_ATTRIBUTES_WITH_OPERAND.split(), "WITH_OPERAND"),
    "__at": "WITH_OPERAND", "__asm__": ASSEMBLY, "__builtin_offsetof": "OFFSETOF",
    "_Optional": "VOLATILE", "__typeof": "TYPEOF", "_Countof": "SIZEOF", "_Lengthof": "SIZEOF",
}  # fmt: skip
_KEYWORDS_99 = {**_KEYWORDS_89, "inline": "INLINE", "restrict": "RESTRICT"}
_KEYWORDS_23 = {
    **_KEYWORDS_99,
    "alignas": "_ALIGNAS", "alignof": "_ALIGNOF", "bool": "_BOOL", "constexpr": "CONSTEXPR",
    "false": "BOOL_CONST", "true": "BOOL_CONST", "nullptr": "NULLPTR", "typeof": "TYPEOF",
    "static_assert": "_STATIC_ASSERT", "thread_local": "_THREAD_LOCAL",
    "typeof_unqual": "TYPEOF_UNQUAL",
}  # fmt: skip
_PUNCTUATION = {
    "...": "ELLIPSIS", "<<=": "LSHIFTEQUAL", ">>=": "RSHIFTEQUAL", "++": "PLUSPLUS",
    "--": "MINUSMINUS", "->": "ARROW", "&&": "LAND", "||": "LOR", "<<": "LSHIFT", ">>": "RSHIFT",
    "<=": "LE", ">=": "GE", "==": "EQ", "!=": "NE", "*=": "TIMESEQUAL", "/=": "DIVEQUAL",
    "%=": "MODEQUAL", "+=": "PLUSEQUAL", "-=": "MINUSEQUAL", "&=": "ANDEQUAL", "|=": "OREQUAL",
    "^=": "XOREQUAL", "=": "EQUALS", "+": "PLUS", "-": "MINUS", "*": "TIMES", "/": "DIVIDE",
    "%": "MOD", "|": "OR", "&": "AND", "~": "NOT", "^": "XOR", "!": "LNOT", "<": "LT", ">": "GT",
    "?": "CONDOP", "(": "LPAREN", ")": "RPAREN", "[": "LBRACKET", "]": "RBRACKET", "{": "LBRACE",
    "}": "RBRACE", ",": "COMMA", ".": "PERIOD", ";": "SEMI", ":": "COLON",
}  # fmt: skip
_INFIX = {"+", "-", "/", "%", "|", "&", "^", "<<", ">>"}


def _standards(flagged: int, tokens: Tokens) -> dict[int, int]:
    """The year of the C standard, by the token from which the flags or a pragma make it hold."""
    named = ((p.token, re.match(r"std_(?:sdcc|c)(\d\w)", p.text)) for p in tokens.pragmas)
    return {0: flagged} | {token: standard_year(match[1]) for token, match in named if match}


@cache
def _kinds(standard: int) -> Mapping[str, str]:
    words = _KEYWORDS_23 if standard >= 2023 else _KEYWORDS_99 if standard >= 1999 else _KEYWORDS_89
    return {**words, **_PUNCTUATION}


def standard_year(digits: str) -> int:
    """1999 for "99", 2023 for "2x"."""
    return 2023 if digits[0] == "2" else int(digits) + (2000 if digits[0] == "1" else 1900)


class Dialect:
    """Translates runs of one unit's tokens. `spaces` grows as the unit declares them."""

    def __init__(self, tokens: Tokens, standard: int, spaces: Container[str]) -> None:
        self._tokens = tokens
        self.standards = _standards(standard, tokens)
        self._kinds = _kinds(self.standard_at(len(tokens.values)))
        self._spaces = spaces

    def standard_at(self, token: int) -> int:
        return self.standards[max(start for start in self.standards if start <= token)]

    def is_identifier(self, value: str) -> bool:
        return value not in self._kinds and is_word(value) and not value.endswith("__endasm")

    def translate(self, first: int, last: int) -> list[Token]:
        values, kinds = self._tokens.values, _kinds(self.standard_at(first))
        translated = []
        index = first
        while index <= last:
            value, end = values[index], index
            if index in self.standards:
                kinds = _kinds(self.standards[index])
            kind = kinds.get(value) or self._classify(value)
            if kind == "WITH_OPERAND":
                end = self._operand_end(index + 1, last)
                if value == "__at" and end == index:
                    raise self._tokens.error(index, "expected an address after '__at'")
                if value == "__at":
                    kind, value = "VOLATILE", f"__at {index + 1} {end}"
                else:
                    kind, value = ATTRIBUTE, self._tokens.spell(index, end)
            elif value == "__asm__" and index + 1 in self._tokens.partner:
                end = self._tokens.partner[index + 1]
            elif value == "__banked" and values[index - 1] == "__sfr":
                kind = "VOLATILE"
            elif value == "{" and values[index - 1] == "=" and self._is_table(index):
                end = self._tokens.partner[index] - 1
            translated.append(Token(kind, value, 0, index, ""))
            index = end + 1
        return translated

    def _is_table(self, opening: int) -> bool:
        """Tiles and fonts are long lists of plain numbers. They are parsed as if empty."""
        closing = self._tokens.partner[opening]
        inside = self._tokens.values[opening:closing]
        return len(inside) > TABLE_TOKENS and all(value[0] in "0123456789,{}-" for value in inside)

    def _classify(self, value: str) -> str:
        if value in self._spaces:
            return "VOLATILE"
        if value[-1] == '"' and len(value) > 1:
            return "STRING_LITERAL"
        if value[0] in "0123456789." or (value[-1] == "'" and len(value) > 1):
            return "CHAR_CONST"  # The parser passes these through; `literals` reads the spelling.
        if value.endswith("__endasm"):
            return ASSEMBLY
        return "ID" if is_word(value) else "STRAY"

    def _operand_end(self, index: int, last: int) -> int:
        """The end of the constant after `__at` or `__interrupt`, which needs no parentheses."""
        values = self._tokens.values
        end = index - 1
        while index < last:
            if values[index] in ("-", "+", "~"):
                index += 1
                continue
            if values[index] == "(":
                end = self._tokens.partner[index]
            elif values[index][0].isdigit() or self.is_identifier(values[index]):
                end = index
            else:
                break
            after = values[end + 1 : end + 3]
            if after and after[0][0].isdigit():  # what came before was a cast
                index = end + 1
            elif len(after) == 2 and (
                after[0] in _INFIX or (after[0] == "*" and after[1][0].isdigit())
            ):
                index = end + 2
            else:
                break
        return end
