"""Follows calls: each function is run once for each entry state that it is found to have."""

from collections import Counter
from collections.abc import Hashable, Sequence

from sdcc_pcsp.analysis import library
from sdcc_pcsp.frontend.expressions import signature
from sdcc_pcsp.frontend.tree import Expr
from sdcc_pcsp.lint import facts
from sdcc_pcsp.lint.banking import Banking, verdict
from sdcc_pcsp.lint.binding import ParameterBinding
from sdcc_pcsp.lint.expressions import Interpreter
from sdcc_pcsp.lint.flow import Flow
from sdcc_pcsp.lint.frames import Exit, Frame, Miss, Outcomes, Record
from sdcc_pcsp.lint.pre_analysis import PreAnalysis
from sdcc_pcsp.lint.program import Routine
from sdcc_pcsp.lint.states import Event, EventKind, JoinPoint, PathState
from sdcc_pcsp.lint.trampoline import Trampoline
from sdcc_pcsp.lint.values import Address, Mark, Range, Value, Var, variables_of

# Entry states of one function under the same banks. Past the first number, what is known of
# globals is left out. Past the second, so are arguments, and the run then reports nothing.
MANY_ENTRIES, MOST_ENTRIES = 24, 96
MOST_RECURSION = 2  # runs of one function within each other, before its arguments are left out
MOST_EXITS = 8


