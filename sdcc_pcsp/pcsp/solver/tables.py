"""Takes in the tables that a caller gives, without importing numpy unless they need it."""

import sys
from itertools import chain
from math import inf
from typing import Any

# No sum of finite costs may overflow: it would be taken for an infinite one.
LARGEST_COST = 1e290

# Up to this many entries, looking at each distinct one is faster than numpy's calls.
_FEW_ENTRIES = 150

Shape = tuple[int, ...]


def array_types() -> tuple[Any, Any]:
    """numpy's array and its float64, or None twice while nobody can have made an array."""
    numpy = sys.modules.get("numpy")
    if numpy is None or not hasattr(numpy, "ndarray"):
        return None, None
    return numpy.ndarray, numpy.dtype(float)


def as_table(costs: Any) -> tuple[Any, Shape]:
    """A table and its shape. Lists of rows become tuples. Raises what `float` raises."""
    if type(costs) in (list, tuple) and costs and type(costs[0]) in (list, tuple):
        rows = tuple([tuple(map(float, row)) for row in costs])
        (columns,) = set(map(len, rows))
        return rows, (len(rows), columns)
    import numpy as np

    table = np.asarray(costs, np.float64)
    return table, table.shape


def as_column(costs: Any) -> tuple[Any, Shape]:
    """A vertex's costs as a table of one column, and the shape that they were given in."""
    if type(costs) in (list, tuple):
        return tuple([(float(cost),) for cost in costs]), (len(costs),)
    table, shape = as_table(costs)
    return table[..., None], shape


def pack(tables: list[Any]) -> bytes | None:
    """All the entries, if every table is an array."""
    try:
        return b"".join([table.tobytes() for table in tables])
    except AttributeError:
        return None


def are_costs(tables: list[Any], packed: bytes | None = None) -> bool:
    if packed is None:
        rows = chain.from_iterable([table for table in tables if type(table) is tuple])
        arrays = [table for table in tables if type(table) is not tuple]
        return _are_few_costs(set(chain.from_iterable(rows))) and _are_many_costs(arrays)
    if len(packed) <= 8 * _FEW_ENTRIES:
        return _are_few_costs(set(memoryview(packed).cast("d")))
    return _are_many_costs([memoryview(packed).cast("d")])


def _are_few_costs(values: set[float]) -> bool:
    values.discard(inf)
    # A NaN spoils the sum, which settles nearly every case at once.
    return sum(map(abs, values)) <= LARGEST_COST or all(abs(v) <= LARGEST_COST for v in values)


def _are_many_costs(arrays: list[Any]) -> bool:
    if not arrays:
        return True
    import numpy as np

    values = np.concatenate(arrays, axis=None)
    return bool(((abs(values) <= LARGEST_COST) | (values == inf)).all())
