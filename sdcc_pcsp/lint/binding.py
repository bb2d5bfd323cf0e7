"""Carries facts into a callee and back, so that a test there can go with one in the caller."""

from collections.abc import Sequence

from sdcc_pcsp.lint import facts
from sdcc_pcsp.lint.facts import Facts
from sdcc_pcsp.lint.frames import Exit
from sdcc_pcsp.lint.program import Routine
from sdcc_pcsp.lint.summaries import LintSummary
from sdcc_pcsp.lint.values import Address, Bits, Range, Term, Value, Var, variables_of


class ParameterBinding:
    """Ties the parameters of a callee to the arguments of one call."""

    def __init__(
        self, callee: Routine, summary: LintSummary, arguments: Sequence[Value], known: Facts
    ) -> None:
        self._callee, self._summary = callee, summary
        self._known, self._arguments = known, arguments
        typed = zip(callee.parameters, callee.function.parameters, arguments, strict=False)
        self._given = {
            var: facts.convert(value, symbol.type) for var, symbol, value in typed if var.tracked
        }

    def entry(self) -> Facts:
        names: dict[Value, Value] = {}
        entry: Facts = {}
        for var, value in self._given.items():
            if isinstance(value, Address):
                parameter = self._callee.parameters.index(var) if value.place else None
                entry[var] = value._replace(parameter=parameter)
            elif isinstance(value, int | Var | Term):
                if (found := facts.range_of(value, self._known)) != facts.range_of(var, {}):
                    entry[var] = found
                if not isinstance(value, int):
                    same = names.setdefault(value, var)
                    entry |= {} if same is var else {var: same}
            elif value is not None:
                entry[var] = value
        uses = self._summary.uses.__contains__
        for key, known in self._known.items():
            # A variable that is an argument, and is also read by name, is known under both names.
            for renamed in {facts.rename(key, names, uses), facts.rename(key, {}, uses)} - {None}:
                value = None if isinstance(known, Range) else facts.rename(known, {}, uses)
                if isinstance(value, Address):
                    value = value._replace(parameter=None)
                entry.setdefault(
                    renamed, facts.range_of(known, self._known) if value is None else value
                )
        return entry

    def result(self, leaving: Exit) -> tuple[Facts, Value] | None:
        """The caller's facts and the call's value; None if the caller cannot get this exit."""
        own, inner = self._summary, leaving.state.facts
        names: dict[Value, Value] = {
            var: value
            for var, value in self._given.items()
            if var not in self._callee.assigned
            and isinstance(value, Var | Term)
            and own.changes.isdisjoint(variables_of(value))
        }

        def outside(value: Value) -> Value:
            if isinstance(value, Address) and value.parameter is not None:
                given = self._arguments[value.parameter]
                return value._replace(
                    parameter=given.parameter if isinstance(given, Address) else None
                )
            return facts.rename(value, names, lambda var: not var.local)

        known: Facts | None = facts.forget(own.changes, self._known)
        for key, fact in inner.items():
            if known is None or (renamed := outside(key)) is None:
                continue
            value = None if isinstance(fact, Range) else outside(fact)
            if value is None:
                known = facts.assume(renamed, facts.range_of(fact, inner), known)
            elif renamed == key and not own.changes.isdisjoint(variables_of(key)):
                known = {**known, key: value}
        result = (
            leaving.value
            if isinstance(leaving.value, Bits)
            else facts.resolve(leaving.value, inner)
        )
        return None if known is None else (known, outside(result))
