"""Turns columns of results into a named tuple a token."""

import sys
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ..native import kernel

# A list of values, or 32-bit numbers with the name of each, or None for a column that is None throughout.
Column = list[Any] | tuple[np.ndarray, tuple[Any, ...]] | None
# From 3.14 a tuple holds its hash as well, which the kernel's way of making one would leave unset.
_TUPLES_ARE_PLAIN = sys.version_info < (3, 14)


def named(numbers: np.ndarray, names: Sequence[Any]) -> list[Any]:
    """Returns the name of each of some 32-bit numbers."""
    if compiled := kernel("tables._records"):
        return compiled.named(numbers, tuple(names))
    return [names[number] for number in numbers.tolist()]


def lengths(words: list[str]) -> np.ndarray:
    """Returns the length of each word."""
    if compiled := kernel("tables._records"):
        return compiled.lengths(words)
    return np.fromiter(map(len, words), np.int64, len(words))


def places_of(words: list[str], wanted: frozenset[str]) -> list[int]:
    """Returns where the wanted words are."""
    if compiled := kernel("tables._records"):
        return compiled.places_of(words, wanted)
    return [place for place, word in enumerate(words) if word in wanted]


def records(
    kind: type, words: list[str], columns: list[Column], starts: np.ndarray, ends: np.ndarray
) -> list[list[Any]]:
    """Returns a list for each sentence, of a record a word: the word, its item in each column, and its two offsets.

    The items must be strings, numbers or None: the collector need not look at those.
    """
    if _TUPLES_ARE_PLAIN and (compiled := kernel("tables._records")):
        return compiled.records(kind, words, columns, starts, ends)
    listed = (named(*column) if isinstance(column, tuple) else column or [None] * len(words) for column in columns)
    stops = (start + len(word) for start, word in zip(starts.tolist(), words, strict=True))
    made = list(map(kind, words, *listed, starts.tolist(), stops))
    cuts = sorted({0, *(np.flatnonzero(ends) + 1).tolist(), len(made)})
    return [made[first:stop] for first, stop in pairwise(cuts)]
