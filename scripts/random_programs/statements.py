"""Statements that do not branch."""

from __future__ import annotations

from dataclasses import replace

from scripts.random_programs import patterns
from scripts.random_programs.expressions import (
    affordable,
    call,
    condition,
    effect,
    locate,
    unordered,
    value,
)
from scripts.random_programs.features import PLAIN_POINTERS
from scripts.random_programs.model import (
    SUM,
    Code,
    Function,
    Maker,
    Scope,
    World,
    fill,
    join,
    lines,
)
from scripts.random_programs.objects import ROM_BANKS

RAISE_INTERRUPT = "raise_interrupt()"


def simple(scope: Scope, depth: int) -> Code:
    world = scope.world
    everything = scope.sees_everything
    makers: dict[Maker, float] = {
        _update: 6,
        observe: 4,
        _call: 3 * bool(affordable(scope)),
        _run: world.weight("run", 1.5),
        _local_initialisers: world.weight("local_initialiser", 1),
        _manual_select: world.weight("manual_select", 0.7),
        _assembly: world.weight("assembly", 0.7),
        _copy_struct: world.weight("struct_copy", 2.5 * everything),
        _move_pointer: 1.5 * everything * bool(world.pointers),
        _plain_pointer: world.weight("plain_pointer", everything * bool(world.arrays)),
        patterns.mixed_run: world.weight("mixed_run", 1.5),
        patterns.keeping_sibling: world.weight("keeping_sibling", 2),
        patterns.held_local: world.weight("held_local", 2),
        patterns.static_store: world.weight("static_store", 2),
        patterns.copy_large: world.weight("large_copy", 2 * everything),
        _interrupted: world.weight("interrupt", 3 * bool(_handlers(scope))),
    }
    return world.pick(makers)(scope, depth)


def observe(scope: Scope, depth: int) -> Code:
    return observed(scope, value(scope, depth))


def observed(scope: Scope, code: Code) -> Code:
    """Make a value count in the program's result."""
    inline = not code.conflicts(SUM) and scope.world.chance(0.6)
    return join(f"sum += {code.text};" if inline else f"mix({code.text});", code, SUM)


def _update(scope: Scope, depth: int) -> Code:
    return fill("@;", effect(scope, depth))


def _call(scope: Scope, depth: int) -> Code:
    function = scope.world.rng.choice(affordable(scope))
    code = call(scope, function, depth - 1)
    return observed(scope, code) if function.has_value else fill("@;", code)


def _handlers(scope: Scope) -> list[Function]:
    return [function for function in affordable(scope) if function.call == RAISE_INTERRUPT]


def _interrupted(scope: Scope, depth: int) -> Code:
    """Two accesses to one place, which need no select between them if the handler restores."""
    place = scope.world.rng.choice(scope.places)
    lvalue = locate(scope, place, -1)
    access = observed(scope, join(f"(uint16_t){lvalue.text}", lvalue, Code("", place.storage)))
    return lines([access, fill("@;", call(scope, _handlers(scope)[0], 0)), access])


def _run(scope: Scope, depth: int) -> Code:
    """Short statements that invite reordering. The fewer places they share, the more depend."""
    rng = scope.world.rng
    few = rng.sample(scope.places, min(len(scope.places), rng.randint(3, 8)))
    if any(place.writable for place in few):
        scope = replace(scope, places=tuple(few))
    statements = []
    for _ in range(rng.randint(3, 5)):
        place = rng.choice([place for place in scope.places if place.writable])
        target = locate(scope, place, -1)
        store = join(target.text, target, Code("", place.storage, place.storage))
        constant = fill(f"@ {rng.choice(['=', '+=', '^='])} {rng.randrange(1, 8)};", store)
        statements.append(constant if scope.world.chance(0.6) else _update(scope, 0))
    return lines(statements)


