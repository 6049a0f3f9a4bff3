"""All that the HMM keeps of a corpus: how often each word stood in each state between each pair of states."""

from dataclasses import dataclass, replace

import numpy as np

from ...learning.training_set import MISSING, TrainingSet
from ...storage.modelfile import Parts, check_indices, checked
from ...tables.rows import SparseRows
from ...text.case import all_lower


def commonest_first(vocabulary: list[str], word: np.ndarray, weight: np.ndarray) -> tuple[list[str], np.ndarray]:
    """Returns the distinct words that have any weight, commonest first, and `word` as places among those."""
    distinct = sorted(dict.fromkeys(vocabulary))
    numbers = dict(zip(distinct, range(len(distinct)), strict=True))
    word = np.fromiter(map(numbers.__getitem__, vocabulary), np.int64, len(vocabulary))[word]
    totals = np.bincount(word, weight, len(distinct))
    # The sort is stable, so words that are equally common stay in the order of their spelling.
    order = np.argsort(-totals, kind="stable")[: np.count_nonzero(totals)]
    places = np.full(len(distinct), -1)
    places[order] = np.arange(len(order))
    return list(map(distinct.__getitem__, order.tolist())), places[word]


@dataclass(frozen=True, eq=False, repr=False)
class Counts:
    """Holds a row for each distinct (word, previous state, state, following state).

    A neighbour's state may be MISSING.
    """

    vocabulary: list[str]
    word: np.ndarray
    previous: np.ndarray
    state: np.ndarray
    following: np.ndarray
    weight: np.ndarray

    @classmethod
    def of(cls, data: TrainingSet, weight: float = 1) -> "Counts":
        """Counts a training set, with each token counted `weight` times."""
        tagged = data.gold != MISSING
        columns = (column[tagged] for column in (data.words, data.shifted(-1), data.gold, data.shifted(1)))
        return cls.merged(data.vocabulary, *columns, np.full(tagged.sum(), float(weight)))

    @classmethod
    def merged(cls, vocabulary: list[str], *columns: np.ndarray) -> "Counts":
        """Sums equal rows. Words come commonest first, which keeps the busy parts of every table together."""
        word, previous, state, following, weight = columns
        used, word = commonest_first(vocabulary, word, weight)
        # The neighbours are shifted up by one, since MISSING is -1.
        state_count = int(max(previous.max(), state.max(), following.max())) + 2
        shape = (len(used), state_count, state_count, state_count)
        rows, inverse = np.unique(
            np.ravel_multi_index((word, state, previous + 1, following + 1), shape), return_inverse=True
        )
        word, state, previous, following = np.unravel_index(rows, shape)
        return cls(used, word, previous - 1, state, following - 1, np.bincount(inverse, weight).astype(np.float32))

    def _columns(self) -> tuple[np.ndarray, ...]:
        return self.word, self.previous, self.state, self.following, self.weight

    def __add__(self, other: "Counts") -> "Counts":
        pairs = zip(self._columns(), replace(other, word=other.word + len(self.vocabulary))._columns(), strict=True)
        return self.merged(self.vocabulary + other.vocabulary, *map(np.concatenate, pairs))

    def lowered(self) -> "Counts":
        """Returns the same counts with every word in lower case."""
        return self.merged(all_lower(self.vocabulary), *self._columns())

    def without_neighbours(self) -> "Counts":
        """Returns the same counts with one row for each distinct (word, state)."""
        missing = np.full(len(self.word), MISSING)
        return self.merged(self.vocabulary, self.word, missing, self.state, missing, self.weight)

    def by_word(self, states: int) -> tuple[list[str], SparseRows]:
        """Returns the vocabulary, and the count of each word in each state."""
        return self.vocabulary, SparseRows.tally(self.word, self.state, self.weight, (len(self.vocabulary), states))

    def to_parts(self) -> Parts:
        """Returns the arrays and fields to store."""
        state_type = np.int8 if max(self.previous.max(), self.state.max(), self.following.max()) < 128 else np.int16
        states = {name: getattr(self, name).astype(state_type) for name in ("previous", "state", "following")}
        return {"vocabulary": self.vocabulary, "rows": np.bincount(self.word).astype(np.int32), **states} | {
            "weight": self.weight
        }

    @classmethod
    def from_parts(cls, parts: Parts, states: int) -> "Counts":
        """Reads what `to_parts` gave."""
        vocabulary, weight = list(parts["vocabulary"]), checked(parts["weight"], np.float32, None)
        rows = checked(parts["rows"], np.int32, len(vocabulary))
        if rows.sum() != len(weight) or not (weight > 0).all() or not all(isinstance(w, str) for w in vocabulary):
            raise ValueError("its counts are malformed")
        previous, state, following = (
            check_indices(checked(parts[name], np.int64, len(weight)), lowest, states)
            for name, lowest in (("previous", MISSING), ("state", 1), ("following", MISSING))
        )
        return cls(vocabulary, np.repeat(np.arange(len(rows)), rows), previous, state, following, weight)
