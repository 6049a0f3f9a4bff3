"""A linear model over keyed features: score(state) = Σ value · weight(feature, state)."""

from dataclasses import dataclass

import numpy as np

from ..sharing import cached_property
from ..storage.modelfile import Parts, checked, nest, within
from ..tables.keys import key_index
from ..tables.rows import SparseRows
from .words import Feature


@dataclass(frozen=True, eq=False, repr=False)
class Weights:
    """Holds the weight of each feature for the states that it has one for."""

    keys: np.ndarray
    rows: SparseRows  # feature × state

    @cached_property
    def _index(self) -> dict[int, int]:
        return key_index(self.keys)

    def scores(self, features: list[Feature]) -> np.ndarray:
        """Returns a score for each state."""
        scores = np.zeros(self.rows.width)
        for key, value in features:
            states, weights = self.rows.entries(self._index.get(key, -1))
            scores[states] += value * weights.astype(np.float64)
        return scores

    def to_parts(self) -> Parts:
        """Returns the arrays and fields to store."""
        return {"keys": self.keys, **nest("rows", self.rows.to_parts())}

    @classmethod
    def from_parts(cls, parts: Parts, states: int) -> "Weights":
        """Reads what `to_parts` gave."""
        keys = checked(parts["keys"], np.uint64, None)
        rows = SparseRows.from_parts(within("rows", parts), len(keys), states)
        if not np.isfinite(rows.values).all():
            raise ValueError("a weight is infinite")
        return cls(keys, rows)
