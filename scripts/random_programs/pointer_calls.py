"""Plain pointers into banks as arguments and results, within a file and between files."""

from __future__ import annotations

from dataclasses import replace

from scripts.random_programs.definitions import (
    define,
    linkage,
    procedure,
    publish,
    scope_in,
    scope_of,
)
from scripts.random_programs.expressions import call, condition, effect, read
from scripts.random_programs.model import MAIN, SUM, Array, Code, Function, World, fill, join, lines
from scripts.random_programs.plain_pointers import address, pointee, through, use
from scripts.random_programs.statements import observed, simple, touch


def passing(world: World) -> None:
    """Each parameter and each result leads into one bank, so the callee may use others first."""
    for maker in world.rng.sample([_arguments, _variadic, _result], 2):
        maker(world)


def _arguments(world: World) -> None:
    name, scope = world.name("f"), scope_of(world)
    arrays = {world.name("arg"): a for a in world.rng.sample(world.arrays, world.rng.randint(1, 2))}
    targets = {pointer: pointee(world, array) for pointer, array in arrays.items()}
    body = lines(use(scope, through(f"{p}[@]", [array])) for p, array in arrays.items())
    declared = ", ".join(f"{target} *{pointer}" for pointer, target in targets.items())
    # Other files could pass anything, so only one parameter of a public function can be known.
    prefix = linkage(world) if len(arrays) == 1 else "static "
    define(scope, f"{prefix}void {name}({declared})", body)
    given = ", ".join(address(world, array, targets[p]) for p, array in arrays.items())
    world.functions.append(Function(f"{name}({given})", body, has_value=False))


def _variadic(world: World) -> None:
    name, scope, array = world.name("f"), scope_of(world), world.rng.choice(world.arrays)
    target = "const " * (not array.writable) + array.type
    template = (
        f"va_list rest;\n{target} *next;\nva_start(rest, count);\n"
        f"while (count--) {{\nnext = va_arg(rest, {target} *);\n@\n}}\nva_end(rest);"
    )
    body = fill(template, use(replace(scope, trips=2), through("next[@]", [array])))
    define(scope, f"static void {name}(int count, ...)", body)
    # On mcs51, a cast would keep these from being passed as generic pointers.
    given = f"{array.name}, &{array.name}[@ & 1]"
    world.functions.append(Function(f"{name}(2, {given})", body, has_value=False))


def _result(world: World) -> None:
    """The function reads one bank to choose an address in another, and changes nothing."""
    name, scope, array = world.name("f"), scope_of(world), world.rng.choice(world.arrays)
    target, chooser = pointee(world, array), read(scope, -1)
    ends = [address(world, array, target) for _ in range(2)]
    body = fill(f"if ((at ^ @) & 1) return {ends[0]};\nreturn {ends[1]};", chooser)
    define(scope, f"{linkage(world)}{target} *{name}(uint8_t at)", body)
    place = through(f"{name}(@)[1]", [array], *chooser.reads)
    world.places.append(place)
    kept = use(scope, through("kept[@]", [array]))
    procedure(scope, fill(f"{target} *kept = {name}(@);\n@", read(scope, -1), kept))


def _pointer_user(world: World, file: str, first: Array, target: str, before: Code) -> Function:
    """A function whose `call` has a $ for the pointer, and whose effects leave out its target."""
    name = world.name("f")
    scope = scope_in(world, file)
    forms = ["return p[0] + p[1];", "p++;\nreturn p[-(at & 1)];", "return at & 1 ? *p : p[1];"]
    forms += ["p[at & 1] += at;\nreturn *p;", "*p++ ^= at;\nreturn ++*p;"] * first.writable
    head = f"uint16_t {name}({target} *p, uint8_t at)"
    body = fill(f"@{world.rng.choice(forms)}", before)
    define(scope, "static " * (file == MAIN) + head, body)
    if file != MAIN:
        publish(scope, head)
    return Function(f"{name}($, @)", body, has_value=True)


def _call_with_each(world: World, user: Function, arrays: list[Array], target: str) -> None:
    """Call it with each array, through a kept pointer or with the address written in place."""
    scope, parts = scope_of(world), []
    for array in arrays:
        storage = frozenset({array.name})
        effects = join(
            "", user.effects, Code("", storage, storage if array.writable else frozenset())
        )
        given, kept = address(world, array, target), world.name("p")
        direct = replace(user, call=user.call.replace("$", given), effects=effects)
        world.functions.append(direct)
        if world.chance(0.6):
            scope.declarations.append(f"{target} *{kept} = {given};")
            direct = replace(direct, call=user.call.replace("$", kept))
        parts += [
            touch(world, world.rng.choice(world.banks)),
            observed(scope, call(scope, direct, 0)),
        ]
    procedure(scope, lines(parts))


def _alike(world: World) -> list[Array]:
    """Arrays of different banks that one pointer can lead to."""
    first = world.rng.choice(world.arrays)
    return [a for a in world.arrays if (a.type, a.writable) == (first.type, first.writable)][:2]


def lending(world: World) -> None:
    """A static helper that touches no bank itself, and so serves pointers into any."""
    arrays = _alike(world)
    target = pointee(world, arrays[0])
    user = _pointer_user(world, MAIN, arrays[0], target, Code(""))
    if world.chance(0.4):
        name = world.name("f")
        body = join(f"mix(at);\nreturn {user.call.replace('$, @', 'p, at + 1')};", SUM)
        define(scope_of(world), f"static uint16_t {name}({target} *p, uint8_t at)", body)
        user = Function(f"{name}($, @)", body, has_value=True)
    _call_with_each(world, user, arrays, target)


def across_files(world: World) -> None:
    """A pointer from another file sees the bank of the last object named, or else the caller's."""
    if world.other_files:
        file = world.rng.choice(world.other_files)
        for maker in world.rng.sample([_under_callers_bank, _under_own_bank, _handed_back], 2):
            maker(world, file)


def _under_callers_bank(world: World, file: str) -> None:
    arrays = _alike(world)
    target = pointee(world, arrays[0])
    _call_with_each(world, _pointer_user(world, file, arrays[0], target, Code("")), arrays, target)


def _ending_in(world: World, file: str, bank: str) -> Code:
    """Statements that invite reordering, of which the last names an object of `bank`."""
    scope = replace(scope_in(world, file), functions=())
    other = fill("if (@) @;", condition(scope, 0), effect(scope, 0))
    between = world.rng.choice([other, touch(world, world.rng.choice(world.banks))])
    return lines([touch(world, bank), between, touch(world, bank)])


def _under_own_bank(world: World, file: str) -> None:
    array = world.rng.choice(world.arrays)
    target, before = pointee(world, array), fill("@\n", _ending_in(world, file, array.bank))
    _call_with_each(world, _pointer_user(world, file, array, target, before), [array], target)


def _handed_back(world: World, file: str) -> None:
    name, array = world.name("f"), world.rng.choice(world.arrays)
    target, there, scope = pointee(world, array), scope_in(world, file), scope_of(world)
    head = f"{target} *{name}(void)"
    define(there, head, Code(f"return {address(world, array, target)};"))
    publish(there, head)
    # It is read in a statement that names no other bank.
    element = observed(scope, Code("given[1]", frozenset({array.name})))
    parts = [simple(scope, 0), _ending_in(world, MAIN, array.bank), element]
    procedure(scope, fill(f"{target} *given = {name}();\n@", lines(parts)))
