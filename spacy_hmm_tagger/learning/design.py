"""Training examples as a sparse matrix of features, and the weights that a linear model has for them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, chain
from typing import TYPE_CHECKING

import numpy as np

from ..features.weights import Weights
from ..features.words import Feature
from ..native import kernel
from ..tables.keys import number_keys
from ..tables.rows import SparseRows, to_half

if TYPE_CHECKING:
    from scipy.sparse import csr_array


_COUNTED_AT_ONCE = 1 << 20


def _occurrences(numbers: np.ndarray, distinct: int) -> np.ndarray:
    """Counts each number. `np.bincount` copies its input to 64 bits, so it is given a piece at a time."""
    counts = np.zeros(distinct, np.int64)
    for start in range(0, len(numbers), _COUNTED_AT_ONCE):
        counts += np.bincount(numbers[start : start + _COUNTED_AT_ONCE], minlength=distinct)
    return counts


@dataclass(frozen=True)
class Examples:
    """Holds some training examples. The features of example i are keys[starts[i]:starts[i + 1]], with their values."""

    starts: np.ndarray
    keys: np.ndarray
    values: np.ndarray

    @classmethod
    def of(cls, examples: Iterable[list[Feature]]) -> "Examples":
        """Gathers the examples from a list of features for each."""
        lists = list(examples)
        return cls(
            np.array([0, *accumulate(map(len, lists))], np.int64),
            np.array([key for key, _ in chain.from_iterable(lists)], np.uint64),
            np.array([value for _, value in chain.from_iterable(lists)], np.float32),
        )

    @classmethod
    def joined(cls, parts: Sequence["Examples"]) -> "Examples":
        """Puts several sets of examples one after another."""
        lengths = np.concatenate([np.diff(part.starts) for part in parts])
        keys, values = np.concatenate([part.keys for part in parts]), np.concatenate([part.values for part in parts])
        return cls(np.append(0, np.cumsum(lengths)), keys, values)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def without_rare_features(self, least: int) -> "Examples":
        """Keeps only the features that occur at least so often."""
        distinct, numbers = number_keys(self.keys)
        is_kept = (_occurrences(numbers, len(distinct)) >= least)[numbers]
        dropped_before = np.searchsorted(np.flatnonzero(~is_kept), self.starts)
        return Examples(self.starts - dropped_before, self.keys[is_kept], self.values[is_kept])

    def subset(self, kept: np.ndarray) -> "Examples":
        """Keeps only the examples that the mask names."""
        if kept.all():
            return self
        lengths = np.diff(self.starts)
        entries = np.repeat(kept, lengths)
        return Examples(np.append(0, np.cumsum(lengths[kept])), self.keys[entries], self.values[entries])


class Design:
    """Holds training examples and the (feature, state) pairs that get a weight: those seen together.

    `targets` gives each example's weight in each state. A feature in at least `dense_from` examples gets a
    weight for every state, since for it never having been seen with a state is evidence. `deciding`, example ×
    state, narrows that to the states that one of its examples has to decide on.
    """

    def __init__(
        self,
        examples: Examples,
        targets: SparseRows,
        *,
        dense_from: float = np.inf,
        deciding: "csr_array | None" = None,
    ) -> None:
        self.keys, self.features = number_keys(examples.keys)
        self.starts, self.values, self.states = examples.starts, examples.values, targets.width

        from scipy.sparse import csr_array

        # With 64-bit starts, SciPy would make a 64-bit copy of the features.
        starts = self.starts.astype(np.int32) if self.starts[-1] < 2**31 else self.starts
        self._matrix = csr_array((self.values, self.features, starts), shape=(len(examples), len(self.keys)))
        gold = csr_array((targets.values, targets.columns, targets.starts), shape=(len(targets), targets.width))
        seen = self._summed_by_feature(gold).tocoo()
        frequent = np.flatnonzero(_occurrences(self.features, len(self.keys)) >= dense_from)
        is_wanted = (
            np.ones((len(frequent), self.states)) if deciding is None else self._summed_by_feature(deciding)[frequent]
        )
        more_rows, more_states = is_wanted.nonzero()
        # The values of `pairs` are how much of each pair the examples hold.
        self.pairs = SparseRows.tally(
            np.concatenate([seen.row, frequent[more_rows]]),
            np.concatenate([seen.col, more_states]),
            np.concatenate([seen.data, np.zeros(len(more_rows))]),
            (len(self.keys), targets.width),
        )
        compiled = kernel("learning._design")
        self._kernel = compiled and compiled.Design(self)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def _summed_by_feature(self, by_example: "csr_array") -> "csr_array":
        """Turns a table of example × state into one of feature × state."""
        from scipy.sparse import csr_array

        indices, starts = by_example.indices.astype(np.int32), by_example.indptr.astype(np.int32)
        compact = csr_array((by_example.data.astype(np.float32), indices, starts), by_example.shape)
        return csr_array(self._matrix.T @ compact)

    def scores(self, weights: np.ndarray, start: int, stop: int) -> np.ndarray:
        """Returns a table of example × state, for the examples from `start` to `stop`."""
        if self._kernel is not None:
            return self._kernel.scores(weights, start, stop)
        from scipy.sparse import csr_array

        table = csr_array((weights, self.pairs.columns, self.pairs.starts), shape=(len(self.keys), self.states))
        return (self._matrix[start:stop] @ table).toarray()

    def add_gradient(self, gradient: np.ndarray, by_score: np.ndarray, start: int) -> None:
        """Carries a gradient with respect to `scores` back to the weights."""
        if self._kernel is not None:
            self._kernel.add_gradient(gradient, by_score, start)
            return
        matrix = self._matrix[start : start + len(by_score)]
        present = np.unique(matrix.indices)
        slots = np.full(len(self.keys), -1)
        slots[present] = np.arange(len(present))
        pair_slots = slots[self.pairs.entry_rows()]
        touched = pair_slots >= 0
        gradient[touched] += (matrix[:, present].T @ by_score)[pair_slots[touched], self.pairs.columns[touched]]

    def finish(self, weights: np.ndarray, least_weight: float) -> Weights:
        """Returns the trained model, without the weights too small to matter."""
        rows = replace(self.pairs, values=to_half(weights)).keep(np.abs(weights) > least_weight)
        used = np.diff(rows.starts) > 0
        starts = np.append(rows.starts[:-1][used], rows.starts[-1])
        return Weights(self.keys[used], replace(rows, starts=starts, defaults=rows.defaults[used]))
