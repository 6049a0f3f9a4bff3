"""P(label | word, state), before any context: from the word's own counts, backed off to its ever shorter endings.

See Brants, "TnT: a statistical part-of-speech tagger" (2000), on backing off to shorter endings.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from ..sharing import cached_property
from ..storage.modelfile import Parts, check_indices, checked, nest, within
from ..tables.keys import EMPTY_KEY, extend_key, extend_keys, key_index, text_key, text_keys
from ..tables.rows import SparseRows, to_half

LONGEST_ENDING = 6
MAX_CHOICES = 24
_CODE_POINTS = 1 << 21
_LEXICAL_SHARE = 0.02  # of its count that a lexical label gives to its endings
_LEAST_EXPECTED = 0.2


class Breadth(NamedTuple):
    """Says how much the priors leave for context to decide."""

    choices: int
    least_ratio: float  # of a label's probability to the likeliest one's
    power: float  # of each probability, in a label's score
    ending_strength: float  # a shorter ending weighs as much as this many words with the longer one
    word_strength: float  # a word's ending weighs as much as this many occurrences of the word


# A stored classifier names its set of features, which classifier.py describes.
FeatureSet = Literal["basic", "wide"]
# The wide features know much of what the endings know, so with them the priors count for less.
BREADTHS = {"basic": Breadth(12, 0.01, 1, 1.5, 0.5), "wide": Breadth(MAX_CHOICES, 0.0003, 0.5, 7, 0.25)}


class LabelCounts(NamedTuple):
    """Holds how often each lower-cased word had each label in each state. Rows may repeat."""

    vocabulary: Sequence[str]
    word: np.ndarray
    state: np.ndarray
    label: np.ndarray
    weight: np.ndarray
    is_lexical: np.ndarray | None = None  # for each label, whether it belongs to a word and not to an ending

    def subset(self, kept: np.ndarray) -> "LabelCounts":
        """Keeps only the rows that the mask names."""
        return self._replace(
            word=self.word[kept], state=self.state[kept], label=self.label[kept], weight=self.weight[kept]
        )


@dataclass(frozen=True, eq=False, repr=False)
class Priors:
    """Holds the likely labels of words and endings.

    Row s is for a word in state s of which nothing is known. The later rows are for endings and whole words.
    """

    keys: np.ndarray
    choices: SparseRows  # row × label: log probability
    expected: SparseRows  # row × value: the probability that the label has the value
    is_settled: np.ndarray  # for each state, whether it only ever had one label, and so has no later rows

    @cached_property
    def _rows(self) -> dict[int, int]:
        return key_index(self.keys)

    def find(self, lowered: str, state: int) -> int:
        """Returns the row of the word in that state, or else of its longest known ending."""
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

    def word_rows(self, word_keys: np.ndarray, states: np.ndarray) -> np.ndarray:
        """Returns the row of each word in its state, or -1 where it has none of its own."""
        return np.array([self._rows.get(key, -1) for key in extend_keys(word_keys, states).tolist()], np.int64)

    def to_parts(self) -> Parts:
        """Returns the arrays to store."""
        tables = nest("choices", self.choices.to_parts()) | nest("expected", self.expected.to_parts())
        return {"keys": self.keys, "is_settled": self.is_settled} | tables

    @classmethod
    def from_parts(cls, parts: Parts, states: int, labels: int, values: int) -> "Priors":
        """Reads what `to_parts` gave."""
        keys = checked(parts["keys"], np.uint64, None)
        choices = SparseRows.from_parts(within("choices", parts), len(keys), labels)
        check_indices(np.diff(choices.starts), 1, MAX_CHOICES + 1)
        if len(keys) < states:
            raise ValueError("a state has no labels")
        expected = SparseRows.from_parts(within("expected", parts), len(keys), values)
        return cls(keys, choices, expected, checked(parts["is_settled"], np.uint8, states))


def _likeliest(table: Any, breadth: Breadth) -> Any:
    """Drops each row's unlikely entries from a sparse table."""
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
    """Returns (counts + strength · backoff) / (total + strength), row by row."""
    return _likeliest(_by_row(counts + strength * backoff, 1 / (counts.sum(axis=1) + strength)), breadth)


def _summed(table: Any, groups: np.ndarray, size: int) -> Any:
    """Adds up the rows of each group."""
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))), shape=(size, len(groups))) @ table


class _EndingRows(NamedTuple):
    """Holds the rows for states and endings, a table for each length of ending from 0 on."""

    keys: list[np.ndarray]
    tables: list[Any]
    longest: np.ndarray  # for each (word, state) pair, the row of its longest ending


