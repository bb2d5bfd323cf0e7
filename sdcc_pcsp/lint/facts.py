"""What is known of the variables on one path: enough to tell which branches go together.

A variable maps to its value or to a range; a term maps to a range or, if it names a place in
memory, to what was stored there. A `Facts` is never changed once it has been handed on.
"""

from collections.abc import Callable, Collection, Mapping, Sequence

from sdcc_pcsp.frontend import constants
from sdcc_pcsp.frontend.types import Shape, Type
from sdcc_pcsp.lint.values import (
    ANY,
    NOT_ZERO,
    ZERO,
    Address,
    Bits,
    Range,
    Term,
    Value,
    Var,
    bounds,
    comparison,
    negation,
    term,
    variables_of,
)
from sdcc_pcsp.target.windows import Label

Facts = dict[Value, Value | Range]
_TRUTH, _ONE = Range(0, 1), Range(1, 1)


def range_of(value: Value | Range, facts: Facts) -> Range:
    if isinstance(value, int):
        return Range(value, value)
    if isinstance(value, Range):
        return value
    known = facts.get(value)
    if known is not None and not isinstance(known, Range):
        return range_of(known, facts)
    if isinstance(value, Var):
        return known or Range(value.low, value.high)
    natural = _natural_range(value, facts)
    return (known and natural.meet(known)) or natural


def _natural_range(value: Value, facts: Facts) -> Range:
    if isinstance(value, Bits):
        low = sum(1 << n for n, bit in enumerate(value.bits) if bit == 1)
        return Range(low, sum(1 << n for n, bit in enumerate(value.bits) if bit != 0))
    if not isinstance(value, Term) or value.sign in (".", "[]"):
        return NOT_ZERO if isinstance(value, Address) else ANY
    sign, left, right = value.sign, range_of(value.left, facts), range_of(value.right, facts)
    if sign == "==":
        return (
            ZERO
            if not left.meet(right)
            else _ONE
            if left == right and left.low == left.high
            else _TRUTH
        )
    if sign == "<":
        return _ONE if left.high < right.low else ZERO if left.low >= right.high else _TRUTH
    if sign == "as":
        return _wrapped(left, range_of_type(right.low))
    if sign in ("+", "-"):
        low, high = (right.low, right.high) if sign == "+" else (-right.high, -right.low)
        holes = frozenset(n + low for n in left.without if low == high)
        return Range(left.low + low, left.high + high, holes)
    if sign == "&" and right.low >= 0:
        exact = left.low == left.high and right.low == right.high
        return Range(left.low & right.low, left.low & right.low) if exact else Range(0, right.high)
    return Range(0, right.high - 1) if sign == "%" and left.low >= 0 < right.low else ANY


def range_of_type(limit: int) -> Range:
    """In the conversion `x as limit`, that is the type's least value, or if unsigned its most."""
    return Range(0, limit) if limit > 0 else Range(limit, -limit - 1)


def _wrapped(inner: Range, whole: Range) -> Range:
    size = whole.high - whole.low + 1
    if whole.covers(inner) or inner.high - inner.low >= size:
        return inner if whole.covers(inner) else whole
    low, high, *holes = (
        (n - whole.low) % size + whole.low for n in (inner.low, inner.high, *inner.without)
    )
    span = Range(low, high) if low <= high else whole
    return span.meet(ANY._replace(without=frozenset(holes))) or span


def resolve(value: Value, facts: Facts) -> Value:
    """The plainest form of what a variable or a term now is."""
    known = facts.get(value)
    if known is not None and not isinstance(known, Range):
        value = known
    if isinstance(value, Term | Bits) or (isinstance(value, Var) and facts.get(value)):
        found = range_of(value, facts)
        return found.low if found.low == found.high else value
    return value


def convert(value: Value, into: Type) -> Value:
    if isinstance(value, int):
        return constants.wrap(value, into)
    if value is None or into.shape is Shape.POINTER:
        return value
    if into.shape is not Shape.INTEGER:
        return None
    whole = bounds(into)
    if isinstance(value, Label) or whole.covers(range_of(value, {})):
        return value
    if into.name in ("_Bool", "__bit"):
        return comparison("!=", value, 0)
    if isinstance(value, Term) and value.sign in (".", "[]"):
        return value  # its own type is not kept, and is seldom the wider
    if isinstance(value, Bits):
        return Bits(tuple(b if whole.high >> n else 0 for n, b in enumerate(value.bits)))
    return None if isinstance(value, Address) else term("as", value, whole.low or whole.high)


