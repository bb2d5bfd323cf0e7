"""With one rule of the compile switched off, and the verifiers too, a random program goes wrong."""

from contextlib import ExitStack
from unittest.mock import patch

import pytest

from scripts.random_programs import generate
from scripts.random_programs.trial import Verdict
from sdcc_pcsp.analysis.accesses import Accesses
from sdcc_pcsp.analysis.effects import Observation
from sdcc_pcsp.emit.c.managed import ManagedWriter
from sdcc_pcsp.passes.selects import code_windows
from tests.end_to_end.test_random_programs import trial_of

_needs, _select, _plan = Accesses.needs, ManagedWriter._select, code_windows.plan_restores


def nothing(*_):
    return None


def needs_by_type(accesses, node):
    return () if node in accesses.followed else _needs(accesses, node)


def no_restore(writer, select):
    return _select(writer, select) if writer._numbers[select.bank] >= 0 else "(void)0"


def plan_without(part):
    return lambda *given: _plan(*given)._replace(**{part: {}})


VERIFIERS = {
    "verify.program.Verdict.require_right": nothing,
    "verify.asm.verdict.Verdict.require_right": nothing,
    "passes.selects.code_hazards.require_code_in_view": nothing,
}
RULES = {
    "follow pointers": {"analysis.accesses.Accesses.needs": needs_by_type},
    "reads observe": {"analysis.accesses.Accesses.observes": lambda *_: Observation.NONE},
    "calls observe": {"analysis.calls.Calls.observes": lambda *_: Observation.NONE},
    "restores select": {
        "analysis.observers.find_restores": lambda *_: (),
        "analysis.observers.possible_restores": lambda *_, **__: (),
    },
    "start-up waits": {"analysis.selector_data.takes_turn": lambda *_: False},
    "critical blocks": {"analysis.calls.SpaceSemantics.at_critical": nothing},
    "interrupt enable": {"analysis.calls.enables_interrupts": nothing},
    "handlers restore": {"passes.selects.hazards.guard_handlers": lambda *_: ({}, [])},
    "give the bank back": {"emit.c.managed.ManagedWriter._select": no_restore},
    "route accesses": {"passes.selects.code_windows.plan_restores": plan_without("routed")},
    "guard common code": {"passes.selects.code_windows.plan_restores": plan_without("guarded")},
}


def trial_without(rule, program, port, folder):
    with ExitStack() as stack:
        for name, replacement in (VERIFIERS | RULES[rule]).items():
            stack.enter_context(patch(f"sdcc_pcsp.{name}", replacement))
        return trial_of(program, port, folder)


@pytest.mark.parametrize(
    ("rule", "feature", "seed", "port"),
    [
        ("follow pointers", "kept_pointer", 22, "hc08"),
        ("follow pointers", "passed_pointer", 5, "hc08"),
        ("follow pointers", "lent_pointer", 65, "hc08"),
        ("follow pointers", "foreign_pointer", 157, "hc08"),
        ("follow pointers", "library", 85, "hc08"),
        ("reads observe", "shadow", 124, "hc08"),
        ("calls observe", "getter", 158, "hc08"),
        ("restores select", "saved_bank", 186, "hc08"),
        ("start-up waits", "lazy_selector", 184, "mcs51"),
        ("critical blocks", "timer", 96, "hc08"),
        ("interrupt enable", "timer", 27, "mcs51"),
        ("handlers restore", "timer", 229, "mcs51"),
        ("give the bank back", "managed", 141, "hc08"),
        ("route accesses", "banked_code", 16, "mcs51"),
        ("guard common code", "banked_code", 120, "mcs51"),
    ],
)
def test_feature_catches_the_loss_of_its_rule(rule, feature, seed, port, tmp_path):
    program = generate(seed)
    assert feature in program.features
    assert trial_of(program, port, tmp_path).verdict is Verdict.RIGHT
    assert trial_without(rule, program, port, tmp_path).verdict is Verdict.WRONG
