"""Whether we could declare a function `__reentrant`, to keep our locals out of static memory."""

from sdcc_pcsp.frontend.lvalues import root_of
from sdcc_pcsp.frontend.tree import Function, Op, Storage, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape, size_of
from sdcc_pcsp.target.ports import Target

_MOST_BYTES = 16  # of a function's own variables that may move to the stack from a larger memory


def obstacle_to_reentrancy(function: Function, unit: Unit, target: Target) -> str:
    """Why we cannot; "" if we can, and no caller could tell."""
    if not _is_called_alike(function, target):
        return "that changes how it is called"
    inlined = [function]
    for each in inlined:
        bodies = filter(None, map(unit.callee, each.calls))
        inlined += [
            body for body in dict.fromkeys(bodies) if body.symbol.inline and body not in inlined
        ]
        if each is not function and not _is_called_alike(each, target):
            return f"it inlines {each.name}(), whose parameters are static"
    declared = (each.symbol for each in function.declarators if each.defines)
    own = [*function.parameters, *(each for each in declared if each.storage is Storage.AUTO)]
    named = [*own, *(each.symbol for each in function.declarators if not each.defines)]
    if placed := next((each for each in named if each.type.memory or each.absolute), None):
        return f"'{placed.name}' has a memory of its own"
    # Its address may become an `__xdata` pointer, which the stack is out of reach of.
    is_external = target.family == "mcs51" and target.default_memory != "__data"
    pointed_to = _pointed_to(function) if is_external else set()
    if exposed := next((each for each in own if each in pointed_to), None):
        return f"a pointer may lead to '{exposed.name}'"
    assembly = (unit.tokens.spell(n.first, n.last) for n in function.nodes if n.op is Op.ASSEMBLY)
    if any(f"_{function.name}_{each.name}_" in text for text in assembly for each in own):
        return "its assembly names its variables"
    # A scalar that leaves internal RAM makes as much room for the stack as it takes.
    moving = (e.type for e in own if target.default_memory != "__data" or not e.type.is_scalar)
    sizes = [size_of(each) for each in moving]
    if None in sizes or sum(filter(None, sizes)) > _MOST_BYTES:
        return "its variables may not fit on the stack"
    return ""


def _pointed_to(function: Function) -> set[Symbol | None]:
    """The variables whose address it uses for more than a subscript."""
    indexed = {node.operands[0] for node in function.nodes if node.op is Op.DEREF}
    taken = (node for node in function.nodes if node.op is Op.ADDRESS and node not in indexed)
    return {root_of(node.operands[0]).symbol for node in taken}


def _is_called_alike(function: Function, target: Target) -> bool:
    """Whether all its arguments go in registers, as they then do whether it is reentrant or not."""
    given = [parameter.type for parameter in function.parameters]
    if not all(each.is_scalar and each.name != "__bit" for each in given):
        return False
    # With a parameter `__reentrant` is part of the type, and a pointer to it would not fit.
    if given and (
        function.symbol.type.inner.shape is Shape.RECORD or function.symbol.address_taken
    ):
        return False
    if target.family == "mcs51":
        return len(given) < 2
    sizes = [2 if each.shape is Shape.POINTER else each.size for each in given]
    return sum(sizes) <= 2
