"""Small control-flow shapes with their graphs, written out here so that no pass has a say in them.

In the C, `A` to `C` stand for conditions and `X` and `Y` for statements. An edge is `source target
chance step`. Code can be added before each letter, at a `.`, and at a `j` for the price of a jump.
A plain condition holds half of the time, a loop runs ten times, and a `break` is taken in half of
the visits to its loop. The graph starts at 0 and goes on at 9; `e` is the function's end.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

SHAPES = {
    "if (A) X": "0 1 1 A, 1 2 1/2 X, 2 9 1 ., 1 9 1/2 j",
    "if (A) X else Y": "0 1 1 A, 1 2 1/2 X, 2 9 1 ., 1 3 1/2 Y, 3 9 1 .",
    "if (A && B) X": "0 1 1 A, 1 2 1/2 B, 1 4 1/2 j, 2 3 1/2 X, 2 4 1/2 j, 3 9 1 ., 4 9 1 j",
    "while (A) X": "0 1 1 ., 1 2 1 A, 2 3 10/11 X, 3 1 1 ., 2 9 1/11 j",
    "while (A) { if (B) break; X }": (
        "0 1 1 ., 1 2 1 A, 2 3 10/11 B, 3 9 1/20 ., 3 4 19/20 X, 4 1 1 ., 2 9 1/11 j"
    ),
    "do { if (A) continue; X } while (B);": (
        "0 1 1 ., 1 2 1 A, 2 4 1/2 ., 2 3 1/2 X, 3 4 1 ., 4 5 1 B, 5 1 9/10 j, 5 9 1/10 j"
    ),
    "for (A; B; C) X": "0 1 1 A, 1 2 1 ., 2 3 1 B, 3 4 10/11 X, 4 5 1 C, 5 2 1 ., 3 9 1/11 j",
    "switch (A) { case 1: X case 2: Y }": (
        "0 1 1 A, 1 2 1/3 X, 2 3 1 ., 1 3 1/3 j, 3 4 1 Y, 4 9 1 ., 1 9 1/3 j"
    ),
    "{ l: X if (A) goto l; }": "0 1 1 ., 1 2 1 X, 2 3 1 A, 3 1 1/2 ., 3 9 1/2 j",
    "{ if (A) goto l; while (B) l: X }": (
        "0 1 1 A, 1 5 1/2 ., 1 2 1/2 ., 2 3 1 B, 3 5 10/11 ., 5 6 1 X, 6 2 1 ., 3 9 1/11 j"
    ),
    "{ if (A) return; X }": "0 1 1 A, 1 e 1/2 ., 1 9 1/2 X",
}


class Edge(NamedTuple):
    source: str
    target: str
    runs: float
    step: str  # the C that it evaluates, `.` or `j`


def instance(rng, shape, conditions, statements, last):
    """The C of a function's body, and its graph from `s`. A statement precedes the shape."""
    steps = {letter: rng.choice(conditions) for letter in "ABC"}
    steps |= {letter: rng.choice(statements) for letter in "PXY"} | {"Z": last}
    rows = [row.split() for row in f"s 0 1 P, {SHAPES[shape]}, 9 e 1 Z".split(",")]
    vertices = sorted({end for row in rows for end in row[:2]})
    onward = np.zeros((len(vertices),) * 2)
    for source, target, chance, _ in rows:
        onward[vertices.index(target), vertices.index(source)] += Fraction(chance)
    visits = np.linalg.solve(np.eye(len(vertices)) - onward, [v == "s" for v in vertices])
    edges = [
        Edge(
            source,
            target,
            visits[vertices.index(source)] * float(Fraction(chance)),
            steps.get(step, step),
        )
        for source, target, chance, step in rows
    ]
    return "".join(steps.get(letter, letter) for letter in f"P {shape} Z"), edges


def states_at(edges, start, across):
    """Each edge's number with each state that can reach it. `across` gives the state after one."""
    reached = [("s", start)]
    for vertex, state in reached:
        for number, edge in enumerate(edges):
            if edge.source == vertex:
                yield number, state
                after = edge.target, across(number, state)
                reached += [after] * (after not in reached)
