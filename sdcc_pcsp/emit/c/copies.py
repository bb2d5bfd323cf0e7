"""Turns what copies or compares between two banks of a window into calls of loops of ours.

    big1 = big0;              copy((bank1 char *)&big1, (bank0 char *)&big0, sizeof big1);
    strcpy(name1, name0);     own_strcpy((bank1 char *)(name1), (bank0 char *)(name0));

Data crosses from one bank to the other through unbanked memory. A small struct goes through a
temporary of its own type, but the stack or the direct RAM has no room for a large one. The loops
get their selects like any other code.
"""

from sdcc_pcsp.analysis import library
from sdcc_pcsp.analysis.accesses import Accesses
from sdcc_pcsp.analysis.pointees import Pointees
from sdcc_pcsp.emit.c.addresses import cast_to
from sdcc_pcsp.emit.c.declarations import Declarations
from sdcc_pcsp.emit.c.routines import Routines
from sdcc_pcsp.emit.c.text import Patch, Piece, copy, write
from sdcc_pcsp.frontend import types
from sdcc_pcsp.frontend.temporaries import is_large_record
from sdcc_pcsp.frontend.tree import Expr, Function, Op
from sdcc_pcsp.frontend.types import Shape, Type
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.windows import Bank

CHUNK = 8

# In these, `$` begins a name of ours: the pointers $to and $from, and the count $left.
_EACH = "for ($i = 0; $i != $n; $i++)"
_BUFFER = f"unsigned char $buffer[{CHUNK}], $n, $i;"
_CHUNK = (
    f"$n = $left < {CHUNK} ? $left : {CHUNK};"
    f" {_EACH} $buffer[$i] = *$from++; {_EACH} *$to++ = $buffer[$i];"
)
_STRUCT = f"{_BUFFER} do {{ {_CHUNK} }} while ($left -= $n);"
_MEMORY = f"{_BUFFER} for (; $left; $left -= $n) {{ {_CHUNK} }}"
_BACKWARDS = "if ($to > $from) for (; $left; $left--) $to[$left - 1] = $from[$left - 1];"
_STRING = "do { $c = *$from++; *$to++ = $c; } while ($c);"
_TO_THE_END = "unsigned char $c; while (*$to) $to++;"
_DIFFERS = "$c = *$to++; $d = *$from++; if ($c != $d) return $c - $d;"
_COMPARED = "unsigned char $c, $d;"
_LIBRARY = {
    "memcpy": _MEMORY,
    "memmove": _MEMORY,
    "strcpy": f"unsigned char $c; {_STRING}",
    "strncpy": "unsigned char $c = 1; while ($left--) { if ($c) $c = *$from++; *$to++ = $c; }",
    "strcat": f"{_TO_THE_END} {_STRING}",
    "strncat": f"{_TO_THE_END} for (; $left && ($c = *$from++); $left--) *$to++ = $c; *$to = 0;",
    "memcmp": f"{_COMPARED} for (; $left; $left--) {{ {_DIFFERS} }}",
    "strcmp": f"{_COMPARED} do {{ {_DIFFERS} }} while ($c);",
    "strncmp": f"{_COMPARED} for (; $left; $left--) {{ {_DIFFERS} if (!$c) break; }}",
}


def expand_copies(accesses: Accesses, target: Target) -> str | None:
    """The unit's text with those calls; None if it needs none."""
    expander = _Expander(accesses, target)
    patches = [p for f in accesses.unit.functions.values() for p in expander.patches(f)]
    return (
        write(accesses.unit.tokens, expander.declarations.patches() + patches) if patches else None
    )


