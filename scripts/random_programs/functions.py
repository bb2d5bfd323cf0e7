"""Define the functions that run() and each other call. A function calls only earlier ones."""

from __future__ import annotations

from dataclasses import replace

from scripts.random_programs import (
    banked_code,
    critical,
    library,
    managed,
    plain_pointers,
    pointer_calls,
    saves,
)
from scripts.random_programs.control import block
from scripts.random_programs.definitions import (
    define,
    linkage,
    local,
    narrowed,
    ordinary,
    parameters,
    scope_in,
    scope_of,
    signature,
)
from scripts.random_programs.expressions import condition, effect, value
from scripts.random_programs.model import (
    SUM,
    UNBANKED,
    Code,
    Function,
    Place,
    World,
    fill,
    join,
)
from scripts.random_programs.objects import INTEGERS
from scripts.random_programs.statements import RAISE_INTERRUPT, observe, simple


def define_functions(world: World) -> None:
    special = {
        "second_file": _in_other_files,
        "inline": _inline,
        "static_local": _with_static_local,
        "pointer_argument": _with_pointer_argument,
        "pointer_result": _with_pointer_result,
        "function_pointer": _through_pointer,
        "varargs": _variadic,
        "recursion": _recursive,
        "setjmp": _with_setjmp,
        "kept_pointer": plain_pointers.with_local_pointers,
        "passed_pointer": pointer_calls.passing,
        "lent_pointer": pointer_calls.lending,
        "foreign_pointer": pointer_calls.across_files,
        "library": library.with_library_calls,
        "saved_bank": saves.with_saved_banks,
        "timer": critical.under_a_timer,
        "managed": managed.selecting_by_hand,
        "banked_code": banked_code.in_code_banks,
    }
    makers = [maker for feature, maker in special.items() if feature in world.features]
    makers += [_helper] * max(1, 3 - len(makers))
    world.rng.shuffle(makers)
    if "interrupt" in world.features:
        _interrupt_handler(world)
    for maker in makers:
        maker(world)


def _helper(world: World) -> None:
    own = parameters(world, world.rng.randint(0, 3))
    ordinary(scope_of(world, *own), own, linkage(world), nesting=1)


def _inline(world: World) -> None:
    own = parameters(world, world.rng.randint(1, 2))
    ordinary(replace(scope_of(world, *own), inline=True), own, "static inline ", nesting=0)


def _in_other_files(world: World) -> None:
    for file in world.other_files * (2 if len(world.other_files) == 1 else 1):
        own = parameters(world, world.rng.randint(1, 2))
        ordinary(scope_in(world, file, *own), own, "", nesting=1)


def _interrupt_handler(world: World) -> None:
    """It reaches banked data itself or through a helper, and may return early."""
    scope = scope_of(world)
    body = fill("@;\nif (@) return;\n@;", effect(scope, 0), condition(scope, 0), effect(scope, 1))
    work = body
    if world.chance(0.4):
        name = world.name("f")
        define(scope, f"static void {name}(void)", body)
        work = Code(f"{name}();")
    define(scope, "void on_interrupt(void) INTERRUPT", work)
    world.functions.append(Function(RAISE_INTERRUPT, body, has_value=False))


def _with_static_local(world: World) -> None:
    name, bank, kind = world.name("kept"), world.rng.choice(world.banks), world.rng.choice(INTEGERS)
    kept = Place(name, kind, bank, frozenset({name}))
    scope, start = scope_of(world, kept), world.literal(kind)
    if "initialised" in world.features:
        opening = f"static {bank} {kind} {name} = {start};"
    else:
        opening = f"static {bank} {kind} {name};\n{name} = {start};"
    body = fill(f"{opening}\n@\nreturn ++{name};", block(scope, 0, 1))
    declarator, call = signature(world.name("f"), [])
    define(scope, f"{linkage(world)}{kind} {declarator}", body)
    effects = join("", body, Code("", kept.storage, kept.storage))
    world.functions.append(Function(call, effects, has_value=True))


def _with_pointer_argument(world: World) -> None:
    if not world.arrays:
        return
    array, name, pointer = world.rng.choice(world.arrays), world.name("f"), world.name("arg")
    storage = frozenset({array.name})
    element = Place(
        f"{pointer}[@]", array.type, array.bank, storage, mask=1, writable=array.writable
    )
    scope = scope_of(world, element, element)
    body = fill(f"@\nreturn *{pointer};", block(scope, 0, 2))
    define(scope, f"{linkage(world)}uint16_t {name}({array.bank} {array.type} *{pointer})", body)
    effects = join("", body, Code("", reads=storage))
    world.functions.append(Function(f"{name}({array.name} + (@ & 1))", effects, has_value=True))


