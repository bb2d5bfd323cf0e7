"""Where a file uses plain pointers, and the banks that points-to analysis finds behind them."""

from collections.abc import Iterator
from typing import NamedTuple

from sdcc_pcsp.analysis import library
from sdcc_pcsp.analysis.code_banks import COMMON, CodeBanks
from sdcc_pcsp.analysis.pointees import NOWHERE, Pointee, Pointees, Provenance, Unknown
from sdcc_pcsp.analysis.points_to import PointsTo
from sdcc_pcsp.analysis.spaces import AddressSpaces
from sdcc_pcsp.frontend.expressions import signature
from sdcc_pcsp.frontend.lvalues import root_of
from sdcc_pcsp.frontend.tree import ACCESSES, Expr, Function, Op, Storage, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.segments import is_constant
from sdcc_pcsp.target.windows import Bank

Banks = dict[Bank, list[Pointee]]


class Use(NamedTuple):
    """An access through a plain pointer, or a call that passes some."""

    function: Function
    node: Expr
    pointers: dict[int, Pointees]  # by argument; an access has one
    # What a callee could reach in other ways: addresses as numbers, and pointers in its objects.
    # The pointer that it is called through is among them.
    indirect: Pointees = NOWHERE


def is_plain_access(node: Expr) -> bool:
    lvalue = node.operands[0] if node.op in ACCESSES else None
    return lvalue is not None and not lvalue.type.space and root_of(lvalue).op is Op.DEREF


def find_uses(function: Function, unit: Unit, points_to: PointsTo) -> Iterator[Use]:
    memory = points_to.memory
    for node in function.nodes:
        if is_plain_access(node):
            yield Use(function, node, {0: points_to.places[node.operands[0]]})
        elif node.op is Op.CALL and (
            any(values := points_to.arguments[node]) or points_to.may_call_others(node)
        ):
            pointers, indirect = dict[int, Pointees](), points_to.other_targets(node)
            name = node.callee.name if node.callee and not unit.callee(node) else ""
            is_shallow = library.is_known(name) and name not in library.TAKE_VA_LIST
            for position, argument in enumerate(node.operands[1:]):
                own, value = argument.type, values[position]
                is_number = own.shape is Shape.INTEGER and own.size > 1
                if own.shape is Shape.POINTER or (is_number and unit.callee(node)):
                    pointers |= {} if takes_bank(node, position) else {position: value}
                elif is_number:
                    indirect |= memory.concrete(value)
                if not (own.is_arithmetic or is_shallow):
                    held = memory.contents(memory.concrete(value))
                    indirect |= {each for each in held if not each.is_typed}
            yield Use(function, node, pointers, indirect)


def takes_bank(call: Expr, position: int) -> bool:
    """Whether the parameter's type says which bank, so that the callee selects it."""
    parameters = signature(call.operands[0]).parameters or ()
    return position < len(parameters) and parameters[position].pointee_space is not None


class Origins:
    """Names the banks behind pointers, for the analysis and for its messages.

    `resident` is the bank that holds the file's own constants, if that can be switched out.
    Code banks are put back, so none stays in force for a pointer that we cannot follow. One that
    was read from such a bank is taken to lead into the same.
    """

    def __init__(
        self, unit: Unit, spaces: AddressSpaces, points_to: PointsTo, code: CodeBanks
    ) -> None:
        self._unit, self._spaces, self._points_to = unit, spaces, points_to
        self.resident, self._code_banks = code.constants, code.banks

    def bank_of(self, pointee: Pointee) -> Bank | None:
        if pointee.space:
            return self._spaces.bank_of(pointee.space)
        base = pointee.base
        if isinstance(base, Unknown):
            beside = self._spaces.bank_of(base.beside)
            return beside if beside in self._code_banks else None
        if isinstance(base, Symbol):
            is_own = base.defined and is_constant(base) and not base.name.startswith(COMMON)
            return self.resident if is_own else None
        return self.resident if isinstance(base, Expr) and base.op is Op.STRING else None

    def by_bank(self, pointees: Pointees, window: str) -> Banks:
        found: Banks = {}
        for each in self._points_to.memory.concrete(pointees):
            if (bank := self.bank_of(each)) and bank.window == window:
                found.setdefault(bank, []).append(each)
        # RAM holds pointers to anywhere, so where one was read from counts least.
        firm = {
            b: own for b, own in found.items() if any(not p.beside or p.beside.const for p in own)
        }
        return dict(sorted((firm or found).items()))

    def sure(self, pointees: Pointees, window: str) -> Banks:
        """Less those that are only a guess."""
        found = {
            bank: [each for each in own if each.provenance is not Provenance.GUESSED]
            for bank, own in self.by_bank(pointees, window).items()
        }
        return {bank: own for bank, own in found.items() if own}

    def describe(self, banks: Banks, conjunction: str) -> str:
        """Such as `'a' in bank0 (main.c:3) or 'b' in bank1 (main.c:7)`."""
        tokens, parts = self._unit.tokens, []
        for bank, own in banks.items():
            known = (self._points_to.origins.get(each.base) for each in own)
            if origin := min(filter(None, known), key=lambda node: node.first, default=None):
                name = self._unit.quote(root_of(origin.operands[0]))
                parts.append(f"'{name}' in {bank.name} ({tokens.location(origin.first)})")
            else:
                parts.append(f"an object in {bank.name}")
        return f" {conjunction} ".join(parts)


def is_placed_elsewhere(symbol: Symbol, target: Target) -> bool:
    """Whether another file defines the object, and so may have put it in a window with `__at`."""
    own = symbol.type
    if symbol.storage is not Storage.EXTERN or symbol.defined or own.space:
        return False
    memory = own.memory or ("__code" if own.const else target.default_memory)
    is_internal = memory in ("__data", "__idata", "__near") or own.name == "__bit"
    return own.shape is not Shape.FUNCTION and not is_internal


def may_be_in_window(pointee: Pointee, target: Target) -> bool:
    """Whether it names no bank, and yet may depend on the one in force."""
    base = pointee.base
    if isinstance(base, Symbol) and not pointee.space:
        return base.absolute or is_placed_elsewhere(base, target)
    return isinstance(base, Unknown) and not pointee.space
