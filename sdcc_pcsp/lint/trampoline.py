"""What entering and leaving a function in a code bank does to the banks."""

from collections.abc import Sequence

from sdcc_pcsp.lint.banking import Banking, verdict
from sdcc_pcsp.lint.program import Routine
from sdcc_pcsp.lint.states import EventKind, PathState
from sdcc_pcsp.lint.values import BankValue
from sdcc_pcsp.target.windows import CODE, CONSTANTS, Label, Visibility


class Trampoline:
    def __init__(self, banking: Banking) -> None:
        self._banking = banking

    def arrive(self, state: PathState, routine: Routine, switched: Sequence[int]) -> PathState:
        """The banks as a function begins. `switched` are the cells that the trampoline sets."""
        place, token = routine.place, routine.function.symbol.token
        for index in switched:
            cell, bank = self._banking.cells[index], place.sole_bank if place else None
            # SDCC's own trampoline leaves a window for constants alone; most projects' set it.
            if CODE not in cell.window.holds and isinstance(state.banks[index], int | Label):
                bank = bank if bank == state.banks[index] else None
            state = state.with_bank(index, bank).after(EventKind.ENTER, routine, token, (index,))
        if place and verdict(place, state.banks[place.cell]) != "":
            state = self._banking.enter(state, routine, place)
        return state

    def cells(self, place: Visibility | None) -> tuple[int, ...]:
        """Those that a banked call into `place` sets, and restores."""
        cells = self._banking.cells
        main = (
            cells[place.cell] if place else next((c for c in cells if CODE in c.window.holds), None)
        )
        return tuple(
            cell.index
            for cell in cells
            if main
            and (
                cell.owner == main.index
                or (CONSTANTS in cell.window.holds and cell.window.select == main.window.select)
            )
        )

    def restored(self, state: PathState, index: int) -> BankValue:
        """A trampoline restores from the shadow, so a select that passed that by is lost."""
        cells = self._banking.cells
        agreed = {state.banks[cell.index] for cell in cells if cell.owner == cells[index].owner}
        return state.banks[index] if len(agreed) == 1 else None
