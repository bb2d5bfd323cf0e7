"""Calls of the C library on strings in different banks."""

from __future__ import annotations

from scripts.random_programs.definitions import procedure, scope_in
from scripts.random_programs.expressions import value
from scripts.random_programs.model import SUM, UNBANKED, Array, Code, World, fill, join, lines
from scripts.random_programs.objects import ROM_BANKS, declare, is_rom
from scripts.random_programs.plain_pointers import pointee, through, use
from scripts.random_programs.statements import touch

# In these, {to} may be written and {origin} is another string. None changes the final NUL.
_CALLS = (
    "memcpy({to}, {origin}, 3);",
    "memcpy({to}, {origin}, (@ & 1) + 1);",
    "memmove({to}, {origin}, 2);",
    "strcpy({to}, {origin});",
    "strncpy({to}, {origin}, 2);",
    "memset({to}, 'a' + (@ & 1), 2);",
    "mix(strlen({origin}));",
    "mix(strcmp({to}, {origin}) > 0);",
    "mix(memcmp({to}, {origin}, 2) < 0);",
)


def with_library_calls(world: World) -> None:
    rng = world.rng
    banks = [*rng.sample(world.banks, 2), *[UNBANKED] * world.chance(0.3)]
    banks += [rng.choice(ROM_BANKS)] * ("rom" in world.features)
    strings = [_string(world, bank) for bank in banks]
    scope, parts = scope_in(world, world.any_file()), []
    spelled = {}
    for string in strings:
        target, kept = pointee(world, string), world.name("p")
        spelled[string] = rng.choice([string.name, f"({target} *){string.name}", kept])
        if spelled[string] == kept:
            scope.declarations.append(f"{target} *{kept} = {string.name};")
    for template in rng.sample(_CALLS, 3):
        to = rng.choice([string for string in strings if string.writable])
        origin = rng.choice([string for string in strings if string != to])
        text = template.format(to=spelled[to], origin=spelled[origin])
        # SDCC's library may be macros, which need not evaluate an argument once.
        count = [fill("(uint8_t)@", value(scope, -1))] * ("@" in text)
        parts += [fill("count = @;", *count)] if count else []
        parts += [Code(text.replace("@", "count")), touch(world, rng.choice(world.banks))]
    string = rng.choice(strings)
    scope.declarations.extend(["uint8_t count;", f"{'const ' * (not string.writable)}char *found;"])
    first = use(
        scope, through("(uint8_t)*found", [Array(string.name, "uint8_t", string.bank, False)])
    )
    parts.insert(0, fill(f"found = strchr({spelled[string]}, 'z');\nif (found) {{\n@\n}}", first))
    names = frozenset(string.name for string in strings)
    body = lines(parts)
    procedure(scope, join(body.text, body, SUM, Code("", names, names)))


def _string(world: World, bank: str) -> Array:
    """Three letters, of which the second is a z."""
    name = world.name(f"{bank.lower()}_t")
    letters = [f"'{world.rng.choice('abcdef')}'", "'z'", f"'{world.rng.choice('abcdef')}'", "0"]
    values = {f"{name}[{n}]": letter for n, letter in enumerate(letters)}
    declare(world, bank, "char", f"{name}[4]", values, "{@, @, @, @}", exposed=True)
    return Array(name, "char", bank, writable=not is_rom(bank))
