"""Whether a file's start-up code has to be ordered against that of other files.

    uint8_t current = 0xff;
    void select0(void) { if (current != 0) BANK = current = 0; }

Start-up calls the selectors to copy initial values, so `current` has to be set before that.
"""

from collections.abc import Set

from sdcc_pcsp.analysis.call_graph import call_graph
from sdcc_pcsp.frontend.lvalues import is_device, root_of
from sdcc_pcsp.frontend.tree import ACCESSES, STORES, Expr, Op, Storage, Unit
from sdcc_pcsp.target.ports import Target


def takes_turn(unit: Unit, target: Target, selectors: Set[str]) -> bool:
    """`selectors` are those that the file's start-up code calls."""
    if selectors and _may_use_other_files(unit, selectors):
        return True
    # In the z80 family the copying waits for the end of start-up, with no help from other files.
    return target.family not in ("z80", "sm83") and _may_serve_selectors(unit)


def _may_use_other_files(unit: Unit, names: Set[str]) -> bool:
    if not names <= unit.functions.keys():
        return True
    reached = call_graph(unit, unit.callee).reached(*(unit.functions[name] for name in names))
    return any(_leaves_file(node, unit) for function in reached for node in function.nodes)


def _may_serve_selectors(unit: Unit) -> bool:
    """Whether the file initialises a variable that may be a selector's, or its helper's.

    The file that defines a selector need not say that it is one. So any function counts that uses
    such a variable, may write a register, and has no banked access.
    """
    variables = {
        each.symbol
        for statement in (unit.statics if unit.spaces else ())
        for each in statement.declarators
        if each.init and each.symbol.storage is not Storage.AUTO
        if not (each.symbol.type.const or each.symbol.type.space)
    }
    if not variables:
        return False
    graph = call_graph(unit, unit.callee)
    for function in unit.functions.values():
        if function.name == "main" or function.symbol.has("__interrupt"):
            continue
        nodes = [node for reached in graph.reached(function) for node in reached.nodes]
        if (
            any(node.symbol in variables for node in nodes)
            and any(_may_write_register(node, unit) for node in nodes)
            and not any(node.type.space for node in nodes)
        ):
            return True
    return False


def _leaves_file(node: Expr, unit: Unit) -> bool:
    if node.op not in ACCESSES:
        return _is_unseen(node, unit)
    root = root_of(node.operands[0])
    if root.symbol is None:
        return any(operand.value is None for operand in root.operands)
    return root.symbol.storage is Storage.EXTERN and not (
        root.symbol.defined or root.symbol.absolute
    )


def _may_write_register(node: Expr, unit: Unit) -> bool:
    return is_device(node.operands[0]) if node.op in STORES else _is_unseen(node, unit)


def _is_unseen(node: Expr, unit: Unit) -> bool:
    return node.op is Op.ASSEMBLY or (node.op is Op.CALL and unit.callee(node) is None)
