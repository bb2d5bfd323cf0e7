"""Tables as numpy arrays."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np

Costs: TypeAlias = np.ndarray[tuple[int, ...], np.dtype[np.float64]]
Indices: TypeAlias = np.ndarray[tuple[int, ...], np.dtype[np.intp]]


def as_arrays(tables: Iterable[Any]) -> list[Costs]:
    return [np.array(table) if type(table) is tuple else table for table in tables]
