"""The instances: dumped by real compiles, or generated with the paper's costs."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from random import Random

import numpy as np

from scripts.random_programs import FIRMWARE, generate
from scripts.rig import BOARD, TESTDATA
from scripts.solver_bench.reduction import Reduced, reduced
from sdcc_pcsp.cli import options
from sdcc_pcsp.driver.sources import open_source
from sdcc_pcsp.pcsp import instance_files, spl
from sdcc_pcsp.pcsp.solver import Costs, Instance
from sdcc_pcsp.pcsp.spl.postfix import to_part, to_postfix

_ACCESSES = 0.25  # the share of a generated function's vertices that need a bank
_DEEPEST = 6
_LONGEST_STATEMENT = 200


@dataclass(frozen=True, eq=False)
class Case:
    """`part` is the parsed function, from which our method builds the instance's graph again."""

    group: str
    instance: Instance
    part: spl.Part[object] | None

    @cached_property
    def reduced(self) -> Reduced:
        return reduced(self.instance)


def c_files(folder: Path, random_programs: int) -> list[Path]:
    files = sorted([*(TESTDATA / "workloads").glob("*.c"), *(TESTDATA / "demo").glob("*.c")])
    for seed in range(random_programs):
        files += [f for f in generate(seed, FIRMWARE).write(folder / str(seed)) if f.suffix == ".c"]
    return files


def compiled(port: str, files: Sequence[Path]) -> list[Case]:
    """What compiling `files` solves, less the instances that leave nothing to choose."""
    cases = []
    for file in files:
        with tempfile.TemporaryDirectory() as dump:
            flags = [f"-m{port}", f"-I{BOARD}", f"--pcsp-dump-instances={dump}", str(file)]
            open_source(options.command_line(flags), str(file)).translate()
            found = [instance_files.read(str(f)).instance for f in sorted(Path(dump).iterdir())]
        cases += [_with_arrays(port, each) for each in found if max(each.domains) > 1]
    return cases


def _with_arrays(group: str, instance: Instance) -> Case:
    arrays = {id(costs): np.array(costs) for costs in instance.edge_costs if costs is not None}
    edge_costs = [arrays.get(id(costs)) for costs in instance.edge_costs]
    vertex_costs = {vertex: np.array(costs) for vertex, costs in instance.vertex_costs.items()}
    graph = instance.graph
    part = to_part(to_postfix(graph.tree), graph.edges) if graph.tree else None
    return Case(group, replace(instance, edge_costs=edge_costs, vertex_costs=vertex_costs), part)


def generated(vertices: int, banks: int, seed: int, gotos: int = 0) -> Case:
    """A function of about that size. Value 0 is the unknown bank, and each select costs 1."""
    rng = Random(f"{vertices} {banks} {seed}")
    statements = _block(rng, vertices - 1 - 2 * gotos, 0, False)
    for name in range(gotos):
        statements.insert(rng.randrange(len(statements)), spl.label(name))
        statements.insert(rng.randrange(len(statements)), spl.parallel(spl.atom(), spl.jump(name)))
    part = spl.series(*statements)
    graph = spl.build(part)
    needs = [rng.randint(1, banks) if rng.random() < _ACCESSES else None for _ in range(graph.size)]
    needs[graph.start] = 0

    switch = 1 - np.eye(banks + 1)
    switch[:, 0] = 0
    kept = {None: slice(None)} | {bank: slice(bank, bank + 1) for bank in range(banks + 1)}
    tables: dict[tuple[int | None, int | None], Costs]
    tables = {(a, b): switch[kept[a], kept[b]].copy() for a in kept for b in kept}
    costs = [tables[needs[source], needs[target]] for source, target in graph.edges]
    domains = [banks + 1 if need is None else 1 for need in needs]
    return Case(f"{banks} banks", Instance(graph, domains, costs), part)


def _block(rng: Random, size: int, depth: int, in_loop: bool) -> list[spl.Part[None]]:
    """Statements that add `size` vertices, counting the one after each."""
    statements: list[spl.Part[None]] = []
    while size > 0:
        roll, inner = rng.random(), min(size, _LONGEST_STATEMENT, 6 + int(rng.expovariate(0.06)))
        if roll < 0.1 and inner > 5 and depth < _DEEPEST:
            statements.append(spl.loop(spl.series(*_block(rng, inner - 4, depth + 1, True))))
        elif roll < 0.3 and inner > 1 and depth < _DEEPEST:
            first = rng.randint(1, inner)
            arms = [_block(rng, n, depth + 1, in_loop) for n in (first, inner + 1 - first)]
            statements.append(spl.parallel(*[spl.series(*arm) for arm in arms]))
        else:
            inner = 1
            leave: spl.Part[None] = spl.break_() if rng.random() < 0.6 else spl.continue_()
            early = in_loop and roll > 0.9
            statements.append(spl.parallel(spl.atom(), leave) if early else spl.atom())
        size -= inner
    return statements
