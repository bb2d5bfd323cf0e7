"""What may be a select written by hand, though no model and no selector's body says so.

    MAPPER = n;        __asm__("out (0xfe),a");        set_bank(n);

None of them changes the bank by accident. So a plain pointer that is used next is best served by a
select before it: if it does select, its own bank then stays in force.
"""

import re

from sdcc_pcsp.analysis.hand_selects import instructions_of
from sdcc_pcsp.analysis.observers import enables_interrupts
from sdcc_pcsp.analysis.pointer_uses import is_plain_access
from sdcc_pcsp.analysis.spaces import AddressSpaces
from sdcc_pcsp.frontend.lvalues import is_device, register_of
from sdcc_pcsp.frontend.tree import ACCESSES, STORES, Expr, Function, Op, Unit
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.target.ports import Target

_VERB, _NOUN = "(set|sel|select|switch|map)", "(s?ram|rom|mem)?_?bank"
_SOUNDS_LIKE_A_SELECT = re.compile(rf"_*({_VERB}_?{_NOUN}|{_NOUN}_?{_VERB})", re.I)
_STORES = re.compile(r"\b(out\w*|st[ax]|ldh?\s*\(|movx\s*@|mov\s+(_|0x|#|\d))", re.I)
_DOES_MORE = re.compile(r"\b([al]?call|jsr|bsr|rst|swi|di|ei|sei|cli|_?ea|_?ie)\b", re.I)


def possible_selects(unit: Unit, spaces: AddressSpaces, target: Target) -> set[Expr]:
    is_told = spaces.knows_all_registers or all(e.is_whole for e in spaces.evidence.values())

    def stores(node: Expr) -> bool:
        if node.op is Op.ASSEMBLY:
            text = instructions_of(node, unit)
            return bool(_STORES.search(text)) and not _DOES_MORE.search(text)
        is_unknown = node.op in STORES and not is_told and _is_register(node.operands[0])
        return is_unknown and not enables_interrupts(node, spaces.device, target)

    found = set(filter(stores, unit.nodes()))
    setters = {f for f in unit.functions.values() if _only_does(f, found)}
    for call, callee in ((node, node.callee) for node in unit.nodes() if node.callee):
        body = unit.callee(call)
        if body in setters if body else sounds_like_a_select(callee.name):
            found.add(call)
    return found


def sounds_like_a_select(function: str) -> bool:
    return bool(_SOUNDS_LIKE_A_SELECT.fullmatch(function))


def _is_register(lvalue: Expr) -> bool:
    """An element of an array, or what is not volatile, is memory."""
    root = lvalue
    while root.op is Op.MEMBER:
        root = root.operands[0]
    is_volatile = lvalue.type.volatile or lvalue.type.memory == "__sfr"
    is_small = lvalue.type.shape is Shape.INTEGER and lvalue.type.size <= 2
    is_fixed = len(root.operands) < 2 and register_of(lvalue) is not None
    return is_volatile and is_small and is_fixed and is_device(lvalue)


def _only_does(function: Function, selects: set[Expr]) -> bool:
    """Whether it has some of them, and nothing else that can change or tell the bank."""

    def is_harmless(node: Expr) -> bool:
        if node.op not in ACCESSES:
            return node.op not in (Op.CALL, Op.ASSEMBLY)
        lvalue = node.operands[0]
        if is_device(lvalue):
            return node.op is Op.LOAD and _is_register(lvalue)
        return not (lvalue.type.space or is_plain_access(node))

    others = [node for node in function.nodes if node not in selects]
    return len(others) < len(function.nodes) and all(map(is_harmless, others))
