"""Code that reads the bank in force, and saves, selects and restores it by hand.

What it reads counts in the program's value. That is always the bank of the object named last, so
the program without banks can say it too: see SEEN in board.h.
"""

from __future__ import annotations

from dataclasses import dataclass

from scripts.random_programs.control import block
from scripts.random_programs.definitions import callee_of, define, procedure, publish, scope_in
from scripts.random_programs.model import SUM, Code, Scope, World, fill, join, lines
from scripts.random_programs.objects import number_of
from scripts.random_programs.plain_pointers import address, pointee
from scripts.random_programs.statements import touch

_OWN_FILE = "mapper.c"


@dataclass(frozen=True)
class Mapper:
    """How the program spells a read of the bank, and a select of the number at the @."""

    reads: tuple[str, ...]
    selects: tuple[str, ...]


def with_saved_banks(world: World) -> None:
    mapper = _define_mapper(world)
    for maker in world.rng.sample([_look, _keeper, _borrow], 2):
        maker(scope_in(world, world.any_file()), mapper)


def declare_shadow(world: World) -> None:
    """Only one of its names says what it is. A lazy selector relies on its initial value."""
    name = world.shadow = world.rng.choice(["current_bank", "cur"])
    declaration = f"{'volatile ' * ('timer' in world.features)}uint8_t {name}"
    is_lazy = "lazy_selector" in world.features
    home = world.rng.choice([*world.files, _OWN_FILE])
    world.preamble += [f"extern {declaration};", "void set_bank(uint8_t n);"]
    store = f"{name} = @; RAM_BANK = @;"
    select = world.rng.choice([store, "set_bank(@);"])
    select = f"if ({name} != @) {{ {select} }}" if is_lazy else select
    text = [
        f"{declaration}{' = 0xff' * is_lazy};",
        f"void set_bank(uint8_t n) {{ {store.replace('@', 'n')} }}",
        *(f"void map{n}(void) {{ {select.replace('@', str(n))} }}" for n in range(4)),
    ]
    if home == _OWN_FILE:
        world.small_files[home] = text
    else:
        world.files[home] += text


def _define_mapper(world: World) -> Mapper:
    if world.shadow:
        reads = [world.shadow, world.shadow, "RAM_BANK"]
        selects = ["set_bank(@);", f"{world.shadow} = @;\nRAM_BANK = @;"]
    else:
        reads, selects = ["RAM_BANK"], ["RAM_BANK = @;"]
    if "getter" in world.features:
        scope, head = scope_in(world, world.any_file()), "uint8_t get_bank(void)"
        define(scope, head, Code(f"return {world.rng.choice(reads)};"))
        publish(scope, head)
        # Each file also wraps one, under a name that gives nothing away.
        name = world.name("f")
        for file in world.files:
            body = Code(f"return {world.rng.choice([*reads, 'get_bank()'])};")
            prefix = world.rng.choice(["static", "static inline"])
            define(scope_in(world, file), f"{prefix} uint8_t {name}(void)", body)
        reads = ["get_bank()", f"{name}()"]
    return Mapper(tuple(reads), tuple(selects))


def _two_banks(world: World) -> tuple[str, str]:
    one = world.rng.choice(world.banks)
    return one, world.rng.choice([b for b in world.banks if number_of(b) != number_of(one)])


def _seen(world: World, mapper: Mapper, expected: int | str) -> Code:
    return join(f"mix(SEEN({world.rng.choice(mapper.reads)}, {expected}));", SUM)


def _look(scope: Scope, mapper: Mapper) -> None:
    """A read among statements that invite reordering, in a loop, or after a branch."""
    world = scope.world
    one, other = _two_banks(world)
    first, second = touch(world, one), touch(world, other)
    scope.declarations.append("uint8_t n;")
    form = world.rng.randrange(3)
    if form == 0:
        body = lines([first, second, first, _seen(world, mapper, number_of(one)), second])
    elif form == 1:
        seen = _seen(world, mapper, f"n ? {number_of(other)} : {number_of(one)}")
        body = fill("@\nfor (n = 0; n < 2; n++) {\n@\n@\n}", first, seen, second)
    else:
        template = (
            f"@\nn = {number_of(one)};\nif (sum & 2) {{\n@\nn = {number_of(other)};\n}}\n@\n@"
        )
        body = fill(template, first, second, _seen(world, mapper, "n"), second)
    procedure(scope, body)


def _between_save_and_restore(scope: Scope, mapper: Mapper, bank: str) -> Code:
    """It names objects of `bank` and others, or selects by hand for a plain pointer."""
    world = scope.world
    save, select = world.rng.choice(mapper.reads), world.rng.choice(mapper.selects)
    arrays = [array for array in world.arrays if array.writable]
    if arrays and world.chance(0.3):
        array = world.rng.choice(arrays)
        target = pointee(world, array)
        scope.declarations.append(f"{target} *p = {address(world, array, target)};")
        text = f"{select.replace('@', str(number_of(array.bank)))}\nmix(p[1]);"
        work = join(text, SUM, Code("", reads=frozenset({array.name})))
    else:
        work = lines([touch(world, bank), *[block(scope, 1, 1)] * world.chance(0.5)])
    # A bare store is known for a restore only if the same function reads what it stores to.
    if "RAM_BANK" in select:
        save = world.shadow or "RAM_BANK"
    scope.declarations.append("uint8_t saved;")
    return fill(f"saved = {save};\n@\n{select.replace('@', 'saved')}", work)


def _keeper(scope: Scope, mapper: Mapper) -> None:
    """A function that gives its caller's bank back. The caller may be in another file."""
    world = scope.world
    one, other = _two_banks(world)
    call = callee_of(scope, lambda there: _between_save_and_restore(there, mapper, other))
    seen = _seen(world, mapper, number_of(one))
    procedure(scope, lines([touch(world, one), call, seen, touch(world, other)]))


def _borrow(scope: Scope, mapper: Mapper) -> None:
    """The same in line. The access after it is to the bank that was in force before the restore."""
    world = scope.world
    one, other = _two_banks(world)
    borrowed = _between_save_and_restore(scope, mapper, other)
    seen = [_seen(world, mapper, number_of(one))] * world.chance(0.7)
    procedure(scope, lines([touch(world, one), borrowed, *seen, touch(world, other)]))
