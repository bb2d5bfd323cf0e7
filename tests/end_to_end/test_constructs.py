"""The self-checking programs in testdata/cases/constructs, on banked hardware."""

import functools

import pytest

from scripts.rig import BOARD, OURS, TARGETS, TESTDATA, host_value, measure, model_flags
from scripts.rig.commands import call
from sdcc_pcsp.emit.placements import to_json
from sdcc_pcsp.ir.points import Position
from sdcc_pcsp.passes.selects.cost_model import CostModel
from sdcc_pcsp.passes.selects.function_costs import FunctionCosts
from tests.translating import target, translate

FOLDER = TESTDATA / "cases" / "constructs"
PROGRAMS = sorted(path.stem for path in FOLDER.glob("*.c") if path.stem != "interrupts")
VARIANTS = [
    ("optimiser", "mcs51", "--model-large"),
    ("optimiser", "mcs51", "--model-medium --opt-code-speed -DVISIBLE_SELECTORS"),
    ("optimiser", "hc08", "--stack-auto"),
    ("optimiser", "s08", "--opt-code-speed -DVISIBLE_SELECTORS"),
    ("optimiser", "z80", "--sdcccall 0 -DPRESERVING_SELECTORS"),
    ("calls", "mcs51", "--stack-auto --opt-code-size"),
    ("objects", "mcs51", "--model-huge"),
    ("objects", "hc08", "--debug"),
    ("objects", "z180", "--debug"),
    ("jumps", "hc08", "--std-c89"),
    ("pointers", "mcs51", "--std-c89 --debug"),
    ("structs", "sm83", ""),
    ("by_hand", "r2k", ""),
]


@functools.cache
def expected(*sources):
    value = host_value(sources)
    assert value > 10_000, f"the check on line {value} fails on the host"
    return value


@pytest.mark.parametrize(
    ("name", "port", "flags"),
    [*((name, port, "") for name in PROGRAMS for port in TARGETS), *VARIANTS],
)
def test_program_passes_its_checks(name, port, flags):
    source = FOLDER / f"{name}.c"
    assert measure(port, [source], OURS, flags.split()).value == expected(source)


@pytest.mark.parametrize("port", TARGETS)
def test_handler_restores_both_windows(port, tmp_path):
    sources = FOLDER / "interrupts.c", tmp_path / "raise.c"
    sources[1].write_text('#include "raise_interrupt.h"\n')
    flags = model_flags(port, tmp_path, registers=False, readable=True)
    assert measure(port, sources, OURS, flags).value == expected(*sources)
    if port == "hc08":
        model_flags(port, tmp_path, registers=False, readable=False)
        assert measure(port, sources, OURS, flags).value != expected(*sources)


@pytest.mark.parametrize("port", TARGETS)
def test_code_can_be_added_at_every_kind_of_site(port, tmp_path):
    """Each access has a select of its own, and every site between them gets a useless one."""
    source = FOLDER / "jumps.c"
    text = call(["sdcc", f"-m{port}", "-E", "-DQUIET_CHECKS", f"-I{BOARD}", str(source)], tmp_path)
    placement = translate(text, f"-m{port}", opening="", strategy="naive").placement
    cost_model, places = CostModel(target().costs, "size", placement.selectors), set()
    for placed in placement.functions:
        if placement.calls.summaries[placed.function].observes:
            continue
        costs = FunctionCosts(placed.lowered, cost_model)
        for edge in range(len(placed.lowered.payloads)):
            if (schedule := placed.schedule(edge)) and schedule[0].open and not schedule[0].needs:
                placed.selects.append(costs.select(edge, schedule, 0, placement.banks[3]))
                places.add(schedule[0].point.place)
    assert places == set(Position)
    saved = tmp_path / "everywhere.json"
    saved.write_text(to_json(placement, port, "size"))
    flags = ["-DQUIET_CHECKS", f"--pcsp-placements={saved}"]
    assert measure(port, [source], OURS, flags).value == expected(source)


@pytest.mark.parametrize("port", ["hc08", "mcs51"])
def test_long_chain_of_else_ifs(port, tmp_path):
    links = "".join(
        f"if (x{n % 2} + x2 == {n} && x{1 - n % 2} < 200) return {n}; else\n" for n in range(40)
    )
    source = tmp_path / "chain.c"
    source.write_text(
        '#include "board.h"\nB0 uint8_t x0; B1 uint8_t x1; B2 uint8_t x2;\n'
        f"uint16_t run(void) REENTRANT {{ x0 = 90; x1 = 30; x2 = 7;\n{links} return 99; }}\n"
    )
    assert measure(port, [source], OURS).value == 37


def test_mcs51_shares_the_saving_of_registers_when_built_for_size(tmp_path):
    source = tmp_path / "crowded.c"
    updates = "p += x; q ^= y; x = q; y += p; ext(); " * 6
    source.write_text(
        '#include "board.h"\nB0 volatile uint16_t x; B1 volatile uint16_t y;\n'
        "void ext(void) {}\n"
        f"uint16_t run(void) {{ uint16_t p = 1, q = 2; x = 3; y = 4; {updates} return p + q; }}\n"
    )
    size, speed = (measure("mcs51", [source], OURS, [f"--opt-code-{g}"]) for g in ("size", "speed"))
    assert size.value == speed.value == host_value([source])
    assert size.code_bytes < speed.code_bytes
    call([*OURS, f"-I{BOARD}", "--opt-code-size", "-S", source.name], tmp_path)
    assert "lcall\t__pcsp_saving_select1" in (tmp_path / "crowded.asm").read_text()
