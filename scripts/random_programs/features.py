"""The constructs that a program may or may not use."""

from collections.abc import Iterable
from random import Random

_OBJECTS = "struct bit_field union pointer initialised at rom volatile signed long"
_EXPRESSIONS = "logic conditional comma side_effect multiply generic sizeof"
_STATEMENTS = "run struct_copy local_initialiser plain_pointer manual_select assembly"
_CONTROL = "for while do switch case_in_loop goto_out goto_back goto_in"
_FUNCTIONS = (
    "second_file inline static_local pointer_argument pointer_result function_pointer "
    "varargs recursion setjmp"
)

_PATTERNS = "mixed_run keeping_sibling held_local static_store large_copy"
_BUILD = "windows registers shared_selector interrupt whole_program"

_LANGUAGE = tuple(
    f"{_OBJECTS} {_EXPRESSIONS} {_STATEMENTS} {_CONTROL} {_FUNCTIONS} {_PATTERNS} {_BUILD}".split()
)

_LANGUAGE_CHANCE = 0.3
_ROOM = 0.7

PLAIN_POINTERS = ("kept_pointer", "passed_pointer", "lent_pointer", "foreign_pointer", "library")
_SAVES = ("saved_bank", "shadow", "lazy_selector", "getter")
# The habits of firmware, each with its chance. They have a generator of their own, so that a seed
# gives the same program without them as if they did not exist.
FIRMWARE = {
    **dict.fromkeys(PLAIN_POINTERS, 0.2),
    "more_files": 0.12,
    **dict.fromkeys(_SAVES, 0.11),
    "timer": 0.2,
    "managed": 0.17,
    "banked_code": 0.16,
}
FEATURES = (*_LANGUAGE, *FIRMWARE)

# What a feature is of little use without.
_IMPLIED = {
    "whole_program": "second_file",
    "windows": "rom",
    "interrupt": "windows",
    "kept_pointer": "struct",
    "foreign_pointer": "second_file",
    "more_files": "second_file",
    "shadow": "saved_bank",
    "lazy_selector": "shadow saved_bank initialised",
    "getter": "saved_bank",
    "banked_code": "rom",
}

# What a valid program cannot have beside a feature. The earlier of two that clash stays.
_EXCLUDED = {
    # The machines have none of the board's devices, and the shipped models describe them. In code
    # that a bank may call, a pointer from another file sees the caller's bank.
    "banked_code": f"{' '.join(_SAVES)} managed timer interrupt windows registers shared_selector"
    " at manual_select assembly foreign_pointer",
    # A managed window follows no pointers, and has no selectors or start-up code.
    "managed": f"{' '.join((*PLAIN_POINTERS, *_SAVES))} pointer pointer_argument pointer_result"
    " plain_pointer manual_select assembly shared_selector initialised",
    # Assembly would select behind the shadow's back. A handler that came between the selector's
    # two stores would trust the shadow too early, with or without us.
    "lazy_selector": "assembly timer",
}

# With these, the model lets an interrupt handler put the bank back.
RESTORING_HANDLERS = frozenset({"interrupt", "managed"})

# These call SDCC's library, which is installed for the default calling convention only.
NEED_LIBRARY = frozenset(
    {"multiply", "struct_copy", "large_copy", "local_initialiser", "setjmp", "library"}
) | {"banked_code"}


def draw_features(rng: Random, seed: int, without: Iterable[str]) -> frozenset[str]:
    unwanted, habits = {*without}, Random(f"{seed} firmware")
    drawn = {name for name in _LANGUAGE if rng.random() < _LANGUAGE_CHANCE}
    own = {name for name, chance in FIRMWARE.items() if habits.random() < chance} - unwanted
    for name, excluded in _EXCLUDED.items():
        unwanted.update(excluded.split() if name in own - unwanted else ())
    own -= unwanted
    # Each habit brings functions of its own, and leaves less room for the rest.
    drawn = own | {name for name in sorted(drawn) if habits.random() < _ROOM ** len(own)}
    drawn.update(*[_IMPLIED.get(name, "").split() for name in drawn])
    return frozenset(drawn - unwanted)
