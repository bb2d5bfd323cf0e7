"""What each edge of a function asks of the placement.

Where the program has one known bank in force, whatever observes it needs that bank and the selects
before it are free to go. Where it may have one of several, the paths that lead there are closed to
new selects, and each select on them becomes a need at the place where it stands.

A fresh function instead needs HELD there: the bank that it read before it borrowed the window.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from sdcc_pcsp.analysis import dataflow
from sdcc_pcsp.frontend.tree import Expr
from sdcc_pcsp.passes.managed.bank_state import (
    ENTRY,
    BankStates,
    FunctionStates,
    State,
    banks_in,
    sole_bank,
    substitute,
)
from sdcc_pcsp.passes.managed.entries import Entries
from sdcc_pcsp.passes.managed.splitting import SplittingBuilder, choose_banks
from sdcc_pcsp.passes.managed.steps import Step, StepKind

# In place of a bank's number:
HELD = -1  # as read on entry, and again after each call that may change it
ENTERED = -2  # as read on entry
AS_WRITTEN = -3  # whichever the program selected; no select can bring it back


@dataclass(slots=True)
class Requirement:
    step: Step
    open: bool
    need: int | None = None
    leaves: int | None = None  # None if the bank is kept


@dataclass(frozen=True, eq=False)
class Requirements:
    """`requirements` has an entry for each edge: None if it does nothing or is never reached."""

    flow: FunctionStates
    requirements: list[Requirement | None]


def requirements_of(flow: FunctionStates, states: BankStates, entries: Entries) -> Requirements:
    banks: dict[Expr, int] = {}
    if flow.borrows:
        banks = choose_banks(flow, states, entries)
        builder = SplittingBuilder(flow, states, banks)
        flow = replace(flow, graph=builder.build(), waits=builder.waits)
        states.follow(flow)
    requirements: list[Requirement | None] = []
    for step, ends in zip(flow.graph.payloads, flow.graph.edges, strict=True):
        before, after = (substitute(flow.states[end], flow.entry) for end in ends)
        requirements.append(Requirement(step, step.open) if step and before else None)
        if step and (requirement := requirements[-1]):
            if step.role is StepKind.EXIT or entries.observes(flow, step):
                requirement.need = _bank(before)
            changes = step.role is StepKind.EFFECT and states.outcome(step, flow.hand) != ENTRY
            if step.role is StepKind.ENTRY or (changes and step.expr not in flow.hand.selects):
                requirement.leaves = _bank(after)
    task = Requirements(flow, requirements)
    if flow.borrows:
        _borrow(task, banks, states)
    else:
        _pin(task)
    _close_timed_accesses(task, states)
    return task


def _bank(state: State) -> int:
    bank = sole_bank(state)
    return AS_WRITTEN if bank is None else bank


def _pin(task: Requirements) -> None:
    graph, selects = task.flow.graph, task.flow.hand.selects

    def upward(edge: int, observed: int) -> int:
        requirement = task.requirements[edge]
        if requirement is None:
            return observed
        if requirement.need is not None:
            return int(requirement.need == AS_WRITTEN)
        replaces = requirement.step.role is StepKind.RUN and requirement.step.expr in selects
        return 0 if replaces or requirement.leaves is not None else observed

    observed = dataflow.backward(graph.size, graph.edges, upward, {})
    for edge, requirement in enumerate(task.requirements):
        if requirement:
            step, later = requirement.step, observed[graph.edges[edge][1]]
            requirement.open &= not upward(edge, later)
            if later and step.role is StepKind.RUN and step.expr in selects and step.expr:
                requirement.need = selects[step.expr]


def _borrow(task: Requirements, banks: Mapping[Expr, int], states: BankStates) -> None:
    flow, managed = task.flow, states.managed
    symbol, left = flow.function.symbol, flow.states[flow.graph.terminate]
    requirements = [requirement for requirement in task.requirements if requirement]
    for requirement in requirements:
        step = requirement.step
        if step.role is StepKind.RUN:
            requirement.need = next(
                (banks[n] for n in step.dependent if n in banks), requirement.need
            )
        elif step.role is not StepKind.EXIT:
            continue
        elif symbol.name == "main" or (symbol.has("__interrupt") and managed.restored_by_hardware):
            requirement.need = None
        elif left != ENTRY and (symbol.has("__interrupt") or not banks_in(left)):
            # Otherwise a select in this file is meant for the caller, and has to reach it.
            requirement.need = ENTERED if flow.entry == ENTRY else sole_bank(flow.entry)
        if requirement.need in (AS_WRITTEN, ENTERED) and not managed.read:
            requirement.need = None
    for requirement in requirements:
        requirement.need = HELD if requirement.need == AS_WRITTEN else requirement.need
    holds = any(requirement.need == HELD for requirement in requirements)
    for requirement in requirements:
        requirement.leaves = (
            HELD if holds and requirement.leaves is not None else requirement.leaves
        )


def _close_timed_accesses(task: Requirements, states: BankStates) -> None:
    """Nothing may come between an unlock sequence and the store that it is for."""
    graph = task.flow.graph

    def onward(edge: int, unlocked: int) -> int:
        requirement = task.requirements[edge]
        if requirement is None or requirement.step.role is not StepKind.RUN:
            return unlocked
        callees = filter(None, map(states.callee, requirement.step.actors))
        return int(requirement.step.unlocks or any(c.hand.leaves_unlocked for c in callees))

    unlocked = dataflow.forward(graph.size, graph.edges, onward, {})
    for requirement, (source, _) in zip(task.requirements, graph.edges, strict=True):
        if requirement and unlocked[source]:
            requirement.open = False
            if requirement.step.temporary:
                problem = "this timed access reads another page; read that into a variable first"
                raise states.managed.unit.tokens.error(requirement.step.statement.first, problem)
