"""P(label | word, state), before any context: from the word's own counts, backed off to its ever shorter endings.

See Brants, "TnT: a statistical part-of-speech tagger" (2000), on backing off to shorter endings.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..sharing import cached_property
from ..storage.modelfile import Parts, check_indices, checked, nest, within
from ..tables.keys import EMPTY_KEY, extend_key, extend_keys, key_index, text_key, text_keys
from ..tables.rows import SparseRows, to_half

LONGEST_ENDING = 6
MAX_CHOICES = 24
_LEXICAL_SHARE = 0.02
_LEAST_EXPECTED = 0.2


class Breadth(NamedTuple):
    """How much the priors leave for context to decide."""

    choices: int
    least_ratio: float  # of a label's probability to the likeliest one's
    power: float  # of each probability, in a label's score
    ending_strength: float  # a shorter ending weighs as much as this many words with the longer one
    word_strength: float  # a word's ending weighs as much as this many sightings of the word


NARROW = Breadth(12, 0.01, 1, 1.5, 0.5)
# The features of wide context know much of what the endings know, so there the priors count for less.
WIDE = Breadth(MAX_CHOICES, 0.0003, 0.5, 7, 0.25)


class Sightings(NamedTuple):
    """How often each lower-cased word had each label in each state. Rows may repeat."""

    vocabulary: Sequence[str]
    word: np.ndarray
    state: np.ndarray
    label: np.ndarray
    weight: np.ndarray
    is_lexical: np.ndarray | None = None  # for each label, whether it belongs to a word and not to an ending

    def subset(self, kept: np.ndarray) -> "Sightings":
        """Only the rows that the mask names."""
        return self._replace(
            word=self.word[kept], state=self.state[kept], label=self.label[kept], weight=self.weight[kept]
        )


@dataclass(frozen=True, eq=False, repr=False)
class Priors:
    """Row s is for a word in state s of which nothing is known. The later rows are for endings and whole words."""

    keys: np.ndarray
    choices: SparseRows  # row × label: log probability
    expected: SparseRows  # row × value: the probability that the label has the value
    is_settled: np.ndarray  # for each state, whether it only ever had one label, and so has no later rows

    @cached_property
    def _rows(self) -> dict[int, int]:
        return key_index(self.keys)

    def find(self, lowered: str, state: int) -> int:
        """The row of the word in that state, or else of its longest known ending."""
        row = self._rows.get(extend_key(text_key(lowered), state), -1)
        if row >= 0:
            return row
        row, key = state, extend_key(EMPTY_KEY + 1, state)
        for character in lowered[: -LONGEST_ENDING - 1 : -1]:
            key = extend_key(key, ord(character))
            if key not in self._rows:
                break
            row = self._rows[key]
        return row

    def to_parts(self) -> Parts:
        """The arrays to store."""
        tables = nest("choices", self.choices.to_parts()) | nest("expected", self.expected.to_parts())
        return {"keys": self.keys, "is_settled": self.is_settled} | tables

    @classmethod
    def from_parts(cls, parts: Parts, states: int, labels: int, values: int) -> "Priors":
        """The reverse of `to_parts`."""
        keys = checked(parts["keys"], np.uint64, None)
        choices = SparseRows.from_parts(within("choices", parts), len(keys), labels)
        check_indices(np.diff(choices.starts), 1, MAX_CHOICES + 1)
        if len(keys) < states:
            raise ValueError("a state has no labels")
        expected = SparseRows.from_parts(within("expected", parts), len(keys), values)
        return cls(keys, choices, expected, checked(parts["is_settled"], np.uint8, states))


def _likeliest(table: Any, breadth: Breadth) -> Any:
    """A sparse table without each row's unlikely entries."""
    table.sum_duplicates()
    rows = np.repeat(np.arange(table.shape[0]), np.diff(table.indptr))
    order = np.lexsort((-table.data, rows))
    rank, top = np.arange(len(rows)) - table.indptr[rows], table.data[order][table.indptr[rows]]
    table.data[order[(rank >= breadth.choices) | (table.data[order] < breadth.least_ratio * top)]] = 0
    table.eliminate_zeros()
    return table


