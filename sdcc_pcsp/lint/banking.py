"""What selects and accesses do to a path, and which accesses may be wrong."""

from collections.abc import Iterable, Sequence

from sdcc_pcsp.analysis.hand_selects import HandSelect
from sdcc_pcsp.frontend.tree import Expr, Op
from sdcc_pcsp.lint import facts
from sdcc_pcsp.lint.findings import ERROR, WARNING
from sdcc_pcsp.lint.frames import Frame, Miss, PointerFault, Record
from sdcc_pcsp.lint.pre_analysis import PreAnalysis
from sdcc_pcsp.lint.program import Routine
from sdcc_pcsp.lint.states import EventKind, PathState
from sdcc_pcsp.lint.values import (
    WIDTH,
    ZERO,
    BankValue,
    Bits,
    Mark,
    Value,
    bits_of,
    from_bits,
    variables_of,
)
from sdcc_pcsp.target.device import Cell
from sdcc_pcsp.target.windows import Label, Visibility


def verdict(place: Visibility, bank: BankValue) -> str | None:
    """ERROR if the bank is wrong, WARNING if the linker decides, "" if right, None if unknown."""
    if not isinstance(bank, int | Label):
        return None
    if place.shows(bank):
        return ""
    return ERROR if all(isinstance(each, int) for each in (bank, *place.banks)) else WARNING


