"""The control-flow graphs of a C file, for the Python API."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

from sdcc_pcsp.driver.arguments import FILE, parse_command_line
from sdcc_pcsp.driver.preprocess import preprocess
from sdcc_pcsp.driver.toolchain import find_toolchain
from sdcc_pcsp.errors import Location, PcspError
from sdcc_pcsp.frontend.depth import deep_recursion
from sdcc_pcsp.frontend.tokens import decoded
from sdcc_pcsp.frontend.tree import Function, Unit
from sdcc_pcsp.ir.flow import control_flow
from sdcc_pcsp.ir.operations import FlowEdge
from sdcc_pcsp.parsing import parse
from sdcc_pcsp.pcsp.spl import Graph
from sdcc_pcsp.settings import load_settings
from sdcc_pcsp.target.ports import Options, target_for


@dataclass(frozen=True)
class Step:
    """An expression that an edge evaluates: where it begins, and its text after preprocessing."""

    file: str
    line: int
    text: str


def function_graphs(
    path: str | os.PathLike[str], flags: Sequence[str] = ()
) -> dict[str, Graph[Step]]:
    """The graph of each function that a C file defines, by name, with its decomposition.

    `flags` are SDCC's, which preprocesses the file. An edge that evaluates nothing carries None.
    """
    source = os.fspath(path)
    unit = _read(source, flags)
    with deep_recursion(source):
        return {name: _graph(unit, function) for name, function in unit.functions.items()}


def _read(source: str, flags: Sequence[str]) -> Unit:
    line = parse_command_line(flags)
    if isinstance(flags, str) or line.sources or line.has(FILE):
        raise PcspError("the flags must be a list of SDCC's options, such as ['-mz80', '-Iinc']")
    if not os.path.isfile(source):
        raise PcspError("no such file", Location(source))
    toolchain = find_toolchain(load_settings(line.own_flags, source))
    target = target_for(Options(line.port, line.flags, toolchain.release()))
    if target is None:
        raise PcspError(f"the {line.port} port is not supported", Location(source))
    found = preprocess(toolchain, line, source)
    if found.status:
        said = found.messages.decode(errors="replace").strip()
        raise PcspError(f"SDCC cannot preprocess this file: {said}", Location(source))
    unit = parse(found.text, source, target, everything=True)
    # A compile can leave such items to SDCC. Here a function would silently be missing.
    if unit.skipped:
        raise unit.skipped[0]
    return unit


def _graph(unit: Unit, function: Function) -> Graph[Step]:
    def plain(edge: FlowEdge | None) -> Step | None:
        operation = edge.operation if edge else None
        if operation is None or operation.expr is None:
            return None
        first, last = operation.expr.first, operation.expr.last
        text = unit.tokens.spell(first, last)
        if operation.assigns:
            text = f"{operation.assigns.name} = {text}"
        return Step(*unit.tokens.location(first), decoded(text))

    graph = control_flow(function).graph
    # The labels' names are objects of the frontend's.
    return replace(
        cast("Graph[Step]", graph), payloads=tuple(map(plain, graph.payloads)), labels={}
    )
