"""Settles tests of one byte that ranges cannot relate, as `c & 3` and `c & 1`, by trying it out."""

from sdcc_pcsp.frontend import constants, types
from sdcc_pcsp.lint import facts
from sdcc_pcsp.lint.facts import Facts
from sdcc_pcsp.lint.values import Range, Term, Value, Var, variables_of

MOST_VALUES = 256


def assume(value: Value, allowed: Range, before: Facts) -> Facts | None:
    """As `facts.assume`, and None also if no value of the variable satisfies all its tests."""
    after, variables = facts.assume(value, allowed, before), variables_of(value)
    if after is None or after is before or len(variables) != 1:
        return after
    tests = [
        (key, known)
        for key, known in after.items()
        if isinstance(key, Term) and isinstance(known, Range) and key.variables == variables
    ]
    span = facts.range_of(next(iter(variables)), after)
    if not tests or span.high - span.low >= MOST_VALUES:
        return after
    for number in filter(span.has, range(span.low, span.high + 1)):
        if all((found := _given(key, number)) is None or known.has(found) for key, known in tests):
            return after
    return None


def _given(value: Value, number: int) -> int | None:
    """The value of a term whose one variable is `number`."""
    if not isinstance(value, Term) or value.sign in (".", "[]"):
        return number if isinstance(value, Var) else value if isinstance(value, int) else None
    left, right = _given(value.left, number), _given(value.right, number)
    if value.sign != "as" or left is None or right is None:
        return constants.fold_binary(value.sign, left, right, types.LLONG)
    whole = facts.range_of_type(right)
    return (left - whole.low) % (whole.high - whole.low + 1) + whole.low