class _Expander:
    def __init__(self, accesses: Accesses, target: Target) -> None:
        self._accesses, self._unit, self._tokens = accesses, accesses.unit, accesses.unit.tokens
        self._memory, self._target = accesses.points_to.memory, target
        self.declarations = Declarations(self._tokens)
        self._routines = Routines("__pcsp_copy", self._tokens, target, is_near=False)

    def patches(self, function: Function) -> list[Patch]:
        discarded = dict.fromkeys(e for each in function.statements for e in each.discarded())
        found = [self._struct_copy(function, expr) for expr in discarded]
        found += [
            self._library_call(function, c, is_used=c not in discarded) for c in function.calls
        ]
        return [*filter(None, found), *self._routines.define_before(function)]

    def _struct_copy(self, function: Function, expr: Expr) -> Patch | None:
        if expr.op is not Op.ASSIGN or expr.type.shape is not Shape.RECORD:
            return None
        value = expr.operands[1]
        if value.op is not Op.LOAD:
            return None
        needs = self._accesses.needs
        pairs = ((a, b) for a in needs(expr) for b in needs(value) if a.window == b.window)
        apart = (pair for pair in pairs if pair[0] != pair[1] and is_large_record(expr.type))
        banks: tuple[Bank | None, Bank | None] | None = next(apart, None)
        if any(map(self._accesses.code.is_hidden_from_library, (*needs(expr), *needs(value)))):
            banks = next(iter(needs(expr)), None), next(iter(needs(value)), None)
        if banks is None:
            return None
        sides = expr.operands[0], value.operands[0]
        places = [self._accesses.points_to.places[side] for side in sides]
        to, origin = map(self._bytes, (side.type for side in sides), banks, places)
        head = f"void @({to}$to, {origin}$from, unsigned int $left)"
        name = self._add(head, _STRUCT, function, places[1])
        left, right = (copy(self._tokens, side.first, side.last) for side in sides)
        to, origin = cast_to(to, self._target), cast_to(origin, self._target)
        call: list[Piece] = [f"{name}({to}&(", left, f"), {origin}&(", right, "), sizeof("]
        return Patch(expr.first, expr.last, [*call, left, "))"])

    def _library_call(self, function: Function, call: Expr, *, is_used: bool) -> Patch | None:
        called = library.plain_name(call.callee.name) if call.callee else ""
        body, arguments = _LIBRARY.get(called), call.operands[1:]
        if not body or self._unit.callee(call) or len(arguments) != 2 + ("$left" in body):
            return None
        banks = self._banks_apart(function, call)
        if not banks:
            return None
        values = self._accesses.points_to.arguments[call]
        if called == "memmove" and all(map(self._may_be_unbanked, values[:2])):
            body = f"{_BACKWARDS} {body}"  # there they may overlap
        compares = "$d" in body
        ends = [
            argument.type.inner._replace(const=compares or n > 0)
            for n, argument in enumerate(arguments[:2])
        ]
        to, origin = map(self._bytes, ends, banks, values)
        parameters = f"{to}$to, {origin}$from" + ", unsigned int $left" * ("$left" in body)
        if compares:
            name = self._routines.add(f"int @({parameters})", f"{body} return 0;", function)
        else:
            body = f"{to}$start = $to; {body} return $start;"
            name = self._add(f"{to}@({parameters})", body, function, values[1])
        result = self.declarations.declare(call.type if is_used else types.VOID, "", call.first)
        pieces: list[Piece] = [f"(({result}){name}"]
        to, origin = cast_to(to, self._target), cast_to(origin, self._target)
        for cast, argument in zip((f"({to}", f", {origin}", ", "), arguments, strict=False):
            pieces += [f"{cast}(", copy(self._tokens, argument.first, argument.last), ")"]
        return Patch(call.first, call.last, [*pieces, "))"])

    def _add(self, head: str, body: str, caller: Function, origin: Pointees) -> str:
        """Points-to analysis would mix up the pointers that one loop copied for several callers."""
        holds_pointers = self._memory.contents(self._memory.concrete(origin))
        return self._routines.add(head, body, caller, is_shared=not holds_pointers)

    def _may_be_unbanked(self, pointees: Pointees) -> bool:
        return any(not each.space for each in self._memory.concrete(pointees))

    def _banks_apart(self, function: Function, call: Expr) -> list[Bank | None]:
        """Those of its first two arguments, if one bank cannot show both.

        None is for the code bank of a caller, which a pointer that we cannot follow may lead into.
        """
        accesses = self._accesses
        for window in accesses.windows:
            if all(banks := window.clashes.get(call, [None])[:2]):
                return banks
        values = accesses.points_to.arguments[call][:2]
        for name in (w for w, events in accesses.events.items() if events.switches_in(call)):
            sides: list[list[Bank | None]] = [
                [*accesses.origins.sure(value, name)] or [None] for value in values
            ]
            if all(len(side) == 1 for side in sides) and any(banks := [s[0] for s in sides]):
                return banks
        for bank in (each for each in accesses.needs(call) if each in accesses.code.banks):
            looks = [accesses.reads_code_bank(call, position) for position in range(2)]
            is_apart = sum(looks) == 1 and not accesses.origins.by_bank(
                values[looks.index(True)], bank.window
            )
            is_own = bank == accesses.code.resident.get(bank.window)
            if is_apart and not is_own and function in accesses.events[bank.window].serving_banks:
                return [None if each else bank for each in looks]
        return []

    def _bytes(self, like: Type, bank: Bank | None, pointees: Pointees) -> str:
        """The type of a pointer to bytes in a bank. The file's own bank may have no space.

        It stays plain, to be followed, if the bank is a guess or another window has one too.
        """
        origins = self._accesses.origins
        is_whole = all(
            origins.bank_of(each) in (None, bank) for each in self._memory.concrete(pointees)
        ) and bool(bank and origins.sure(pointees, bank.window))
        space = like.space or (self._unit.spaces.get(bank.name) if bank and is_whole else None)
        pointer = types.pointer_to(types.UCHAR.qualified_like(like)._replace(space=space))
        return self.declarations.declare(pointer, "", 0)
