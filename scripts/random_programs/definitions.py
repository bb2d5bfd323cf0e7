"""The steps of defining a function, whatever it is there to show."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from scripts.random_programs.control import block
from scripts.random_programs.expressions import value, writable
from scripts.random_programs.model import (
    MAIN,
    UNBANKED,
    Code,
    Function,
    Place,
    Scope,
    World,
    fill,
    join,
)
from scripts.random_programs.objects import INTEGERS


def scope_of(world: World, *own: Place) -> Scope:
    """The top of a function of the main file. Its own places are drawn twice as often."""
    return Scope(world, (*world.places, *own, *own), tuple(world.functions))


def scope_in(world: World, file: str, *own: Place) -> Scope:
    """The same for any file."""
    if file == MAIN:
        return scope_of(world, *own)
    places = (*(place for place in world.places if place.shared), *own)
    functions = tuple(function for function in world.functions if function.shared)
    return Scope(world, places, functions, file=file)


def local(name: str, kind: str) -> Place:
    return Place(name, kind, UNBANKED, frozenset({name}))


def linkage(world: World) -> str:
    return world.pick({"static ": 2, "": 1})


def define(scope: Scope, head: str, body: Code) -> None:
    text = "\n".join(["", head, "{", *scope.declarations, body.text, "}"])
    scope.world.files[scope.file].append(text)


def publish(scope: Scope, head: str) -> None:
    """Declare a function in the files that do not define it."""
    for name, file in scope.world.files.items():
        if name != scope.file:
            file.append(f"{head};")


def offer(scope: Scope, head: str, body: Code, call: str) -> None:
    """Define a function that later code may call: in any file, unless it turns out static."""
    prefix = linkage(scope.world) if scope.file == MAIN else ""
    head += " BANKED" * (scope.file in scope.world.code_files)
    define(scope, prefix + head, body)
    if not prefix:
        publish(scope, head)
    has_value = not head.startswith("void ")
    scope.world.functions.append(Function(call, body, has_value, shared=not prefix))


def procedure(scope: Scope, body: Code) -> None:
    """The same for one without parameters or a result."""
    name = scope.world.name("f")
    offer(scope, f"void {name}(void)", body, f"{name}()")


def callee_of(caller: Scope, make: Callable[[Scope], Code]) -> Code:
    """Define a function for this caller alone, perhaps in another file. Return its call."""
    world, name = caller.world, caller.world.name("f")
    scope = scope_in(world, world.rng.choice([caller.file, world.any_file()]))
    head, body = f"void {name}(void)", make(scope)
    define(scope, linkage(world) * (scope.file == caller.file) + head, body)
    if scope.file != caller.file:
        publish(scope, head)
    return join(f"{name}();", body)


def parameters(world: World, count: int) -> list[Place]:
    return [local(world.name("arg"), world.rng.choice(INTEGERS)) for _ in range(count)]


def signature(name: str, own: Sequence[Place]) -> tuple[str, str]:
    """The declarator, and the template of a call."""
    declared = ", ".join(f"{place.type} {place.template}" for place in own)
    return f"{name}({declared or 'void'})", f"{name}({', '.join('@' * len(own))})"


def narrowed(scope: Scope, own: Sequence[Place]) -> Scope:
    """Often keep to no bank or to one, so that summaries say more than "unknown"."""
    world = scope.world
    banks = world.rng.choice([[], [world.rng.choice(world.banks)], None, None])
    if banks is None:
        return scope
    places = [place for place in scope.places if place.bank in banks and not place.via]
    narrow = replace(scope, places=(*places, *own), functions=())
    return narrow if any(place.type in INTEGERS for place in writable(narrow)) else scope


def ordinary(scope: Scope, own: Sequence[Place], prefix: str, nesting: int) -> None:
    """Define a function of integers."""
    world = scope.world
    result = world.rng.choice([*INTEGERS, "void"])
    declarator, call = signature(world.name("f"), own)
    scope = narrowed(scope, own)
    if nesting:
        scope = replace(scope, jumps=("return" if result == "void" else "return @",))
    body = block(scope, nesting, world.rng.randint(1, 2))
    if result != "void":
        body = fill(f"@\nreturn ({result})@;", body, value(scope, 1))
    define(scope, f"{prefix}{result} {declarator}", body)
    shared = scope.file != MAIN or (world.is_firmware and not prefix)
    if shared:
        publish(scope, f"{result} {declarator}")
    world.functions.append(Function(call, body, result != "void", shared))
