"""Builds columns of results, and turns columns into rows."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..native import is_compiled

# From 3.14 a tuple holds its hash as well, which the kernel's way of making one would leave unset.
_TUPLES_ARE_PLAIN = sys.version_info < (3, 14)


def named(numbers: np.ndarray, names: Sequence[Any]) -> list[Any]:
    """The name of each of some 32-bit numbers."""
    if is_compiled():
        from . import _records

        return _records.named(numbers, tuple(names))
    return [names[number] for number in numbers.tolist()]


def records(kind: type, columns: list[list[Any]]) -> list[Any]:
    """A named tuple for each row. The items must be strings, numbers or None: the collector need not look at those."""
    if is_compiled() and _TUPLES_ARE_PLAIN:
        from . import _records

        return _records.records(kind, columns)
    return list(map(kind, *columns))
