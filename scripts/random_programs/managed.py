"""Functions that select by hand in a managed window, as wastefully as people do.

In such a program the RAM banks are no named spaces. A model says where each object lies, and all
the other functions are written without selects.
"""

from __future__ import annotations

from dataclasses import replace

from scripts.random_programs.control import block
from scripts.random_programs.definitions import callee_of, define, procedure, scope_in
from scripts.random_programs.model import Code, Scope, World, fill, join, lines
from scripts.random_programs.objects import number_of
from scripts.random_programs.statements import touch


def selecting_by_hand(world: World) -> None:
    """Each function that others may call gives the bank back, so any of them can be called here."""
    scope = scope_in(world, world.any_file())
    select = "RAM_BANK = {};"
    if world.chance(0.3):
        name = world.name("f")
        helper = scope_in(world, scope.file)
        define(helper, f"static void {name}(uint8_t n)", Code(select.format("n")))
        select = f"{name}({{}});"
    parts = [_stretch(scope, select) for _ in range(world.rng.randint(1, 3))]
    calls = [_call_that_keeps_the_bank, *[_call_that_leaves_a_bank] * world.chance(0.4)]
    parts += [maker(scope, select) for maker in calls]
    world.rng.shuffle(parts)
    scope.declarations.append("uint8_t saved = RAM_BANK;")
    procedure(scope, lines([*parts, Code(select.format("saved"))]))


def _call_that_keeps_the_bank(scope: Scope, select: str) -> Code:
    """The callee has no selects, and may be in another file. It names an object of another bank."""
    world = scope.world
    one, other = world.rng.sample(world.banks, 2)
    call = callee_of(scope, lambda _: touch(world, other))
    return lines([Code(select.format(number_of(one))), call, touch(world, one)])


def _call_that_leaves_a_bank(scope: Scope, select: str) -> Code:
    """The caller goes on under that bank."""
    world, there = scope.world, scope_in(scope.world, scope.file)
    name, bank = world.name("f"), world.rng.choice(world.banks)
    body = lines([_stretch(there, select), _under(there, bank, select)])
    define(there, f"static void {name}(void)", body)
    return lines([join(f"{name}();", body), block(_within(scope, bank), 0, 1)])


def _stretch(scope: Scope, select: str) -> Code:
    """Statements that rely on no bank as they begin."""
    world = scope.world
    one, other = (world.rng.choice(world.banks) for _ in range(2))
    form = world.pick({"plain": 3, "needless": 1, "branch": 1, "excursion": 1, "loop": 1})
    if form == "loop":
        name = world.name("n")
        scope.declarations.append(f"uint8_t {name};")
        body = _under(replace(scope, trips=2 * scope.trips), one, select)
        return fill(f"for ({name} = 0; {name} < 2; {name}++) {{\n@\n}}", body)
    first = _under(scope, one, select)
    if form == "needless":
        return lines([Code(select.format(number_of(other))), first, _under(scope, one, select)])
    if form == "branch":
        return fill("if (sum & 4) {\n@\n} else {\n@\n}", first, _under(scope, other, select))
    if form == "excursion":
        template = f"@\nif (sum & 2) {{\n@\n{select.format(number_of(one))}\n}}\n@"
        return fill(template, first, _under(scope, other, select), block(_within(scope, one), 0, 1))
    return first


def _under(scope: Scope, bank: str, select: str) -> Code:
    work = block(_within(scope, bank), scope.world.pick({0: 3, 1: 1}), 1)
    return lines([Code(select.format(number_of(bank))), work])


def _within(scope: Scope, bank: str) -> Scope:
    hidden = set(scope.world.banks) - {bank}
    return replace(scope, places=tuple(p for p in scope.places if p.bank not in hidden))