def _local_initialisers(scope: Scope, depth: int) -> Code:
    name, other = scope.world.name("v"), scope.world.name("v")
    declaration, total = scope.world.rng.choice(
        [
            (f"uint16_t {name} = @, {other} = {name} ^ @;", f"{name} + {other} + {other}"),
            (f"const uint16_t {name} = @ ^ @;", name),
            (f"uint16_t {name}[2] = {{@, @}};", f"{name}[0] - {name}[1]"),
            (f"struct record {name} = {{(uint8_t)@, @, {{1}}}};", f"{name}.tag ^ {name}.value"),
        ]
    )
    code = fill(f"{{\n{declaration}\nsum += {total};\n}}", *unordered(scope, 2, depth - 1))
    return join(code.text, code, SUM)


def _manual_select(scope: Scope, depth: int) -> Code:
    world = scope.world
    which = world.rng.choice(["0", "1", "2", "3", "_rom0", "_rom1"])
    return lines([Code(f"select{which}();"), *end_hand_select(world, in_rom="rom" in which)])


def end_hand_select(world: World, *, in_rom: bool = False) -> list[Code]:
    """A plain pointer sees a bank that was selected by hand, until an object is named."""
    if world.features.isdisjoint({*PLAIN_POINTERS, "saved_bank"}):
        return []
    banks = ROM_BANKS if in_rom and "rom" in world.features else world.banks
    return [touch(world, world.rng.choice(banks))]


def touch(world: World, bank: str) -> Code:
    """A statement, for any file, that names one object of `bank` and nothing else in a bank."""
    place = next(place for place in world.places if place.bank == bank and place.shared)
    form = world.rng.choice(["sum += @;", *["@++;", "@ ^= 6;"] * place.writable])
    text = form.replace("@", place.template.replace("@", "1"))
    return join(
        text, SUM, Code("", place.storage, place.storage if place.writable else frozenset())
    )


def _assembly(scope: Scope, depth: int) -> Code:
    return Code(f"SELECT_IN_ASSEMBLY({scope.world.rng.randrange(4)});")


def _copy_struct(scope: Scope, depth: int) -> Code:
    rng, records = scope.world.rng, scope.world.records
    to = rng.choice([record for record in records if record.writable])
    origin = rng.choice([record for record in records if record.storage != to.storage])
    form = scope.world.pick({"@ = @;": 3, "{\nstruct record copy;\ncopy = @;\n@ = copy;\n}": 1})
    sides = [locate(scope, to, 0), locate(scope, origin, 0)]
    code = fill(form, *(reversed(sides) if "copy" in form else sides))
    return join(code.text, code, Code("", origin.storage, to.storage))


def _move_pointer(scope: Scope, depth: int) -> Code:
    rng = scope.world.rng
    pointer = rng.choice(scope.world.pointers)
    name, one, other = pointer.name, rng.choice(pointer.targets), rng.choice(pointer.targets)
    moved = Code("", frozenset({name, one.name}), frozenset({name}))
    pure = replace(scope, functions=())
    form = rng.randrange(3)
    if form == 0:
        code = fill(f"{name} = &{one.name}[@ & 1];", value(pure, 0))
    elif form == 1:
        code = fill(f"{name} = @ ? {one.name} + 2 : {other.name} + 1;", condition(pure, 0))
    else:
        code = join(f"{name} = {one.name};\nsum += *{name}++;\nsum ^= *++{name};", SUM)
    return join(code.text, code, moved)


def _plain_pointer(scope: Scope, depth: int) -> Code:
    """The idiom of touching an object to select its bank, then passing a plain pointer to it."""
    arrays = [array for array in scope.world.arrays if array.writable]
    if not arrays:
        return observe(scope, depth)
    array = scope.world.rng.choice(arrays)
    text = f"{array.name}[0]++;\nmix_{array.type}((FAR {array.type} *){array.name});"
    return join(text, SUM, Code("", frozenset({array.name}), frozenset({array.name})))