def assume(value: Value, allowed: Range, facts: Facts) -> Facts | None:
    """The facts once `value` is known to lie in `allowed`; None if it cannot."""
    before = range_of(value, facts)
    after = before.meet(allowed)
    if after is None or after == before or not isinstance(value, Var | Term | Bits):
        return None if after is None else facts
    if isinstance(value, Bits) and None in value.bits:
        return facts
    known = facts.get(value)
    if known is not None and not isinstance(known, Range):
        return assume(known, allowed, facts)
    if isinstance(value, Term) and value.sign in ("==", "<"):
        narrowed = _assume_comparison(value, after != ZERO, facts)
        if narrowed is None or isinstance(value.left, int) or isinstance(value.right, int):
            return narrowed
        facts = narrowed
    return {**facts, value: after}


def _assume_comparison(test: Term, truth: bool, facts: Facts) -> Facts | None:
    left, right = range_of(test.left, facts), range_of(test.right, facts)
    if test.sign == "<" and truth:
        pair = Range(ANY.low, right.high - 1), Range(left.low + 1, ANY.high)
    elif test.sign == "<":
        pair = Range(right.low, ANY.high), Range(ANY.low, left.high)
    else:
        pair = (right, left) if truth else (_other_than(right), _other_than(left))
    narrowed = assume(test.left, pair[0], facts)
    return None if narrowed is None else assume(test.right, pair[1], narrowed)


def _other_than(other: Range) -> Range:
    return ANY._replace(without=frozenset({other.low})) if other.low == other.high else ANY


def forget(variables: Collection[Var], facts: Facts) -> Facts:
    """The facts that outlast a change to `variables`. A copy of one keeps its range."""
    kept: Facts = {}
    for key, known in facts.items():
        if not variables_of(key).isdisjoint(variables):
            continue
        if variables_of(known).isdisjoint(variables):
            kept[key] = known
        elif (found := range_of(known, facts)) != range_of(key, {}):
            kept[key] = found
    return kept


def store(where: Value, value: Value, changed: Collection[Var], facts: Facts) -> Facts:
    known: Value | Range = value
    if isinstance(value, int) or not variables_of(value).isdisjoint(changed):
        known = range_of(value, facts)
    kept = forget(changed, facts)
    if where is not None and known is not None and known != range_of(where, {}):
        kept[where] = known
    return kept


def rename(value: Value, names: Mapping[Value, Value], keeps: Callable[[Var], bool]) -> Value:
    """A value in another function's words, or None if it names a variable that has none there."""
    if value in names:
        return names[value]
    if isinstance(value, Var):
        return value if keeps(value) else None
    if not isinstance(value, Term):
        return value
    left, right = rename(value.left, names, keeps), rename(value.right, names, keeps)
    if value.sign == "==" and right == 0:
        return negation(left)
    return term(value.sign, left, right)


def covers(wide: Facts, narrow: Facts) -> bool:
    for key, known in wide.items():
        if known != narrow.get(key) and not (
            isinstance(known, Range) and known.covers(range_of(key, narrow))
        ):
            return False
    return True


def join(first: Facts, second: Facts, stops: Mapping[Value, Sequence[int]] | None = None) -> Facts:
    """What both know. With `stops`, a bound that has moved goes on to the next of them."""
    joined: Facts = {}
    for key, known in first.items():
        if known == second.get(key):
            joined[key] = known
        elif key in second:
            old, whole = range_of(key, first), range_of(key, {})
            new = old.join(range_of(key, second))
            if stops is not None:
                marks = stops.get(key, ())
                low = max((n for n in marks if n <= new.low), default=whole.low)
                high = min((n for n in marks if n >= new.high), default=whole.high)
                low, high = (
                    old.low if new.low == old.low else low,
                    old.high if new.high == old.high else high,
                )
                new = Range(low, high, new.without & old.without)
            if not new.covers(whole):
                joined[key] = new
    return joined


def join_exactly(first: Facts, second: Facts) -> Facts | None:
    """The join, if it allows nothing that neither does: as after both arms of an idle `if`."""
    differing = [key for key in first.keys() | second.keys() if first.get(key) != second.get(key)]
    if len(differing) != 1:
        return None
    a, b = first.get(differing[0]), second.get(differing[0])
    if (
        isinstance(a, Range)
        and isinstance(b, Range)
        and a.low <= b.high + 1
        and b.low <= a.high + 1
    ):
        return join(first, second)
    return None
