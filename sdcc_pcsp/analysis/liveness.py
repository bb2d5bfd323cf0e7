"""Which local variables hold a value that is still to be used."""

from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from sdcc_pcsp.analysis import dataflow
from sdcc_pcsp.frontend.tree import STORES, Expr, Op, Storage, Symbol
from sdcc_pcsp.pcsp import spl


class Usage(NamedTuple):
    """What one step does with the variables that could live in registers."""

    reads: tuple[Symbol, ...] = ()
    writes: tuple[Symbol, ...] = ()


def fits_register(symbol: Symbol) -> bool:
    automatic = symbol.storage is Storage.AUTO and not symbol.address_taken
    return automatic and symbol.type.is_scalar and not symbol.type.volatile


def usage(expr: Expr, assigns: Symbol | None = None, without: Container[Expr] = ()) -> Usage:
    """The usage of an expression, less the parts in `without`.

    A write that may be skipped counts as a read too, since the old value may survive it.
    """
    reads: list[Symbol] = []
    writes = [assigns] if assigns and fits_register(assigns) else []
    pending = [(expr, True)]
    while pending:
        node, certain = pending.pop()
        symbol = node.operands[0].symbol if node.operands else None
        if symbol and fits_register(symbol):
            if node.op in STORES:
                writes.append(symbol)
            if not (node.op is Op.ASSIGN and node.text == "=" and certain):
                reads.append(symbol)
        branches = node.op in (Op.LOGICAL, Op.CONDITIONAL)
        for position, operand in enumerate(node.operands):
            if operand not in without:
                pending.append((operand, certain and not (branches and position)))
    return Usage(tuple(reads), tuple(writes))


class Liveness:
    """The variables that may still be read, at each vertex.

    `live[v]` has a bit for each of `variables` that is live at vertex v.
    `steps` gives each edge's usages, in the order in which they happen.
    """

    def __init__(self, graph: spl.Graph[object], steps: Sequence[Sequence[Usage]]) -> None:
        self.variables: list[Symbol] = []
        self._bits: dict[Symbol, int] = {}
        self._by_size: dict[int, int] = {}

        def transfer(edge: int, live: int) -> int:
            for step in reversed(steps[edge]):
                live = self.before(step, live)
            return live

        self.live = dataflow.backward(graph.size, graph.edges, transfer, {})

    def before(self, step: Usage, live_after: int) -> int:
        return live_after & ~self.mask(step.writes) | self.mask(step.reads)

    def mask(self, symbols: Iterable[Symbol]) -> int:
        bits = 0
        for symbol in symbols:
            if symbol not in self._bits:
                bit = self._bits[symbol] = 1 << len(self.variables)
                self.variables.append(symbol)
                self._by_size[symbol.type.size] = self._by_size.get(symbol.type.size, 0) | bit
            bits |= self._bits[symbol]
        return bits

    def bytes_of(self, live: int) -> int:
        return sum([size * (live & bits).bit_count() for size, bits in self._by_size.items()])
