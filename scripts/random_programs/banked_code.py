"""Functions that lie in the ROM window and read other banks, and the common code that they call.

A select that switches such a function out crashes the program, and so does a return to it under
another bank.
"""

from __future__ import annotations

from dataclasses import replace

from scripts.random_programs.control import block
from scripts.random_programs.definitions import define, local, offer, publish, scope_in
from scripts.random_programs.expressions import call, condition, read, value
from scripts.random_programs.model import Function, Place, Scope, World, fill, lines
from scripts.random_programs.objects import ROM_BANKS, is_rom
from scripts.random_programs.statements import observed, touch


def in_code_banks(world: World) -> None:
    """The function of the second bank may call that of the first."""
    for file in world.code_files:
        table = world.name("own")
        values = ", ".join(world.literal("uint8_t") for _ in range(4))
        world.files[file].append(f"\nstatic const uint8_t {table}[4] = {{{values}}};")
        own = Place(f"{table}[@]", "uint8_t", "", frozenset({table}), mask=3, writable=False)
        name, argument = world.name("f"), local(world.name("arg"), "uint8_t")
        scope = _reading_rom(scope_in(world, file, own, own, argument))
        callees = [_common(world, table), *([_neighbour(scope)] if world.chance(0.5) else [])]
        parts = [observed(scope, call(scope, callee, 0)) for callee in callees]
        parts += [touch(world, world.rng.choice(ROM_BANKS)), block(scope, 1, 1)]
        world.rng.shuffle(parts)
        template = f"@\nreturn (uint16_t)({table}[{argument.template} & 3] + @);"
        body = fill(template, lines(parts), read(replace(scope, functions=()), -1))
        offer(scope, f"uint16_t {name}(uint8_t {argument.template})", body, f"{name}(@)")


def _reading_rom(scope: Scope) -> Scope:
    in_rom = [place for place in scope.places if is_rom(place.bank)]
    return replace(scope, places=(*scope.places, *in_rom, *in_rom))


def _common(world: World, table: str) -> Function:
    """It may return early, and may read its caller's own constants between other banks."""
    name, argument = world.name("f"), local(world.name("arg"), "uint8_t")
    scope = _reading_rom(scope_in(world, world.any_common_file(), argument))
    first = touch(world, world.rng.choice(ROM_BANKS))
    if world.chance(0.4):
        head, use = f"uint16_t {name}(const uint8_t *p)", f"{name}(&{table}[@ & 3])"
        scope = replace(scope, places=tuple(p for p in scope.places if p != argument))
        body = fill("@\nmix(*p);\nreturn @;", first, value(scope, 1))
    else:
        head, use = f"uint16_t {name}(uint8_t {argument.template})", f"{name}(@)"
        parts = first, condition(scope, 0), read(scope, 0), block(scope, 1, 1), value(scope, 1)
        body = fill("@\nif (@) return @;\n@\nreturn @;", *parts)
    define(scope, head, body)
    publish(scope, head)
    return Function(use, body, has_value=True)


def _neighbour(caller: Scope) -> Function:
    """A static function of the same bank, which no trampoline leads to."""
    world, name = caller.world, caller.world.name("f")
    scope = _reading_rom(scope_in(world, caller.file))
    body = fill("@\nreturn @;", touch(world, world.rng.choice(ROM_BANKS)), value(scope, 1))
    define(scope, f"static uint16_t {name}(void)", body)
    return Function(f"{name}()", body, has_value=True)
