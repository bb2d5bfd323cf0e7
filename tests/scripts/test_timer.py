"""The board's timer, on programs that select by hand and that stock SDCC compiles."""

import pytest

from scripts.rig import STOCK, TARGETS, measure

PROGRAM = """#include "board_timer.h"
#define BANKED (*(volatile FAR uint8_t *)RAM_WINDOW)
volatile uint8_t ticks;
void on_timer(void) TIMER_INTERRUPT { RAM_BANK = 1; ticks++; }
uint16_t run(void) { uint8_t seen; RAM_BANK = 1; BANKED = 0; RAM_BANK = 0; BANKED = 7; %s }
"""
PERIODIC = "start_timer(1); %s stop_timer(); return ticks > 3 ? seen : 99;"
ONCE = "__critical { expire_timer(); %s seen = BANKED; return ticks == 1 ? seen : 99;"


@pytest.mark.parametrize("port", TARGETS)
@pytest.mark.parametrize(
    ("body", "value"),
    [
        pytest.param(PERIODIC % "__critical { select0(); seen = BANKED; }", 7, id="inside"),
        pytest.param(PERIODIC % "select0(); __critical { seen = BANKED; }", 0, id="moved out"),
        pytest.param(ONCE % "} select0();", 7, id="after"),
        pytest.param(ONCE % "select0(); }", 0, id="moved in"),
    ],
)
def test_select_must_stay_on_its_side_of_a_critical_section(body, value, port, tmp_path):
    source = tmp_path / "program.c"
    source.write_text(PROGRAM % body)
    assert measure(port, [source], STOCK).value == value