def _ending_rows(
    vocabulary: Sequence[str], word: np.ndarray, state: np.ndarray, shares: Any, fallback: np.ndarray, breadth: Breadth
) -> _EndingRows:
    """Grows a tree of endings for each state. `shares` is (word, state) pair × label."""
    from scipy.sparse import csr_array

    states = len(fallback)
    by_node = _summed(shares, state, states)
    fallback_table = csr_array((np.ones(states), (np.arange(states), fallback)), (states, shares.shape[1]))
    keys = [extend_keys(np.full(states, EMPTY_KEY + 1, np.uint64), np.arange(states))]
    tables = [_smoothed(by_node, fallback_table, 1e-6, breadth)]
    backwards = np.array([text[: -LONGEST_ENDING - 1 : -1] for text in vocabulary], f"U{LONGEST_ENDING}")
    last_letters = backwards.view(np.uint32).reshape(
        -1, LONGEST_ENDING
    )  # word × place from its end; 0 before its start
    pairs, node, longest, first_row = np.arange(len(word)), state, state.copy(), states
    # Each round goes one letter further back, for the pairs whose ending so far has had more than one label.
    for place in range(LONGEST_ENDING):
        letters, has_several_labels = last_letters[:, place].astype(np.int64), np.diff(by_node.indptr) > 1
        goes_on = has_several_labels[node] & (letters[word[pairs]] > 0)
        pairs, node = pairs[goes_on], node[goes_on]
        edges, node = np.unique(node * _CODE_POINTS + letters[word[pairs]], return_inverse=True)
        parent, letter = np.divmod(edges, _CODE_POINTS)
        by_node = _summed(shares[pairs], node, len(edges))
        keys.append(extend_keys(keys[-1][parent], letter))
        tables.append(_smoothed(by_node, tables[-1][parent], breadth.ending_strength, breadth))
        longest[pairs] = first_row + node
        first_row += len(edges)
    return _EndingRows(keys, tables, longest)


def _expected_values(table: Any, label_values: SparseRows) -> SparseRows:
    """Turns row × label into row × value, in sixteenths, and keeps only the likely values."""
    from scipy.sparse import csr_array

    shape = len(label_values), label_values.width
    expected = (table @ csr_array((label_values.values, label_values.columns, label_values.starts), shape)).tocoo()
    is_likely = expected.data >= _LEAST_EXPECTED
    rounded = to_half(np.round(expected.data[is_likely] * 16) / 16)
    return SparseRows.tally(expected.row[is_likely], expected.col[is_likely], rounded, expected.shape)


def estimate_priors(
    seen: LabelCounts, fallback: np.ndarray, label_values: SparseRows, feature_set: FeatureSet
) -> Priors:
    """Estimates the priors. `fallback` gives a label for each state that was never seen."""
    from scipy.sparse import csr_array, vstack

    states, breadth = len(fallback), BREADTHS[feature_set]
    pairs, pair = np.unique(seen.word.astype(np.int64) * states + seen.state, return_inverse=True)
    word, state = np.divmod(pairs, states)
    counts = csr_array((seen.weight.astype(float), (pair, seen.label)), shape=(len(pairs), len(label_values)))
    # Endings are for unseen words, so a common word counts no more towards them than a rare one.
    shares = _by_row(counts, 1 / counts.sum(axis=1))
    if seen.is_lexical is not None:
        shares.data = shares.data * np.where(seen.is_lexical[shares.indices], _LEXICAL_SHARE, 1)
    endings = _ending_rows(seen.vocabulary, word, state, shares, fallback, breadth)

    by_ending = csr_array(vstack(endings.tables))[endings.longest]
    by_word = _smoothed(counts, by_ending, breadth.word_strength, breadth)
    # A word needs no row of its own if it and its ending have one and the same label.
    needs_row = np.flatnonzero(np.diff((by_word + by_ending).indptr) > 1)
    word_keys = extend_keys(text_keys(seen.vocabulary)[word], state)[needs_row]
    table = csr_array(vstack([*endings.tables, by_word[needs_row]]))
    table = _by_row(table, 1 / table.sum(axis=1))
    choices, labels_a_state = table.tocoo(), np.diff(_summed(shares, state, states).indptr)
    return Priors(
        keys=np.concatenate([*endings.keys, word_keys]),
        choices=SparseRows.tally(choices.row, choices.col, to_half(breadth.power * np.log(choices.data)), table.shape),
        expected=_expected_values(table, label_values),
        is_settled=(labels_a_state <= 1).astype(np.uint8),
    )