class Banking:
    def __init__(self, pre: PreAnalysis, record: Record) -> None:
        self._pre, self._record = pre, record
        self.cells = pre.device.cells
        self.taken_over = {file: pre.taken_over(file) for file in pre.program.files}

    def bank(self, state: PathState, cell: Cell) -> BankValue:
        """The ENTRY bank has a number once a test of the register has shown it."""
        bank = state.banks[cell.index]
        return self.entry_number(state, cell, bank) if bank is Mark.ENTRY else bank

    def entry_number(self, state: PathState, cell: Cell, otherwise: BankValue = None) -> BankValue:
        known = facts.resolve(self._contents([cell], [Mark.ENTRY]), state.facts)
        return known >> cell.window.shift if isinstance(known, int) else otherwise

    def read(self, state: PathState, cells: Sequence[Cell]) -> Value:
        """The value of a bank register. Bits that belong to no window are taken as 0."""
        if not all(c.is_shadow or (c.window.read and not c.window.shadow) for c in cells):
            return None
        return self._contents(cells, [state.banks[cell.index] for cell in cells])

    def _contents(self, cells: Sequence[Cell], banks: Sequence[BankValue]) -> Value:
        if not cells or (len(cells) == 1 and isinstance(banks[0], Label)):
            return banks[0] if cells and isinstance(banks[0], Label) else None
        bits: list[int | tuple[int, Mark, int] | None] = [0] * WIDTH
        for cell, bank in zip(cells, banks, strict=True):
            for n, position in enumerate(_positions(cell)):
                unknown = (
                    (cell.owner, bank, n) if bank is Mark.ENTRY or bank is Mark.RESET else None
                )
                bits[position] = bank >> n & 1 if isinstance(bank, int) else unknown
        return from_bits(Bits(tuple(bits)))

    def _bank_in(self, frame: Frame, value: Value, cell: Cell, shifted: bool) -> BankValue:
        if isinstance(value, Label):
            return value
        bits = bits_of(value).bits
        own = tuple(bits[position if shifted else n] for n, position in enumerate(_positions(cell)))
        for mark in (Mark.ENTRY, Mark.RESET):
            if own == tuple((cell.owner, mark, n) for n in range(len(own))):
                return mark
        number = from_bits(Bits(own))
        if isinstance(number, int):
            return None if number in cell.window.undefined else number
        parameters = frame.routine.parameters
        return None if variables_of(value).isdisjoint(parameters) else Mark.RUN_TIME

    def select(self, frame: Frame, state: PathState, select: HandSelect, value: Value) -> PathState:
        node, routine, before = select.node, frame.routine, state.banks
        indices = tuple(cell.index for cell in select.cells)
        if select.discarded:
            return state.after(EventKind.DISCARD, routine, node.first, indices)
        value = facts.resolve(value, state.facts)
        for cell in select.cells:
            bank = self._bank_in(frame, value, cell, shifted=node.op is not Op.CALL)
            state = state.with_bank(cell.index, bank)
        # A store that only carries a field over is not where that bank came from.
        chosen = tuple(i for i in indices if len(indices) == 1 or before[i] != state.banks[i])
        state = self.lose(state, select.disturbs).after(
            EventKind.SELECT, routine, node.first, chosen
        )
        self.note_change(frame, node, before, state, indices)
        return self.settle(frame, state, node, "this")

    def note_change(
        self,
        frame: Frame,
        node: Expr,
        before: Sequence[BankValue],
        state: PathState,
        cells: Iterable[int],
    ) -> None:
        after, record = state.banks, self._record
        record.before[node].add(tuple(before))
        record.after[node].add(after)
        same = all(before[i] == after[i] and after[i] not in (None, Mark.RUN_TIME) for i in cells)
        record.idle[node] = same and record.idle.get(node, True)
        for index, bank in enumerate(after):
            if bank is Mark.ENTRY and before[index] is not Mark.ENTRY:
                frame.restored.add(index)

    def settle(
        self, frame: Frame, state: PathState, node: Expr | None, culprit: str = ""
    ) -> PathState:
        """After a bank may have changed: code that goes on running still has its own."""
        state = self.lose(state, self.taken_over[frame.routine.file])
        if place := frame.runs_from:
            bank = state.banks[place.cell]
            found = verdict(place, bank)
            if found and node and frame.reports:
                miss = Miss(frame, node, culprit, place, bank, state.trace)
                self._record.switched_out.setdefault((node, bank), miss)
            if found != "":
                state = self.enter(state, frame.routine, place)
        self.expose(frame, state)
        return state

    def enter(self, state: PathState, routine: Routine, place: Visibility) -> PathState:
        cells = tuple(cell.index for cell in self.cells if cell.owner == place.cell)
        for index in cells:
            state = state.with_bank(index, place.sole_bank)
        return state.after(EventKind.ENTER, routine, routine.function.symbol.token, cells)

    def expose(self, frame: Frame, state: PathState) -> None:
        """Note the banks that an interrupt may find."""
        if frame.reports and self._record.live and not frame.in_handler:
            enable = self._pre.enable
            held_off = enable and facts.range_of(enable.var, state.facts) == ZERO
            for cell, bank in zip(self.cells, state.banks, strict=True):
                if isinstance(bank, int | Label):
                    self._record.in_force[cell.index].setdefault(bank, state.trace)
                    if not (held_off and cell.window.interrupt_enable):
                        self._record.interruptible[cell.index].setdefault(bank, state.trace)

    def store_to_device(self, frame: Frame, state: PathState, value: Value) -> PathState:
        """Where no model names the mapper, any register may be it.

        Banked code cannot be switching itself out, but may bring constants into a second window.
        """
        unmapped = [cell for cell in self.cells if cell.window.holds and not cell.has_mapper]
        if frame.runs_from and value not in self._pre.areas.constant_banks:
            return state
        return self.lose(state, unmapped)

    def lose(self, state: PathState, cells: Iterable[Cell]) -> PathState:
        for cell in cells:
            state = state.with_bank(cell.index, None)
        return state

    def access(
        self,
        frame: Frame,
        state: PathState,
        place: Visibility,
        node: Expr,
        what: str,
        parameter: int | None = None,
    ) -> PathState:
        cell, record = self.cells[place.cell], self._record
        record.before[node].add(state.banks)
        record.needs[node].add(place)
        bank = self.bank(state, cell)
        found = verdict(place, bank)
        used = state.after(
            EventKind.ACCESS, frame.routine, node.first, (place.cell,), parameter is not None
        )
        if found == "" or not frame.reports:
            return used
        if found and parameter is not None:
            frame.pointer_faults.setdefault(parameter, PointerFault(place, bank, used.trace))
        else:
            record.add_miss(Miss(frame, node, what, place, bank, state.trace))
        return used


def _positions(cell: Cell) -> range:
    """The bits of the register that hold the bank. A shadow holds the plain number."""
    window = cell.window
    first = 0 if cell.is_shadow else window.shift
    return range(first, first + (window.mask >> window.shift).bit_length())
