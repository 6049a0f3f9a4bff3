"""Witten-Bell smoothing, kept as ratios so that a table holds only what was seen."""

from dataclasses import replace

import numpy as np

from ...features.rows import SparseRows, to_half


def witten_bell(counts: SparseRows, backoff: np.ndarray, k: float) -> SparseRows:
    """log(wb / p), where wb = (c + k·d·p) / (n + k·d) and p is `backoff`, given for each entry.

    A row has total n and d distinct outcomes; an outcome with a weight below 1 is that share of one. Unseen
    outcomes all have the ratio k·d / (n + k·d), which is the row's default.
    """
    rows = counts.entry_rows()
    held_back = k * np.maximum(np.bincount(rows, np.minimum(counts.values, 1), len(counts)), 1)
    total = counts.row_sums() + held_back
    values = np.log((counts.values / backoff + held_back[rows]) / total[rows])
    return replace(counts, values=values, defaults=np.log(held_back / total))


def stored(table: SparseRows, power: float = 1) -> SparseRows:
    """The ratios raised to a power, and rounded as in the model file."""
    return replace(table, values=to_half(power * table.values), defaults=to_half(power * table.defaults))