def _with_pointer_result(world: World) -> None:
    """The function reads one bank to choose an address in another, and changes nothing."""
    if not world.arrays:
        return
    array, name = world.rng.choice(world.arrays), world.name("f")
    chooser = world.rng.choice([place for place in world.places if place.template.isidentifier()])
    alias = world.name("address")
    world.main_file.append(f"\ntypedef {array.bank} {array.type} *{alias};")
    body = Code(f"return &{array.name}[(uint8_t)(at ^ {chooser.template}) & 3];")
    define(scope_of(world), f"{linkage(world)}{alias} {name}(uint8_t at)", body)
    storage, via = frozenset({array.name}), chooser.storage
    place = Place(f"(*{name}(@))", array.type, array.bank, storage, via, 3, array.writable)
    world.places.append(place)


def _through_pointer(world: World) -> None:
    """One argument only: mcs51 and hc08 cannot pass more to a function that is not reentrant."""
    names, bodies = [world.name("f"), world.name("f")], []
    for name in names:
        own = [local(world.name("arg"), "uint8_t")]
        scope = narrowed(scope_of(world, *own), own)
        bodies.append(fill("@;\nreturn @;", effect(scope, 0), value(scope, 1)))
        define(scope, f"{linkage(world)}uint16_t {signature(name, own)[0]}", bodies[-1])
    table, bank = world.name("handlers"), world.rng.choice([*world.banks, UNBANKED])
    world.main_file.extend(
        ["\ntypedef uint16_t (*handler)(uint8_t);", f"{bank} handler {table}[2];"]
    )
    world.set_up += [f"{table}[{n}] = {name};" for n, name in enumerate(names)]
    call = world.rng.choice([f"{table}[@ & 1](@)", f"(*{table}[@ & 1])(@)"])
    world.functions.append(Function(call, join("", *bodies), has_value=True))
    world.functions.append(Function(f"{names[0]}(@)", bodies[0], has_value=True))


def _variadic(world: World) -> None:
    name, scope = world.name("f"), scope_of(world)
    template = (
        "va_list rest;\nuint16_t total = 0;\nva_start(rest, count);\n"
        "while (count--) total = (uint16_t)(total + total + va_arg(rest, unsigned) + @);\n"
        "va_end(rest);\nreturn total;"
    )
    body = fill(template, value(scope, 0))
    define(scope, f"{linkage(world)}uint16_t {name}(int count, ...)", body)
    count = world.rng.randint(2, 3)
    call = f"{name}({count}{', (unsigned)@' * count})"
    world.functions.append(Function(call, body, has_value=True))


def _recursive(world: World) -> None:
    """One function that calls itself, or two that call each other."""
    names = [world.name("f") for _ in range(world.rng.randint(1, 2))]
    heads = [f"{linkage(world)}uint16_t {name}(uint8_t depth) REENTRANT" for name in names]
    world.main_file.extend(f"{head};" for head in heads)
    bodies = []
    for head, callee in zip(heads, reversed(names), strict=True):
        scope = narrowed(replace(scope_of(world), trips=4), [])
        template = (
            f"uint16_t below;\nif (!depth) return @;\n@;\nbelow = {callee}(depth - 1);\n"
            "return (uint16_t)(below + below + @);"
        )
        bodies.append(fill(template, value(scope, 0), effect(scope, 0), value(scope, 0)))
        define(scope, head, bodies[-1])
    effects = join("", *bodies, Code("", calls=4))
    world.functions.append(Function(f"{names[0]}(@ & 3)", effects, has_value=True))


def _with_setjmp(world: World) -> None:
    """Neither function has locals, which longjmp would leave indeterminate.

    A statement follows each call on the way to longjmp: SDCC would make it a tail call, after
    which z80's longjmp overwrites the return address of the function that called setjmp.
    """
    thrower, catcher, scope = world.name("f"), world.name("f"), scope_of(world)
    world.main_file.append("\nstatic jmp_buf escape;")
    throw = fill("@;\nif (@) longjmp(escape, 1);\nsum++;", effect(scope, 0), condition(scope, 0))
    define(scope, f"{linkage(world)}void {thrower}(void)", throw)
    template = f"@;\nif (setjmp(escape) == 0) {{\n{thrower}();\n@\n}} else {{\n@\n}}"
    catch = fill(template, effect(scope, 0), simple(scope, 0), observe(scope, 0))
    define(scope, f"{linkage(world)}void {catcher}(void)", catch)
    world.functions.append(Function(f"{catcher}()", join("", throw, catch, SUM), has_value=False))
