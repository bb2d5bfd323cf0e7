"""Long, deep and broken input gives a result or a message, never a traceback."""

from random import Random

import pytest

from scripts.bench_scaling import SHAPES, source
from sdcc_pcsp import pipeline
from sdcc_pcsp.errors import SourceError
from sdcc_pcsp.frontend import tokens
from sdcc_pcsp.frontend.depth import deep_recursion
from sdcc_pcsp.ir import flow
from tests.translating import BANKS, parse, translate

SAMPLE = """
typedef struct node { b0 struct node *next; unsigned bits : 3; char tail[9]; } node;
enum kind { A, B = 4 }; b0 node pool[2] = {{pool + 1, 1}, [1] = {.bits = 2}}; b1 node spare;
b2 char text[] = "ab"; __sfr __at(0x80) port; void (*b1 hook)(char) __reentrant;
static inline char g(char n, ...) { static b1 char kept = 2; return kept += n ? x0 : a1[n]; }
void f(node *q) __interrupt 1 {
    char v = x0, w[2] = {x1, sizeof(node)};
    for (int i = 0; i < B && x2; i++) { if (!x1) continue; else spare = *pool->next; }
    switch (v + text[1]) { case A: x0++; default: hook((char)x2); break; }
again:
    do __critical { port = _Generic(x0, char: y1, default: 0), v--; } while (g(w[1], a0));
    __asm__("nop");
    while (v) if (q->bits) goto again; else return;
}
"""


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_of_the_scaling_benchmark_is_placed_optimally(shape):
    placement = translate(source(shape, 60), opening="").placement
    assert placement.optimal
    assert sum(len(placed.selects) for placed in placement.functions) >= 2


def test_three_thousand_else_ifs():
    links = "".join(f"if (x{n % 2} == {n}) c = 1; else " for n in range(3000))
    assert len(translate(f"void f(void) {{ {links}; }}").handoff.selects) == 3000


def test_fifty_thousand_statements():
    function = parse(f"void f(void) {{ {'x0++; ' * 50_000} }}").functions["f"]
    with deep_recursion("test.c"):
        assert sum(bool(s and s.expr) for s in flow.control_flow(function).graph.payloads) == 50_000


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("(" * 2000 + "x0" + ")" * 2000, "nested more than 1,000 deep"),
        ("-~" * 20_000 + "x0", "chained or nested too deeply"),
        ("if (c) " * 20_000 + "x0", "chained or nested too deeply"),
    ],
    ids=["brackets", "operators", "statements"],
)
def test_too_deep(body, cause):
    with pytest.raises(SourceError, match=cause):
        translate(f"void f(void) {{ {body}; }}")


def test_too_many_tokens(monkeypatch):
    monkeypatch.setattr(tokens, "MAX_TOKENS", 1000)
    with pytest.raises(SourceError, match="more than 1,000 tokens"):
        parse(";" * 1000)


def mutants(seed, count):
    rng, words = Random(seed), tokens.Tokens(BANKS + SAMPLE, "").values
    own = len(tokens.Tokens(BANKS, "").values)
    for _ in range(count):
        mutant, at = list(words), rng.randrange(own, len(words))
        match rng.randrange(8):
            case 0:
                del mutant[at:]
            case 1 | 2:
                del mutant[at : at + rng.randint(1, 3)]
            case 3 | 4:
                mutant.insert(at, rng.choice(words))
            case _:
                mutant[at] = rng.choice(words)
        yield " ".join(mutant)


def test_broken_c_is_translated_or_refused():
    assert translate(SAMPLE, "-mmcs51").verdict.accesses > 10
    refused = 0
    for mutant in mutants(0, 300):
        try:
            translate(mutant, "-mmcs51", opening="")
        except SourceError:
            refused += 1
            assert "__addressmod s0" not in pipeline.erase(mutant)
    assert 150 < refused < 300
