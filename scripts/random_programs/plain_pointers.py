"""Pointers whose type does not say their bank, kept in variables while other banks are used.

Wherever one is used, it leads into one bank, or into that and unbanked memory.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from scripts.random_programs.control import block
from scripts.random_programs.definitions import procedure, scope_in
from scripts.random_programs.expressions import condition, effect, read
from scripts.random_programs.model import UNBANKED, Array, Code, Place, Scope, World, fill, lines
from scripts.random_programs.objects import add_places, declare, declare_pointer, plain_space
from scripts.random_programs.statements import observed, touch


def pointee(world: World, array: Array) -> str:
    """The type that a plain pointer to the array points at."""
    return f"{plain_space(world, array.bank)} {array.type}".strip()


def address(world: World, array: Array, target: str) -> str:
    """That of one of the first three elements, as a pointer to `target` with or without a cast."""
    offset = world.rng.randrange(3)
    text = world.rng.choice([array.name, f"&{array.name}[{offset}]", f"({array.name} + {offset})"])
    # SDCC does not take the cast of a sum for a constant.
    return f"({target} *){text}" if world.chance(0.6) and "+" not in text else text


def through(template: str, arrays: Sequence[Array], *via: str) -> Place:
    """An element of one of the arrays. The first says which bank."""
    first, storage = arrays[0], frozenset(array.name for array in arrays)
    # A place without `via` would count as one that names its bank.
    return Place(
        template, first.type, first.bank, storage, frozenset({"*", *via}), 1, first.writable
    )


def use(scope: Scope, place: Place) -> Code:
    """A statement that reaches `place`, mostly just after another bank or together with one."""
    world = scope.world
    only = replace(scope, places=(place,), functions=())
    if place.writable and world.chance(0.4):
        access = fill("@;", effect(only, 0))
    elif world.chance(0.5):
        access = observed(scope, read(only, -1))
    else:
        operands = [read(only, -1), read(scope, -1)]
        world.rng.shuffle(operands)
        access = observed(scope, fill("(uint16_t)(@ - @)", *operands))
    other = world.rng.choice([bank for bank in world.banks if bank != place.bank])
    return lines([*[touch(world, other)] * world.chance(0.7), access])


def declare_kept_pointers(world: World) -> None:
    """Make places that any code of the main file may reach through a plain pointer."""
    for maker in world.rng.sample([_variable, _members, _table, _choice], 2):
        maker(world)


def _with_unbanked(world: World) -> list[Array]:
    """An array in a bank, and often one in unbanked memory that the same pointer can lead to."""
    array = world.rng.choice(world.arrays)
    if not array.writable or world.chance(0.5):
        return [array, array]
    name = world.name("far_a")
    values = {f"{name}[{n}]": world.literal(array.type) for n in range(4)}
    declare(world, UNBANKED, array.type, f"{name}[4]", values, "{@, @, @, @}", exposed=True)
    add_places(world, name, UNBANKED, True, {f"{name}[@]": array.type}, mask=3)
    return [array, Array(name, array.type, UNBANKED, writable=True)]


def _define(world: World, kind: str, declarator: str, parts: dict[str, str]) -> None:
    """An object that holds pointers, and that may itself be in a bank."""
    start = (
        f"{world.pick({'static ': 2, '': 1})}{kind} {world.rng.choice([*world.banks, UNBANKED])}"
    )
    if world.chance(0.4):
        world.main_file.append(f"{start} {declarator} = {{{', '.join(parts.values())}}};")
    else:
        world.main_file.append(f"{start} {declarator};")
        world.set_up += [f"{part} = {value};" for part, value in parts.items()]


def _variable(world: World) -> None:
    array = world.rng.choice(world.arrays)
    target = pointee(world, array)
    name, kind = declare_pointer(world, target, address(world, array, target))
    world.places.append(through(f"{name}[@]", [array], name))
    if world.chance(0.4):
        outer = declare_pointer(world, kind, f"&{name}")[0]
        world.places.append(through(f"(*{outer})[@]", [array], name, outer))


def _members(world: World) -> None:
    """Two members of one struct lead into different banks."""
    name = world.name("holder")
    arrays = dict(zip(("one", "other"), world.rng.sample(world.arrays, 2), strict=True))
    targets = {member: pointee(world, array) for member, array in arrays.items()}
    members = " ".join(f"{target} *{member};" for member, target in targets.items())
    world.main_file.append(f"struct {name} {{ {members} }};")
    parts = {f"{name}.{m}": address(world, array, targets[m]) for m, array in arrays.items()}
    _define(world, f"struct {name}", name, parts)
    world.places += [through(f"{name}.{m}[@]", [array], name) for m, array in arrays.items()]


def _table(world: World) -> None:
    name, arrays = world.name("table"), _with_unbanked(world)
    target = pointee(world, arrays[0])
    parts = {f"{name}[{n}]": address(world, array, target) for n, array in enumerate(arrays)}
    _define(world, f"{target} *", f"{name}[2]", parts)
    world.places.append(through(world.rng.choice([f"(*{name}[@])", f"{name}[@][1]"]), arrays, name))


def _choice(world: World) -> None:
    arrays = _with_unbanked(world)
    target = pointee(world, arrays[0])
    one, other = (f"({target} *){array.name}" for array in arrays)
    world.places.append(through(f"(*(@ ? {one} + 1 : {other}))", arrays))


def with_local_pointers(world: World) -> None:
    """A pointer that is set, used among random code, pointed into another bank, and used again."""
    scope, name = scope_in(world, world.any_file()), world.name("p")
    first = world.rng.choice(world.arrays)
    alike = [a for a in world.arrays if (a.type, a.writable) == (first.type, first.writable)]
    second = world.rng.choice([array for array in alike if array != first] or alike)
    target = pointee(world, first)
    storage = world.pick({"": 3, "static ": 1})
    if storage:  # after a call, it may have any value that it is ever given
        second = first
    scope.declarations.append(f"{storage}{target} *{name};")
    parts = []
    for array in (first, second):
        place = through(f"{name}[@]", [array], name)
        ends = [address(world, array, target) for _ in range(2)]
        if world.chance(0.3):
            ends = [f"({target} *){end}" for end in ends]
            parts.append(fill(f"{name} = @ ? {ends[0]} : {ends[1]};", condition(scope, 0)))
        else:
            parts.append(Code(f"{name} = {ends[0]};"))
        inner = replace(scope, places=(*scope.places, *[place] * 4))
        parts += [*[block(inner, 1, 1)] * (array is first), use(scope, place)]
    procedure(scope, lines(parts))
