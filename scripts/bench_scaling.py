"""Measure how our own time and memory grow when a function or a file gets ten times longer.

Prints Markdown. SDCC's time is left out. Exits with status 1 if anything grows past the limit.
"""

from __future__ import annotations

import argparse
import gc
import sys
import time
import tracemalloc
from collections.abc import Callable

from scripts.markdown_table import markdown_table
from sdcc_pcsp import pipeline
from sdcc_pcsp.settings import Settings
from sdcc_pcsp.target.ports import Options, target_for

FACTOR, LIMIT = 10, 12
_BANKS = "".join(f"void s{n}(void); __addressmod s{n} b{n}; b{n} int x{n};\n" for n in range(3))


def _function(count: int, line: str, opening: str = "", closing: str = "") -> str:
    """`line` may use its number `n`, and the banked variables `a` and `b`, which take turns."""
    return f"void f(int c) {{ {opening}\n{_lines(count, line)}{closing} }}\n"


def _lines(count: int, line: str) -> str:
    return "".join(
        line.format(n=n, next=n + 1, a=f"x{n % 3}", b=f"x{(n + 1) % 3}") + "\n"
        for n in range(count)
    )


def _locals(count: int) -> str:
    """Every local stays live until the second half."""
    return _function(count, "int v{n} = {a};", closing=_lines(count, "{b} += v{n};"))


def _calls(count: int) -> str:
    chain = _lines(count, "static void f{next}(void) {{ {a}++; f{n}(); {b}++; }}")
    return f"void f0(void);\n{chain}void top(void) {{ f{count}(); }}\n"


SHAPES: dict[str, Callable[[int], str]] = {
    "straight": lambda n: _function(n, "{a} += {b};"),
    "branches": lambda n: _function(n, "if ({a} > {n}) {b}++; else {a}--;"),
    "else-if": lambda n: _function(n, "if ({a} == {n}) {b}++; else", closing=";"),
    "returns": lambda n: _function(n, "if ({a} == {n}) return;"),
    "loops": lambda n: _function(n, "while ({a}--) {{ if (c) break; {b}++; }}"),
    "switches": lambda n: _function(n, "switch ({a}) {{ case 0: {b}++; case 1: {a}++; }}"),
    "cases": lambda n: _function(n, "case {n}: {a}++; break;", "switch (c) {", "}"),
    "gotos": lambda n: _function(n, "l{next}: if ({a}--) goto l{n};", "l0:;"),
    "sum": lambda n: _function(n, "+ {a}", "x0 = c", ";"),
    "conditions": lambda n: _function(n, "&& {a}", "if (c", ") x0++;"),
    "locals": _locals,
    "functions": lambda n: _lines(n, "void f{n}(int c) {{ while (c--) {a} += {b}; }}"),
    "call chain": _calls,
}


def source(shape: str, count: int) -> str:
    return _BANKS + SHAPES[shape](count)


def _translate(text: str) -> None:
    target = target_for(Options("z80"))
    assert target is not None
    pipeline.translate(text, "long.c", target, Settings())


def _seconds(text: str, repeats: int) -> float:
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.process_time()
        _translate(text)
        times.append(time.process_time() - start)
    return min(times)


def _megabytes(text: str) -> float:
    gc.collect()
    tracemalloc.start()
    _translate(text)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    parser = argparse.ArgumentParser("python -m scripts.bench_scaling", description=__doc__)
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=list(SHAPES))
    parser.add_argument("--lines", type=int, default=200, help="of the shorter input")
    parser.add_argument("--repeats", type=int, default=3, help="the least time counts")
    parser.add_argument("--no-memory", action="store_true", help="tracing memory takes minutes")
    args = parser.parse_args()
    _translate(source("loops", 200))
    measures: dict[str, Callable[[str], float]] = {"s": lambda text: _seconds(text, args.repeats)}
    if not args.no_memory:
        measures["MB"] = _megabytes
    counts, rows, worst = (args.lines, FACTOR * args.lines), [], 0.0
    for shape in args.shapes:
        row = [shape]
        for measure in measures.values():
            short, long = (measure(source(shape, count)) for count in counts)
            row += [f"{short:.2f}", f"{long:.2f}", f"{long / short:.1f}"]
            worst = max(worst, long / short)
        rows.append(row)
        print(*row, file=sys.stderr, flush=True)
    titles = [[*(f"{count:,} lines, {unit}" for count in counts), "Ratio"] for unit in measures]
    print(markdown_table(["Shape", *(title for group in titles for title in group)], rows, 1))
    if worst > LIMIT:
        raise SystemExit(f"something grows {worst:.1f} times, and the limit is {LIMIT}")


if __name__ == "__main__":
    main()
