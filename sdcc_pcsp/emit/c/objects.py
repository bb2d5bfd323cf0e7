"""Readies the objects in banks for a compiler that will not know that they are there.

    bank0 int x = 5;        bank0 int x; static const int image = 5;

The start-up code can initialise only what is always in view, so the value of an object in a RAM
bank stays behind as an image, which the assembly stage has copied in under the right bank.
"""

from collections import Counter

from sdcc_pcsp.emit.c.declarations import Declarations
from sdcc_pcsp.emit.c.text import Patch, Piece, copy
from sdcc_pcsp.emit.handoff import BankedObject
from sdcc_pcsp.frontend.tree import Declarator, Expr, Stmt, Storage, Symbol, Unit
from sdcc_pcsp.frontend.types import VOID, Shape
from sdcc_pcsp.target.ports import Target


def prepare_objects(
    unit: Unit, declarations: Declarations, target: Target
) -> tuple[list[BankedObject], list[Patch]]:
    """Each object that the unit defines in a named space, and the patches that they need."""
    statics = [
        (statement, declarator)
        for statement in unit.statics
        for declarator in statement.declarators
        if declarator.defines and declarator.symbol.storage is not Storage.AUTO
    ]
    namesakes = Counter((s.owner, s.name) for s in {d.symbol for _, d in statics})
    objects: dict[Symbol, BankedObject] = {}
    patches: list[Patch] = []
    images: dict[int, list[Piece]] = {}
    for statement, declarator in statics:
        symbol, space = declarator.symbol, declarator.symbol.type.space
        if space is None:
            continue
        name = symbol.name
        if namesakes[symbol.owner, name] > 1:  # the assembly would not tell them apart
            name = f"{name}__{declarator.name}"
            patches += [Patch(t, t, [name]) for t in (declarator.name, *symbol.mentions)]
        memory = target.default_memory and _memory(symbol, space.const, target.default_memory)
        image, keeps_value = None, False
        if declarator.init and not space.const and memory != "__code":
            image = f"__pcsp_image{declarator.name}"
            if symbol.type.memory and target.family == "z80":
                problem = f"a far object in a bank, such as '{name}', cannot have an initial value"
                raise unit.tokens.error(declarator.name, problem)
            # SDCC would take a constant without a value for zero, and fold that into its uses.
            keeps_value = symbol.type.const and not (symbol.type.memory or symbol.absolute)
            if not keeps_value:
                patches += _without_value(unit, statement, declarator, declarator.init)
                words = range(statement.first, statement.declarators[0].name)
                patches += [Patch(t, t, []) for t in words if unit.tokens.values[t] == "extern"]
            images.setdefault(statement.last, [";"]).extend(
                _image(unit, declarations, declarator, declarator.init, image, bool(memory))
            )
        if image or symbol not in objects:
            is_record = symbol.type.shape is Shape.RECORD
            place = space.name, space.selector, memory, symbol.absolute
            objects[symbol] = BankedObject(
                name, symbol.owner, *place, image, keeps_value, is_record
            )
    patches += [Patch(end, end, pieces) for end, pieces in images.items()]
    patches += _out_of_line(unit, {symbol.owner for symbol in objects if symbol.owner})
    return list(objects.values()), patches


def _out_of_line(unit: Unit, owners: set[str]) -> list[Patch]:
    """SDCC gives each expansion of an inline function static locals of its own, under names that
    cannot be traced. So a function with such a local in a bank loses its `inline`."""
    tokens = unit.tokens
    found: dict[str, list[list[int]]] = {o: [] for o in owners if unit.functions[o].symbol.inline}
    words: list[int] = []  # of the declaration at file scope, so far
    index = 0
    while found and index < len(tokens.values):
        if tokens.values[index] in found and tokens.values[index + 1] == "(":
            found[tokens.values[index]].append(words)
        words = [] if tokens.values[index] in (";", "{") else [*words, index]
        index = tokens.partner.get(index, index) + 1
    patches = []
    for declarations in found.values():
        spelled = [{tokens.values[word] for word in words} for words in declarations]
        # Such a definition serves this file alone, and another file may hold the external one.
        private = all("inline" in own and not own & {"static", "extern"} for own in spelled)
        inlines = (w for words in declarations for w in words if tokens.values[w] == "inline")
        patches += [Patch(word, word, ["static" * private]) for word in inlines]
    return patches


def _memory(symbol: Symbol, in_const_space: bool, default: str) -> str:
    return symbol.type.memory or ("__code" if symbol.type.const or in_const_space else default)


def _without_value(unit: Unit, statement: Stmt, declarator: Declarator, init: Expr) -> list[Patch]:
    """Drops `= value`, and writes out an array length that the value implied."""
    tokens, own = unit.tokens, declarator.symbol.type
    patches = [Patch(declarator.end + 1, _end_of_value(unit, init), [])]
    if own.name == "__bit":
        raise tokens.error(declarator.name, "a bit in a bank cannot have an initial value")
    if own.shape is Shape.ARRAY:
        opening = declarator.name + 1
        while tokens.values[opening] == ")":
            opening += 1
        spelled = tokens.values[opening] == "["
        if not own.bound or (not spelled and _names_open_array(unit, statement)):
            raise tokens.error(
                declarator.name,
                f"cannot work out the length of '{declarator.symbol.name}'; write it out",
            )
        if spelled and tokens.values[opening + 1] == "]":
            patches.append(Patch(opening, opening, [f"[{own.bound}"]))
    return patches


def _names_open_array(unit: Unit, statement: Stmt) -> bool:
    """Whether a declaration starts from a typedef such as `typedef char text[];`."""
    words = unit.tokens.values[statement.first : statement.declarators[0].name]
    named = (symbol.type for word in words if (symbol := unit.lookup(word)))
    return any(own.shape is Shape.ARRAY and not own.bound for own in named)


def _end_of_value(unit: Unit, init: Expr) -> int:
    last = init.last
    while unit.tokens.values[last + 1] == ")":
        last += 1
    return last


def _image(
    unit: Unit, declarations: Declarations, of: Declarator, init: Expr, name: str, in_code: bool
) -> list[Piece]:
    stored = VOID._replace(const=True, memory="__code" if in_code else "")
    own = of.symbol.type.unqualified().qualified_like(stored)
    values = unit.tokens.values
    # An earlier declaration may have given the length.
    names = (n for n in range(of.name, -1, -1) if values[n] == of.symbol.name)
    if values[of.name + 1] == "[" and all(
        values[n + 2] == "]" for n in names if values[n + 1] == "["
    ):
        own = own._replace(bound="")  # SDCC counts, and the assembly stage compares with our count
    declared = declarations.declare(own, name, of.name)
    return [f" static {declared} = ", copy(unit.tokens, init.first, init.last), ";"]