def _by_row(table: Any, factors: np.ndarray) -> Any:
    scaled = table.copy()
    scaled.data = table.data * np.repeat(factors, np.diff(table.indptr))
    return scaled


def _smoothed(counts: Any, backoff: Any, strength: float, breadth: Breadth) -> Any:
    """(counts + strength · backoff) / (total + strength), row by row."""
    return _likeliest(_by_row(counts + strength * backoff, 1 / (counts.sum(axis=1) + strength)), breadth)


def _summed(table: Any, groups: np.ndarray, size: int) -> Any:
    """Adds up the rows of each group."""
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))), shape=(size, len(groups))) @ table


def estimate_priors(seen: Sightings, fallback: np.ndarray, label_values: SparseRows, is_wide: bool) -> Priors:
    """`fallback` gives each state's label if the state was never seen. `label_values` is label × value."""
    from scipy.sparse import csr_array, vstack

    states, labels, breadth = len(fallback), len(label_values), WIDE if is_wide else NARROW
    pairs, pair = np.unique(seen.word.astype(np.int64) * states + seen.state, return_inverse=True)
    word, state = np.divmod(pairs, states)
    counts = csr_array((seen.weight.astype(float), (pair, seen.label)), shape=(len(pairs), labels))
    # Endings are for unseen words, so a common word counts no more towards them than a rare one.
    shares = _by_row(counts, 1 / counts.sum(axis=1))
    if seen.is_lexical is not None:
        shares.data = shares.data * np.where(seen.is_lexical[shares.indices], _LEXICAL_SHARE, 1)
    by_state = _summed(shares, state, states)
    level = _smoothed(
        by_state, csr_array((np.ones(states), (np.arange(states), fallback)), (states, labels)), 1e-6, breadth
    )
    keys = [extend_keys(np.full(states, EMPTY_KEY + 1, np.uint64), np.arange(states))]
    tables, is_mixed = [level], np.diff(by_state.indptr) > 1

    # Each round goes one letter further back, for the words whose ending so far has had more than one label.
    backwards = np.array([text[: -LONGEST_ENDING - 1 : -1] for text in seen.vocabulary], f"U{LONGEST_ENDING}")
    endings = backwards.view(np.uint32).reshape(-1, LONGEST_ENDING)
    active, node, longest, first_row = np.arange(len(pairs)), state, state.copy(), states
    for length in range(1, LONGEST_ENDING + 1):
        letters = endings[:, length - 1].astype(np.int64)
        goes_on = is_mixed[node] & (letters[word[active]] > 0)
        active, node = active[goes_on], node[goes_on]
        edges, node = np.unique(node << 21 | letters[word[active]], return_inverse=True)
        parent, by_ending = edges >> 21, _summed(shares[active], node, len(edges))
        level, is_mixed = (
            _smoothed(by_ending, level[parent], breadth.ending_strength, breadth),
            np.diff(by_ending.indptr) > 1,
        )
        keys.append(extend_keys(keys[-1][parent], edges & (1 << 21) - 1))
        tables.append(level)
        longest[active] = first_row + node
        first_row += len(edges)

    by_ending = csr_array(vstack(tables))[longest]
    by_word = _smoothed(counts, by_ending, breadth.word_strength, breadth)
    adds_something = np.flatnonzero(np.diff((by_word + by_ending).indptr) > 1)
    keys.append(extend_keys(text_keys(seen.vocabulary)[word], state)[adds_something])
    table = csr_array(vstack([*tables, by_word[adds_something]]))
    table = _by_row(table, 1 / table.sum(axis=1))
    values = csr_array((label_values.values, label_values.columns, label_values.starts), (labels, label_values.width))
    expected, choices = (table @ values).tocoo(), table.tocoo()
    is_expected = expected.data >= _LEAST_EXPECTED
    rounded = to_half(np.round(expected.data[is_expected] * 16) / 16)
    return Priors(
        np.concatenate(keys),
        SparseRows.tally(choices.row, choices.col, to_half(breadth.power * np.log(choices.data)), table.shape),
        SparseRows.tally(expected.row[is_expected], expected.col[is_expected], rounded, expected.shape),
        (np.diff(by_state.indptr) <= 1).astype(np.uint8),
    )
