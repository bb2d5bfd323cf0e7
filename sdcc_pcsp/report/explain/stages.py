"""Each stage of one compile as text, for `--pcsp-dump`."""

from collections.abc import Iterator

from sdcc_pcsp.frontend.tree import Expr, Stmt, Unit
from sdcc_pcsp.ir.operations import Operation
from sdcc_pcsp.passes.selects.placement import Placement
from sdcc_pcsp.verify import Verdict


def tree(unit: Unit) -> Iterator[str]:
    """The typed tree, with the space of every node that is in one."""
    for function in unit.functions.values():
        yield f"function {function.name}"
        pending: list[tuple[Stmt | Expr, int]] = [(function.body, 1)]
        while pending:
            node, depth = pending.pop()
            children: list[Stmt | Expr]
            if isinstance(node, Stmt):
                text = f"{node.kind.name.lower()}  (line {unit.tokens.location(node.first).line})"
                children = [*filter(None, [node.init]), *node.expressions(), *node.body]
            else:
                space = f" in {node.type.space.name}" if node.type.space else ""
                own = node.type.name or node.type.shape.name.lower()
                text, children = (
                    f"{node.op.name} {unit.quote(node)}  : {own}{space}",
                    [*node.operands],
                )
            yield "  " * min(depth, 60) + text
            pending += [(child, depth + 1) for child in reversed(children)]


def calls(placement: Placement) -> Iterator[str]:
    yield from (f"bank {b.name}: {b.selector}(), window {b.window}" for b in placement.banks)
    if known := placement.calls:
        for function, summary in known.summaries.items():
            facts = {
                f"disturbs {', '.join(sorted(summary.disturbs))}": bool(summary.disturbs),
                "keeps every bank": not summary.disturbs,
                "writes a device": bool(known.semantics[function].writes_device),
                "may expect a bank": known.may_expect(function),
            }
            yield f"{function.name}(): {'; '.join(fact for fact, holds in facts.items() if holds)}"


def graphs(placement: Placement) -> Iterator[str]:
    """Each function's edges, with every order that they offer, and its decomposition."""
    for placed in placement.functions:
        graph = placed.lowered.graph
        yield f"function {placed.function.name}: from {graph.start} to {graph.terminate}"
        for edge, (source, target) in enumerate(graph.edges):
            payload = placed.lowered.payloads[edge]
            runs = placed.lowered.frequencies[edge]
            yield f"  edge {edge}: {source} -> {target}, runs {runs:.3g}"
            for schedule in payload.schedules if payload else ():
                yield "    " + "; ".join(
                    _operation(placement.unit, operation) for operation in schedule
                )
            if payload and payload.effect and payload.cause:
                windows = ", ".join(sorted(payload.effect.windows))
                yield f"    {placement.unit.quote(payload.cause)} changes {windows}"
        for number, node in enumerate(graph.tree.nodes() if graph.tree else ()):
            parts = f"nodes {list(node.children)}" if node.children else f"edge {node.first_edge}"
            yield f"  node {number}: {node.kind} of {parts}"


def selects(placement: Placement) -> Iterator[str]:
    for placed in placement.functions:
        terms = [f"expects {bank.name}" for bank in placed.expects]
        terms += [f"leaves {bank.name}" for bank in placed.leaves]
        yield f"function {placed.function.name}: {', '.join(terms) or 'no terms with its callers'}"
        for select in placed.selects:
            operation = _operation(placement.unit, placed.schedule(select.edge)[select.position])
            yield f"  edge {select.edge}: select {select.bank.name}, then {operation}"


def verdict(found: Verdict) -> Iterator[str]:
    yield f"{found.accesses} accesses judged, {len(found.faults)} faults"
    yield from (f"{name}() keeps every bank" for name in sorted(found.keeps))
    for name, selectors in found.leaves.items():
        yield from (f"{name}() returns under {selector}()" for selector in selectors)


def _operation(unit: Unit, operation: Operation) -> str:
    shown = operation.statement or operation.expr
    text = unit.quote(shown) if shown else f"({operation.point.place.value})"
    held = f"{operation.temporary.name} = " if operation.temporary else ""
    return held + text + "".join(f" [{bank.name}]" for bank, _ in operation.needs)
