"""Takes a string out of the file's own bank, where a call reads it beside another bank's data.

    printf("%s", names[i]);        static const char text[] = "%s";  printf(text, names[i]);

The assembly stage moves that object to common code.
"""

from sdcc_pcsp.analysis.accesses import Accesses
from sdcc_pcsp.analysis.code_banks import COMMON
from sdcc_pcsp.emit.c.text import Patch, Piece, copy, write
from sdcc_pcsp.frontend.tree import Expr, Op


def share_strings(accesses: Accesses) -> str | None:
    """The unit's text with those objects; None if it needs none."""
    unit, own, tokens = accesses.unit, accesses.code.constants, accesses.unit.tokens
    clashes = {call: banks for w in accesses.windows for call, banks in w.clashes.items()}
    patches = []
    for function in unit.functions.values() if own and clashes else ():
        definitions: list[Piece] = []
        for call in (call for call in function.calls if own in clashes.get(call, ())):
            for string in (s for argument in call.operands[1:] for s in _strings_of(argument)):
                name = f"{COMMON}_text{string.first}"
                text = " ".join(tokens.values[string.first : string.last + 1])
                definitions.append(f"static const char {name}[] = {text}; ")
                patches.append(Patch(string.first, string.last, [f"((char *){name})"]))
        first = function.first
        patches += [Patch(first, first, [*definitions, copy(tokens, first, first)])] * bool(
            definitions
        )
    return write(tokens, patches) if patches else None


def _strings_of(argument: Expr) -> list[Expr]:
    while argument.op in (Op.CAST, Op.ADDRESS):
        argument = argument.operands[0]
    if argument.op is Op.CONDITIONAL:
        return [string for arm in argument.operands[1:] for string in _strings_of(arm)]
    return [argument] if argument.op is Op.STRING and argument.type.inner.size == 1 else []
