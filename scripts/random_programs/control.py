"""Statements that branch. A maker's second argument is how deep statements may still nest."""

from __future__ import annotations

from dataclasses import replace

from scripts.random_programs.expressions import condition, effect, read, value
from scripts.random_programs.model import UNBANKED, Code, Maker, Place, Scope, fill, lines
from scripts.random_programs.statements import simple

_TRIPS = 3


def block(scope: Scope, nesting: int, count: int) -> Code:
    return lines(_statement(scope, nesting) for _ in range(count))


def _statement(scope: Scope, nesting: int) -> Code:
    world = scope.world
    if scope.jumps and world.chance(0.15):
        return _jump(scope)
    if nesting <= 0 or world.chance(0.45):
        return simple(scope, world.pick({0: 2, 1: 4, 2: 2}))
    makers: dict[Maker, float] = {
        _if: 2,
        _for: world.weight("for", 2),
        _while: world.weight("while", 2),
        _do: world.weight("do", 2),
        _switch: world.weight("switch", 1.5),
        _case_in_loop: world.weight("case_in_loop", 1.5),
        _goto_out: world.weight("goto_out", 1.5),
        _goto_back: world.weight("goto_back", 1.5),
        _goto_in: world.weight("goto_in", 1.5),
    }
    return world.pick(makers)(scope, nesting - 1)


def _body(scope: Scope, nesting: int) -> Code:
    return block(scope, nesting, scope.world.pick({1: 3, 2: 2}))


def _jump(scope: Scope) -> Code:
    jump = scope.world.rng.choice(scope.jumps)
    result = [value(scope, 1) for _ in range(jump.count("@"))]
    return fill(f"if (@) {jump};", condition(scope, 0), *result)


def _if(scope: Scope, nesting: int) -> Code:
    test, then = condition(scope, 1), _body(scope, nesting)
    if scope.world.chance(0.5):
        return fill("if (@) {\n@\n}", test, then)
    return fill("if (@) {\n@\n} else {\n@\n}", test, then, _body(scope, nesting))


def _counted(scope: Scope, *jumps: str) -> tuple[str, Scope]:
    """A new counter, sometimes in a bank, and the scope of the code that it repeats."""
    world = scope.world
    name, bank = world.name("n"), world.rng.choice(world.banks)
    if world.chance(0.25):
        world.files[scope.file].append(f"static {bank} uint8_t {name};")
    else:
        scope.declarations.append(f"uint8_t {name};")
    return name, replace(scope, trips=scope.trips * (_TRIPS + 1), jumps=(*scope.jumps, *jumps))


def _loop_test(scope: Scope, bound: str) -> Code:
    """A test that fails once `bound` does, and evaluates it whenever it passes."""
    world = scope.world
    form = world.pick(
        {
            bound: 2,
            f"{bound} && (@ || @)": world.weight("logic", 2),
            f"(@ || @) && {bound}": world.weight("logic", 2),
            f"{bound} ? @ : 0": world.weight("conditional", 2),
            f"@ ? {bound} : {bound} && @": world.weight("conditional", 2),
            f"@, {bound}": world.weight("comma", 2),
        }
    )
    make = effect if form.startswith("@,") else condition
    return fill(form, *(make(scope, 0) for _ in range(form.count("@"))))


def _for(scope: Scope, nesting: int) -> Code:
    counter, inner = _counted(scope, "break", "continue")
    index = Place(counter, "uint8_t", UNBANKED, frozenset({counter}), writable=False)
    step = Code(f"{counter}++")
    if scope.world.chance(0.4):
        step = fill("@, @", step, effect(inner, 0))
    test = _loop_test(inner, f"{counter} < {_TRIPS}")
    body = _body(replace(inner, places=(*inner.places, index)), nesting)
    return fill(f"for ({counter} = 0; @; @) {{\n@\n}}", test, step, body)


def _while(scope: Scope, nesting: int) -> Code:
    counter, inner = _counted(scope, "break", "continue")
    test = _loop_test(inner, f"{counter}++ < {_TRIPS}")
    return fill(f"{counter} = 0;\nwhile (@) {{\n@\n}}", test, _body(inner, nesting))


def _do(scope: Scope, nesting: int) -> Code:
    counter, inner = _counted(scope, "break", "continue")
    test = _loop_test(inner, f"--{counter}")
    return fill(f"{counter} = {_TRIPS};\ndo {{\n@\n}} while (@);", _body(inner, nesting), test)


def _switch(scope: Scope, nesting: int) -> Code:
    world, inner = scope.world, replace(scope, jumps=(*scope.jumps, "break"))
    labels = world.rng.sample(["case 0", "case 1", "case 2", "case 3", "default"], 3)
    arms = (
        fill(f"{label}:\n@" + "\nbreak;" * world.chance(0.5), block(inner, nesting - 1, 1))
        for label in labels
    )
    return fill("switch (@ & 3) {\n@\n}", value(scope, 1), lines(arms))


def _case_in_loop(scope: Scope, nesting: int) -> Code:
    counter, inner = _counted(scope, "break", "continue")
    arms = "@\ncase 1:\n@\ndefault:\n@"
    loop = scope.world.rng.choice(
        [
            f"do {{\n{arms}\n}} while (++{counter} < {_TRIPS});",
            f"while ({counter}++ < {_TRIPS}) {{\n{arms}\n}}",
            f"for (; {counter} < {_TRIPS}; {counter}++) {{\n{arms}\n}}",
        ]
    )
    template = f"{counter} = 0;\nswitch (@ & 3) {{\ncase 0:\n{loop}\n}}"
    return fill(template, read(scope, 0), *(block(inner, 0, 1) for _ in range(3)))


def _goto_out(scope: Scope, nesting: int) -> Code:
    label = scope.world.name("out")
    outer, inner = _counted(replace(scope, jumps=(*scope.jumps, f"goto {label}")))
    counter, inner = _counted(inner, "break", "continue")
    template = (
        f"for ({outer} = 0; {outer} < 2; {outer}++) {{\n"
        f"for ({counter} = 0; {counter} < 2; {counter}++) {{\n@\nif (@) goto {label};\n}}\n"
        f"@\n}}\n{label}: ;"
    )
    return fill(template, block(inner, 0, 1), condition(inner, 0), simple(inner, 0))


def _goto_back(scope: Scope, nesting: int) -> Code:
    label = scope.world.name("again")
    counter, inner = _counted(scope)
    test = _loop_test(inner, f"++{counter} < {_TRIPS}")
    template = f"{counter} = 0;\n{label}:\n@\nif (@) goto {label};"
    return fill(template, _body(inner, nesting), test)


def _goto_in(scope: Scope, nesting: int) -> Code:
    label = scope.world.name("inside")
    if scope.world.chance(0.5):
        counter, inner = _counted(scope, "break", "continue")
        start, head = f"{counter} = 0;\n", Code(f"while ({counter}++ < {_TRIPS})")
    else:
        inner, start, head = scope, "", fill("if (@)", condition(scope, 0))
    template = f"{start}if (@) goto {label};\n@\n@ {{\n@\n{label}:\n@\n}}"
    before = condition(scope, 0), simple(scope, 0)
    return fill(template, *before, head, block(inner, 0, 1), block(inner, nesting, 1))
