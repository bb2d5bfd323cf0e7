"""Put a whole program together from a seed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from random import Random

from scripts.random_programs.control import block
from scripts.random_programs.definitions import local, scope_of
from scripts.random_programs.expressions import call
from scripts.random_programs.features import NEED_LIBRARY, draw_features
from scripts.random_programs.functions import define_functions
from scripts.random_programs.model import MAIN, World
from scripts.random_programs.objects import TYPES, declare_objects
from scripts.random_programs.plain_pointers import declare_kept_pointers
from scripts.random_programs.saves import declare_shadow

_OTHER_FILES = ("second.c", "third.c", "fourth.c")
_INCLUDES = ["#include <setjmp.h>", "#include <stdarg.h>"]
_DIRECTIVES = {
    "shared_selector": "#define TWIN_SPACE",
    "shadow": "#define OWN_SELECTORS",
    "managed": "#define PAGED_RAM",
    "library": "#include <string.h>",
    "timer": '#include "board_timer.h"',
}
# Random code draws these, and any warning costs a second compile. One seed in ten keeps them.
_NO_WARNINGS = [f"#pragma disable_warning {number}" for number in (84, 85, 94, 110, 126, 158)]
# SDCC moves code to before a loop even if the loop has a second way in.
_NO_LOOP_OPTIMISATION = ["#pragma noinvariant", "#pragma noinduction"]
# Multiplying by 5 loses nothing, so a wrong value that reaches the sum stays in it.
_MIX = "static void mix(uint16_t value) { sum = (uint16_t)((sum << 2) + sum + value); }"
_TWICE = "static uint16_t twice(uint16_t value) { return (uint16_t)(value + value); }"


@dataclass(frozen=True)
class Program:
    seed: int
    features: frozenset[str]
    files: Mapping[str, str]
    shadow: str  # the variable in which the selectors keep the RAM bank, if they do
    paged: Mapping[int, Sequence[str]]  # the objects in each bank of a managed window

    @property
    def needs_library(self) -> bool:
        return bool(self.features & NEED_LIBRARY)

    def write(self, folder: Path) -> list[Path]:
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in self.files.items():
            (folder / name).write_text(text)
        return [folder / name for name in self.files]


def features_of(seed: int, without: Iterable[str] = ()) -> frozenset[str]:
    return draw_features(Random(seed), seed, without)


def generate(seed: int, without: Iterable[str] = ()) -> Program:
    """The program for `seed`, which uses none of the features in `without`."""
    rng = Random(seed)
    features = draw_features(rng, seed, without)
    world = World(rng, features, sorted(rng.sample(["B0", "B1", "B2", "B3"], rng.randint(2, 4))))
    if "shared_selector" in features:
        world.banks = sorted({"B0", "T0", *world.banks[-2:]})
    if "second_file" in features:
        count = rng.randint(2, 3) if "more_files" in features else 1
        world.files |= {name: [] for name in _OTHER_FILES[:count]}
    if "banked_code" in features:
        world.banks = ["B0", "B1"]
        world.code_files = {f"bank{n}.c": n for n in rng.sample([1, 2], rng.randint(1, 2))}
        world.files |= {name: [] for name in world.code_files}
    if "shadow" in features:
        declare_shadow(world)
    declare_objects(world)
    if "kept_pointer" in features:
        declare_kept_pointers(world)
    for file in world.files.values():
        file += ["", _MIX, *[_TWICE] * ("keeping_sibling" in features)]
    world.main_file.extend(_plain_pointer_readers(world))
    define_functions(world)
    _define_run(world)
    return Program(seed, features, _texts(world, seed), world.shadow, world.paged)


def _texts(world: World, seed: int) -> dict[str, str]:
    features = world.features
    types = [f"{name} {members};" for name, members in TYPES.items()]
    opening = [f"/* Random program {seed}: {' '.join(sorted(features))} */"]
    opening += [line for feature, line in _DIRECTIVES.items() if feature in features]
    header = "code_banks.h" if world.code_files else "board.h"
    opening += [*_INCLUDES, f'#include "{header}"', "", *types]
    opening += [*_NO_WARNINGS * bool(seed % 10), *world.preamble]
    if features & {"goto_in", "case_in_loop"}:
        opening += _NO_LOOP_OPTIMISATION
    files = {MAIN: _layout([*opening, "uint16_t sum;", *world.main_file])}
    for name in (*world.other_files, *world.code_files):
        bank = [f"#define BANK {world.code_files[name]}"] if name in world.code_files else []
        declared = ["extern uint16_t sum;", *world.externs]
        files[name] = _layout([*bank, *opening, *declared, *world.files[name]])
    files |= {name: _layout([*opening, *own]) for name, own in world.small_files.items()}
    if "interrupt" in features:
        paged = [_DIRECTIVES["managed"]] * ("managed" in features)
        files["raise.c"] = _layout([*paged, '#include "raise_interrupt.h"'])
    return files


def _plain_pointer_readers(world: World) -> list[str]:
    if "plain_pointer" not in world.features:
        return []
    kinds = sorted({array.type for array in world.arrays if array.writable})
    return [f"void mix_{kind}(FAR {kind} *plain) {{ mix(plain[1]); }}" for kind in kinds]


def _define_run(world: World) -> None:
    """Set everything up, run random code, call what is still unused, and read everything."""
    name = world.name("v")
    scope = scope_of(world, local(name, "uint16_t"))
    # The habits of firmware have functions of their own, and a long run() is slow to compile.
    nesting, count = world.rng.choice([(1, 3), (2, 1), (2, 2)]) if world.is_firmware else (2, 4)
    statements = [block(scope, nesting, count).text]
    for function in reversed(world.functions):
        callee = function.call.strip("(*").partition("(")[0].partition("[")[0]
        if not _is_called(callee, chain(*world.files.values(), statements)):
            text = call(scope, function, 0).text
            statements.append(f"mix({text});" if function.has_value else f"{text};")
    world.rng.shuffle(statements)
    digest = [f"mix((uint16_t){part});" for part in world.digest]
    locals_ = [f"uint16_t {name} = {world.literal('uint16_t')};", *scope.declarations]
    world.files[MAIN] += [
        *("", "static void set_up(void)", "{", "sum = 0;", *world.set_up, "}"),
        *("", "static void digest(void)", "{", *digest, "}"),
        *("", "uint16_t run(void)", "{", *locals_, "set_up();", *statements, "digest();"),
        *(f"return (uint16_t)(sum + {name});", "}"),
    ]


def _is_called(name: str, texts: Iterable[str]) -> bool:
    """Only statements mention a name without a type or a qualifier before it."""
    uses = (line for text in texts for line in text.splitlines() if f"{name}(" in line)
    return any(not line.startswith(("static ", "void ", "uint8_t ", "uint16_t ")) for line in uses)


def _layout(pieces: Iterable[str]) -> str:
    depth, result = 0, []
    for line in "\n".join(pieces).splitlines():
        depth -= line.startswith("}")
        result.append("    " * depth + line if line else "")
        depth += line.endswith("{")
    return "\n".join(result) + "\n"
