"""The windows that show code as well as named address spaces, and whether a file runs in one."""

from functools import cached_property
from typing import NamedTuple

from sdcc_pcsp.analysis.call_graph import call_graph, is_banked
from sdcc_pcsp.analysis.spaces import AddressSpaces
from sdcc_pcsp.frontend.tree import Expr, Function, Op, Symbol, Unit
from sdcc_pcsp.frontend.types import Shape
from sdcc_pcsp.target.device import Cell
from sdcc_pcsp.target.ports import Target
from sdcc_pcsp.target.segments import Segments, is_constant
from sdcc_pcsp.target.windows import CODE, CONSTANTS, Bank

COMMON = "__pcsp_common"  # begins the name of each routine and string of ours in common code
_USUAL_AREAS = ("", "CODE", "CSEG", "HOME", "BASE")


class Keepers(NamedTuple):
    """The functions, by name, that return to code which may run from a window."""

    restoring: frozenset[str] = frozenset()  # select in it, and then put the bank back
    routed: frozenset[tuple[str, str]] = frozenset()  # with a window that they leave to those
    guarded: frozenset[tuple[str, str]] = frozenset()  # with a window that they put back themselves


class CodeBanks:
    """`windows` has, for each of ours that may hold code, the cells that its selectors may change.

    `resident` has, by window, the bank that the file's own code or constants need. Where no space
    is in that bank, it has no selector. `constants` is the one that the constants lie in.
    """

    def __init__(self, unit: Unit, target: Target, spaces: AddressSpaces, keepers: Keepers) -> None:
        self._unit, self._target, self._spaces, self.keepers = unit, target, spaces, keepers
        self.segments = Segments(unit, target)
        self.windows: dict[str, list[Cell]] = {}
        self.banks: set[Bank] = set()  # whose selectors may switch code out
        self.sure: set[Bank] = set()
        self.trampolined: set[str] = set()  # the windows in which SDCC's banked calls select
        self.resident: dict[str, Bank] = {}
        self.constants: Bank | None = None
        self.areas = self._find_areas()  # of the file, in each cell that may show it
        self._first = first = next(filter(_has_code, spaces.device.cells), None)
        for selector, evidence in spaces.evidence.items():
            bank, changed = spaces.by_selector[selector], list(evidence.changed)
            hidden = {cell.window.overlaps for cell in changed}
            own = [c for c in self.areas if c in changed or c.window.name in hidden]
            # Where all that we know of a window is its areas, a guess at a selector counts little.
            covered = [cell for cell in spaces.device.cells if cell.window.name in hidden]
            is_likely = (
                c.has_mapper or evidence.is_sure for c in changed + covered if _has_code(c)
            )
            if own or any(is_likely):
                self._add(bank, changed, {self.areas[cell] for cell in own}, evidence.is_sure)
                self.trampolined |= {bank.window} if first in evidence.cells else set()
        self._add_own_space()

    def runs_in(self, window: str, function: Function) -> bool:
        """Whether it needs the resident bank in force, for its code or for its constants."""
        if window not in self.resident or function in self._selecting:
            return False
        if function.name.startswith(COMMON) or function in self._inlined_in_common:
            return False
        return not self.segments.code or bool(self.segments.of_function(function))

    def is_in(self, window: str, function: Function) -> bool:
        """Whether its code lies there. With only its constants there, any bank may be in force."""
        if not self.runs_in(window, function):
            return False
        return self.constants != self.resident[window] or self.segments.code in self.areas.values()

    def may_return_into(self, window: str, function: Function) -> bool:
        """Whether code in the window may call it unseen, and has no way to bring itself back.

        Nothing in a bank calls `main`, and a handler or a trampoline has a save of its own. But
        whatever shares a file with banked code may call that code.
        """
        symbol = function.symbol
        if function in self._selecting:
            return False
        is_saved = symbol.has("__interrupt") or self._is_saved_by_trampoline(window, symbol)
        return window in self.resident or not (
            symbol.is_private or is_saved or function.name == "main"
        )

    def is_selecting(self, function: Function) -> bool:
        """Whether it is a selector, or is called by one."""
        return function in self._selecting

    def is_kept_by(self, window: str, function: Function) -> bool:
        """Whether its selects in the window must stay its own, and those of its callers theirs."""
        restoring, routed, _ = self.keepers
        return window in self.windows and (
            function.name in restoring or (window, function.name) in routed
        )

    def restores(self, window: str, function: Symbol) -> bool:
        """Whether a call of it returns with the code bank that it found."""
        name = function.name
        is_guarded = name.startswith(COMMON) or (window, name) in self.keepers.guarded
        return is_guarded or self._is_saved_by_trampoline(window, function)

    def _is_saved_by_trampoline(self, window: str, function: Symbol) -> bool:
        """That saves the register of the first window only."""
        is_first = window in self.trampolined or self._first in self.windows.get(window, ())
        return is_first and is_banked(function, self._target)

    def is_hidden_from_library(self, bank: Bank) -> bool:
        """Under --model-huge, even a struct is copied by a banked call."""
        return self._target.banked_calls and bank in self.sure and bank.window in self.trampolined

    def may_hold(self, base: object) -> bool:
        """Whether an object in no named space may lie in a code bank: this file's or another's."""
        if isinstance(base, Symbol):
            is_free = is_constant(base) and not base.name.startswith(COMMON)
            return is_free and (bool(self.resident) or not base.defined)
        return isinstance(base, Expr) and base.op is Op.STRING and bool(self.resident)

    def to_move(self) -> tuple[str, ...]:
        """What must be in view while a bank is switched, if SDCC will put it in the file's own."""
        if not self._is_banked:
            return ()
        self._require_direct_calls()
        objects = (d.symbol.name for each in self._unit.statics for d in each.declarators)
        ours = (name for name in (*self._unit.functions, *objects) if name.startswith(COMMON))
        selecting = (f.name for f in self._selecting if self._is_in_bank(f))
        return (*ours, *selecting, *self._constants_of_selectors())

    @property
    def _is_banked(self) -> bool:
        return bool(self.resident or self.areas)

    @cached_property
    def _selecting(self) -> dict[Function, None]:
        """Start-up code and our routines call the selectors of other windows under any bank too."""
        evidence, banks = self._spaces.evidence, self._spaces.banks
        moved = (evidence[b.selector] for b in sorted(banks) if self._is_banked or b in self.banks)
        return dict.fromkeys(function for each in moved for function in each.functions)

    @cached_property
    def _inlined_in_common(self) -> set[Function]:
        """With the functions of common code that they are inlined in."""
        unit = self._unit

        def inlined(call: Expr) -> Function | None:
            body = unit.callee(call)
            return body if body and body.symbol.inline else None

        own = [f for f in unit.functions.values() if self.segments.code and not self._is_in_bank(f)]
        return set(call_graph(unit, inlined).reached(*own)) if own else set()

    def _require_direct_calls(self) -> None:
        """Of the selectors, if a pointer could lead them to a function that stays in the bank."""
        staying = (f for f in self._unit.functions.values() if f not in self._selecting)
        target = next((f for f in staying if f.symbol.address_taken and self._is_in_bank(f)), None)
        call = next((c for f in self._selecting for c in f.calls if not c.callee), None)
        if target and call:
            problem = f"a selector may call {target.name}() while its code bank is switched out"
            raise self._unit.tokens.error(call.first, f"{problem}; move that to common code")

    def _is_in_bank(self, function: Function) -> bool:
        return bool(self.segments.of_function(function))

    def _constants_of_selectors(self) -> list[str]:
        named = (node.symbol for function in self._selecting for node in function.nodes)
        constants = [s for s in dict.fromkeys(named) if s and s.defined and is_constant(s)]
        if local := next((symbol for symbol in constants if symbol.owner), None):
            problem = f"a selector may read '{local.name}' while its code bank is switched out"
            raise self._unit.tokens.error(local.token, f"{problem}; define it at file scope")
        return [symbol.name for symbol in constants if symbol.type.shape is not Shape.FUNCTION]

    def _add(self, bank: Bank, cells: list[Cell], areas: set[str], is_sure: bool) -> None:
        """`areas` are those of the file that the bank's selector may switch out."""
        self.banks.add(bank)
        self.sure |= {bank} if is_sure else set()
        known = self.windows.setdefault(bank.window, [])
        known += [cell for cell in cells if cell not in known]
        if areas:
            name = " and ".join(sorted(areas))
            space = self._spaces.bank_of(self._unit.spaces.get(name))
            own = space if space and space.window == bank.window else Bank(name, "", bank.window)
            self.resident[bank.window] = own
            self.constants = own if self.segments.constant_areas & areas else self.constants

    def _add_own_space(self) -> None:
        """With no model at all, code in the area of a space lies in that space's window."""
        own = self._spaces.bank_of(self._unit.spaces.get(self.segments.code))
        if own is None or self.resident:
            return
        self.trampolined.add(own.window)
        for bank in (each for each in self._spaces.banks if each.window == own.window):
            is_alike = self._unit.spaces[bank.name].const == self._unit.spaces[own.name].const
            self._add(bank, [self._spaces.cells[bank.selector]], {self.segments.code}, is_alike)

    def _find_areas(self) -> dict[Cell, str]:
        """An area of an unknown name is taken for a bank, if the mapper is known."""
        code, constants = self.segments.code, self.segments.constants
        cells = [cell for cell in self._spaces.device.cells if not cell.is_shadow]
        for_code = list(filter(_has_code, cells))
        homes = [cell for cell in for_code if cell.window.has_area(code)]
        is_numbered = any(cell.window.bank_of_area(code) is not None for cell in for_code)
        if not (homes or is_numbered or code.strip("_") in _USUAL_AREAS):
            homes = [cell for cell in for_code if cell.has_mapper]
        # SDCC's trampoline uses the first window. Code that is mapped by hand may be in any.
        if any(is_banked(f.symbol, self._target) for f in self._unit.functions.values()):
            homes = homes[:1]
        showing = [c for c in cells if CONSTANTS in c.window.holds and c.window.has_area(constants)]
        if constants == code and any(CONSTANTS in cell.window.holds for cell in homes):
            showing = []
        return dict.fromkeys(showing, constants) | dict.fromkeys(homes, code)


def _has_code(cell: Cell) -> bool:
    return CODE in cell.window.holds