class CallInterpreter:
    def __init__(
        self, pre: PreAnalysis, banking: Banking, record: Record, *, thorough: bool
    ) -> None:
        self._thorough = thorough
        self._pre, self._banking, self._record = pre, banking, record
        self.trampoline = Trampoline(banking)
        self._flows: dict[Routine, Flow] = {}
        self._runs: dict[Hashable, Frame] = {}
        self._unfinished: dict[Frame, bool] = {}  # whether a recursive call has used its exits
        self._entries: Counter[Hashable] = Counter()
        self.reached: set[Routine] = set()

    def run(self, frame: Frame, entry: PathState) -> Frame:
        """The frame that has the exits: this one, or an earlier one with the same entry."""
        routine = frame.routine
        key = (
            routine,
            entry.banks,
            frozenset(entry.facts.items()),
            frame.in_handler,
            frame.runs_from,
        )
        earlier = self._runs.get(key)
        if earlier and (earlier.reports or not frame.reports):
            if earlier in self._unfinished:
                self._unfinished[earlier] = True
            return earlier
        if routine not in self._flows:
            self._flows[routine] = Flow(routine, self._pre)
        self.reached.update([routine] * frame.reports)
        self._entries[routine, entry.banks] += 1
        self._runs.pop(key, None)
        self._runs[key] = frame
        known, joins = len(self._runs), dict[Hashable, JoinPoint]()
        evaluator = Interpreter(frame, self._pre, self._banking, self._call)
        entry = self._banking.settle(frame, entry, None)
        while True:
            self._unfinished[frame], before = False, len(frame.exits)
            found = self._flows[routine].run(entry, evaluator, self._record)
            frame.exits += _new_exits(found, joins)
            if not self._unfinished.pop(frame) or len(frame.exits) == before:
                return frame
            # Runs that relied on too few of this function's exits have to be made again.
            while len(self._runs) > known:
                self._runs.popitem()

    def _call(self, frame: Frame, state: PathState, node: Expr, found: Sequence[Value]) -> Outcomes:
        target, arguments = found[0].target if isinstance(found[0], Address) else None, found[1:]
        if target is None and node.callee is None:
            target = self._pre.only_target(frame.routine.file, node.operands[0])
        if isinstance(target, Routine):
            outcomes = self._known(frame, state, node, target, arguments)
        else:
            outcomes = self._unseen(frame, state, node, arguments)
        self._record.before[node].add(state.banks)
        culprit = f"{target.name}()" if isinstance(target, Routine) else "the call"
        for after, _ in outcomes:
            self._banking.note_change(frame, node, state.banks, after, range(len(state.banks)))
        return [
            (self._banking.settle(frame, after, node, culprit), value) for after, value in outcomes
        ]

    def _unseen(
        self, frame: Frame, state: PathState, node: Expr, arguments: Sequence[Value]
    ) -> Outcomes:
        pre, banking, file = self._pre, self._banking, frame.routine.file
        name = node.callee.name if node.callee else ""
        if name in library.NEVER_RETURN or (node.callee and node.callee.noreturn):
            return []
        if name in library.PURE or name in library.HOOKS:
            for expr, value in zip(node.operands[1:], arguments, strict=True):
                if isinstance(value, Address) and value.place:
                    state = banking.access(
                        frame, state, value.place, expr, file.unit.quote(expr), value.parameter
                    )
            state = state.knowing(facts.forget(pre.exposed, state.facts))
            if hook := pre.program.routine_named(file, library.chief_hook(name)):
                return [(after, None) for after, _ in self._known(frame, state, node, hook, ())]
            unsure = [c for c in banking.cells if library.may_switch(name, c.window)]
            return [(banking.lose(state, unsure), None)]
        banked = "__banked" in signature(node.operands[0]).attributes or bool(
            node.callee and file.is_banked(node.callee)
        )
        restored = self.trampoline.cells(None) if banked else ()
        state = banking.lose(state, (cell for cell in banking.cells if cell.index not in restored))
        return [(state.knowing(facts.forget(_reachable(state), state.facts)), None)]

    def _known(
        self,
        frame: Frame,
        state: PathState,
        node: Expr,
        callee: Routine,
        arguments: Sequence[Value],
    ) -> Outcomes:
        pre, file, own = self._pre, frame.routine.file, self._pre.summaries.of[callee]
        direct = node.callee if node.callee and node.callee.name == callee.name else None
        banked = file.is_banked(direct) if direct else callee.file.is_banked(callee.function.symbol)
        restored = self.trampoline.cells(callee.place) if banked else ()
        if callee.place and not banked:
            state = self._banking.access(frame, state, callee.place, node, f"{callee.name}()")
            before = state.banks[callee.place.cell]
            if before is Mark.ENTRY or verdict(callee.place, before):
                restored = tuple(
                    c.index for c in self._banking.cells if c.owner == callee.place.cell
                )
        if not (
            pre.is_informative(callee)
            or self.must_follow(callee, state, frame.in_handler, arguments)
        ):
            lost = own.disturbs - set(restored)
            after = self._banking.lose(state, (self._banking.cells[index] for index in lost))
            stale = _reachable(state) if own.disturbs else own.changes
            if callee.place and not restored:
                after = self.trampoline.arrive(after, callee, ())
            for index in restored if banked else ():
                after = after.with_bank(index, self.trampoline.restored(state, index))
            return [(after.knowing(facts.forget(stale, state.facts)), None)]
        binding = ParameterBinding(callee, own, arguments, state.facts)
        call = Event(EventKind.CALL, frame.routine, node.first, state.trace, (), callee)
        runs_from = frame.runs_from if callee.function.symbol.inline else callee.place
        inner = Frame(callee, runs_from, frame.reports, frame.in_handler, frame, call)
        entry = self.trampoline.arrive(
            PathState(state.banks, binding.entry()), callee, restored if banked else ()
        )
        entry, vague = self._bounded(inner, entry)
        inner.reports &= not vague
        inner = self.run(inner, entry)
        self._blame_caller(frame, node, arguments, inner, call)
        outcomes: Outcomes = []
        for leaving in inner.exits:
            if result := binding.result(leaving):
                banks = list(leaving.state.banks)
                for index, bank in enumerate(banks):
                    if index in restored:
                        banks[index] = (
                            self.trampoline.restored(state, index) if banked else state.banks[index]
                        )
                    elif vague and any(other.state.banks[index] != bank for other in inner.exits):
                        banks[index] = None
                changed = tuple(i for i, bank in enumerate(banks) if bank != state.banks[i])
                trace = Event(
                    EventKind.INSIDE, callee, 0, state.trace, changed, None, leaving.state.trace
                )
                outcomes.append((PathState(tuple(banks), result[0], trace), result[1]))
        return _distinct(outcomes)

    def must_follow(
        self, routine: Routine, state: PathState, in_handler: bool, arguments: Sequence[Value] = ()
    ) -> bool:
        """False if the function selects nothing, and no access in it can be reported."""
        summary = self._pre.summaries.of[routine]
        if summary.path_dependent or (self._thorough and self._pre.is_relevant(routine)):
            return True
        needs = summary.needs
        if summary.sees_window:
            pointers = (*arguments, *state.facts.values())
            needs = needs | {p.place for p in pointers if isinstance(p, Address) and p.place}
        for need in needs:
            bank = state.banks[need.cell]
            if routine.place and self._banking.cells[need.cell].window.holds:
                if need != routine.place:
                    return True
            elif verdict(need, bank) or (in_handler and bank is Mark.ENTRY):
                return True
        return False

    def _bounded(self, frame: Frame, entry: PathState) -> tuple[PathState, bool]:
        entries = self._entries[frame.routine, entry.banks]
        vague = entries >= MOST_ENTRIES
        deep = sum(other.routine is frame.routine for other in self._unfinished) >= MOST_RECURSION
        if entries < MANY_ENTRIES and not deep:
            return entry, False
        kept = {
            key: known
            for key, known in entry.facts.items()
            if not (isinstance(known, Range) or variables_of(known))
            or (not (vague or deep) and all(var.local for var in variables_of(key)))
        }
        return entry.knowing(kept), vague and len(kept) < len(entry.facts)

    def _blame_caller(
        self, frame: Frame, node: Expr, arguments: Sequence[Value], inner: Frame, call: Event
    ) -> None:
        """A pointer that is used under the wrong bank is the fault of the call that passed it."""
        for index, fault in list(inner.pointer_faults.items()) if frame.reports else ():
            given, expr = arguments[index], node.operands[index + 1]
            trace = Event(
                EventKind.INSIDE, inner.routine, 0, call, (fault.place.cell,), None, fault.trace
            )
            if isinstance(given, Address) and given.parameter is not None:
                frame.pointer_faults.setdefault(given.parameter, fault._replace(trace=trace))
            else:
                what = f"{frame.routine.file.unit.quote(expr)}, which {inner.routine.name}() uses,"
                self._record.add_miss(Miss(frame, expr, what, fault.place, fault.bank, trace))


def _reachable(state: PathState) -> set[Var]:
    """The variables that unseen code can change."""
    named = (var for key in state.facts for var in variables_of(key))
    return {var for var in named if var.exposed or not var.local}


def _new_exits(found: Sequence[Exit], joins: dict[Hashable, JoinPoint]) -> list[Exit]:
    groups: dict[tuple[int, Value], list[PathState]] = {}
    for state, value, token in found:
        many = len(groups) + len(joins) > 4 * MOST_EXITS and (token, value) not in joins
        groups.setdefault((token, None if many else value), []).append(state)
    return [
        Exit(state, value, token)
        for (token, value), states in groups.items()
        for state in joins.setdefault((token, value), JoinPoint(MOST_EXITS, {})).admit(states)
    ]


def _distinct(outcomes: Outcomes) -> Outcomes:
    if len(outcomes) < 2:
        return outcomes
    groups: dict[Value, list[PathState]] = {}
    for state, value in outcomes:
        groups.setdefault(value, []).append(state)
    return [
        (state, value)
        for value, states in groups.items()
        for state in JoinPoint(MOST_EXITS, {}).admit(states)
    ]
