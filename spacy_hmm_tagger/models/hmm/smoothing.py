"""Witten-Bell smoothing (Witten and Bell, "The zero-frequency problem", 1991).

Probabilities are kept as ratios to the table that they back off to, so that a table holds only what was seen.
"""

from dataclasses import replace

import numpy as np

from ...tables.rows import SparseRows, to_half

_BUSY_ROW = 30


def with_room_for(added: np.ndarray, counts: SparseRows) -> SparseRows:
    """Gives the states an entry, empty if need be, in each row that holds many counts."""
    if not len(added):
        return counts
    busy = np.flatnonzero(counts.row_sums() >= _BUSY_ROW)
    return SparseRows.tally(
        np.append(counts.entry_rows(), np.repeat(busy, len(added))),
        np.append(counts.columns, np.tile(added, len(busy))),
        np.append(counts.values, np.zeros(len(busy) * len(added))),
        (len(counts), counts.width),
    )


def witten_bell(counts: SparseRows, backoff: np.ndarray, k: float, added: np.ndarray) -> SparseRows:
    """Returns log(wb / p), where wb = (c + k·d·p) / (n + k·d) and p is `backoff`, given for each entry.

    A row has total n and d distinct outcomes; an outcome with a weight below 1 is that share of one. Unseen
    outcomes all have the ratio k·d / (n + k·d), which is the row's default.

    That default would bar the `added` states, which most of the corpus had no chance to show, from every busy
    context. Where they have an empty entry, it is instead 1 / (1 + the count that p expects).
    """
    rows = counts.entry_rows()
    held_back = k * np.maximum(np.bincount(rows, np.minimum(counts.values, 1), len(counts)), 1)
    total = counts.row_sums() + held_back
    values = np.log((counts.values / backoff + held_back[rows]) / total[rows])
    excused = (counts.values == 0) & np.isin(counts.columns, added)
    values[excused] = np.maximum(values, -np.log1p(total[rows] * backoff))[excused]
    return replace(counts, values=values, defaults=np.log(held_back / total))


def stored(table: SparseRows, power: float = 1) -> SparseRows:
    """Returns the ratios raised to a power, and rounded as in the model file."""
    return replace(table, values=to_half(power * table.values), defaults=to_half(power * table.defaults))
