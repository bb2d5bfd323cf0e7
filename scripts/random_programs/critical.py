"""Code that runs while the board's timer interrupts it, with a handler that uses a bank.

If the model lets the handler put the bank back, any code may run. If not, banked objects are used
in critical sections only, and a select outside its section is undone before the access.
"""

from __future__ import annotations

from dataclasses import replace

from scripts.random_programs.control import block
from scripts.random_programs.definitions import define, linkage, procedure, scope_in
from scripts.random_programs.expressions import condition
from scripts.random_programs.features import RESTORING_HANDLERS
from scripts.random_programs.model import SUM, Code, Scope, World, fill, join, lines
from scripts.random_programs.objects import declare, number_of
from scripts.random_programs.statements import touch


def under_a_timer(world: World) -> None:
    """The value shows that the handler ran, and that it reached its own bank each time."""
    bank = world.rng.choice(world.banks)
    count = _define_handler(world, bank)
    scope = replace(scope_in(world, world.any_file()), functions=())
    others = [each for each in world.banks if number_of(each) != number_of(bank)]
    own = world.rng.choice(others)
    if world.features & RESTORING_HANDLERS:
        work = lines([touch(world, own), block(scope, 1, 2), touch(world, own)])
        parts = [_timed(work, world.rng.randint(3, 12))]
    else:
        scope.declarations.append("uint8_t turn;")
        banks = [own, world.rng.choice(others)][: world.rng.randint(1, 2)]
        sections = lines(_section(scope, each, "") for each in banks)
        loop = fill("for (turn = 0; turn < 2; turn++) {\n@\n}", sections)
        # The handler runs once, as the section ends: the next access needs a select of its own.
        once = _section(scope, own, "expire_timer();\n"), touch(world, own)
        parts = [touch(world, own), _timed(loop, 1), *once]
    opening = Code(f"{count} = 0;\nticks = 0;\nfired = 0;")
    closing = join(f"mix(fired);\nmix({count} == ticks);", SUM)
    procedure(scope, lines([opening, *parts, closing]))


def _define_handler(world: World, bank: str) -> str:
    """Return the name of its counter in `bank`."""
    name = world.name(f"{bank.lower()}_ticks")
    declare(world, bank, "uint8_t", name, {name: "0"}, "@", exposed=True)
    world.digest.remove(name)
    world.preamble.append("extern volatile uint8_t ticks, fired;")
    world.main_file.append("volatile uint8_t ticks, fired;")
    body = Code(f"{name}++;\nticks++;\nfired = 1;")
    define(scope_in(world, world.any_file()), "void on_timer(void) TIMER_INTERRUPT", body)
    return name


def _timed(work: Code, period: int) -> Code:
    return fill(f"start_timer({period});\n@\nstop_timer();", work)


def _section(scope: Scope, bank: str, opening: str) -> Code:
    """Accesses with interrupts off, of which the first and the last are to `bank`."""
    world, form = scope.world, scope.world.rng.randrange(4)
    inner = replace(scope, declarations=[]) if form == 0 else scope
    middle = []
    if world.chance(0.4):  # SDCC allows no goto here
        branch = fill("if (@) {\n@\n}", condition(inner, 0), block(inner, 0, 1))
        middle = [branch, touch(world, bank)]
    work = fill(f"{opening}@", lines([touch(world, bank), *middle]))
    name = world.name("f")
    if form == 0:
        define(inner, f"{linkage(world)}void {name}(void) __critical", work)
        return join(f"{name}();", work)
    if form == 1:
        return fill("__critical {\n@\n}", work)
    if form == 2:
        return fill("DISABLE_INTERRUPTS();\n@\nENABLE_INTERRUPTS();", work)
    define(scope_in(world, scope.file), f"static void {name}(void)", Code("DISABLE_INTERRUPTS();"))
    return fill(f"{name}();\n@\nENABLE_INTERRUPTS();", work)
