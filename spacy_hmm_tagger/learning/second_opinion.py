"""A classifier that tags untagged text from what the whole text shows of each word.

An HMM that is trained on its own tags mostly repeats its mistakes. This makes other mistakes: it knows what company a
word keeps, which endings it takes and whether it ever loses its capital.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..features.dictionary import Dictionary
from ..features.known_words import MAX_ENDING_LENGTH
from ..features.words import spelling
from ..text.case import lower
from .optimiser import minimise, softmax
from .training_set import MISSING, TrainingSet
from .word_vectors import NEIGHBOURS_ENDING, indicators, neighbours, word_vectors

# A larger scale lets a kind of feature weigh more. These were chosen on development splits.
_OWN_SCALE, _NEIGHBOURS_SCALE = 3.0, 1.2
_L2, _ITERATIONS = 0.3, 40
_SHORTEST_STEM = 3
_MOST_EXAMPLES = 50_000


def _own_features(vocabulary: Sequence[str], dictionary: Dictionary | None) -> list[list[str]]:
    written, lowered = set(vocabulary), set(map(lower, vocabulary))
    endings = defaultdict(list)
    for word in sorted(lowered):
        for cut in range(1, min(MAX_ENDING_LENGTH, len(word) - _SHORTEST_STEM) + 1):
            if word[:-cut] in lowered:
                endings[word[:-cut]].append("+" + word[-cut:])
                endings[word].append("-" + word[-cut:])

    def features(word: str) -> list[str]:
        casings = f"={word == lower(word)}{lower(word) in written}{word.capitalize() in written}"
        listed = dictionary.features(*dictionary.look_up(word)) if dictionary else ()
        return [*spelling(word), "w" + lower(word), casings, *endings[lower(word)], *map(str, listed)]

    return list(map(features, vocabulary))


def _tally(rows: np.ndarray, height: int) -> sparse.csr_matrix:
    """Builds the matrix that sums a table's rows into those that `rows` names."""
    return sparse.csr_matrix((np.ones(len(rows), np.float32), (rows, np.arange(len(rows)))), (height, len(rows)))


class _View(NamedTuple):
    """Describes one word for each token: its own, or a neighbour."""

    words: np.ndarray  # for each token, a row of the two tables
    named: sparse.csr_matrix
    vectors: np.ndarray
    scale: float

    def of(self, tokens: np.ndarray) -> "_View":
        used, words = np.unique(self.words[tokens], return_inverse=True)
        return _View(words, self.named[used], self.vectors[used], self.scale)

    def scores(self, weights: np.ndarray) -> np.ndarray:
        """Returns a table of word × state."""
        named = self.named.shape[1]
        scores: np.ndarray = self.named @ weights[:named] + self.vectors @ (self.scale * weights[named:])
        return scores


def _fitted_scores(views: Sequence[_View], tokens: np.ndarray, gold: np.ndarray, states: int) -> list[np.ndarray]:
    """Fits multinomial logistic regression to some tokens, and returns each view's table of word × state."""
    views = [view._replace(named=view.named[:, np.unique(view.of(tokens).named.indices)]) for view in views]
    seen = [view.of(tokens) for view in views]
    tallies = [_tally(view.words, len(view.vectors)) for view in seen]
    cuts = np.cumsum([view.named.shape[1] + view.vectors.shape[1] for view in views])[:-1]
    right = np.arange(len(gold)), gold

    def by_view(weights: np.ndarray) -> list[np.ndarray]:
        return np.split(weights.reshape(-1, states).astype(np.float32), cuts)

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        scores = np.sum([v.scores(w)[v.words] for v, w in zip(seen, by_view(weights), strict=True)], axis=0)
        right_scores = scores[right].sum(dtype=float)
        log_normalisers = softmax(scores).sum(dtype=float)
        scores[right] -= 1
        gradient = []
        for view, tally in zip(seen, tallies, strict=True):
            errors = tally @ scores
            gradient += [view.named.T @ errors, view.scale * (view.vectors.T @ errors)]
        return float(log_normalisers - right_scores), np.vstack(gradient).ravel()

    occurrences = []
    for view in seen:
        counts = np.bincount(view.words)
        occurrences += [view.named.T @ counts, view.scale**2 * (counts @ view.vectors**2)]
    by_weight = np.repeat(np.concatenate(occurrences), states)
    weights = minimise(loss, by_weight, l2=_L2, iterations=_ITERATIONS, advance=lambda _: None)
    return [view.scores(own) for view, own in zip(views, by_view(weights), strict=True)]


class Opinion(NamedTuple):
    """Holds the scores that a token's own word and its two neighbours give."""

    tables: Sequence[np.ndarray]  # word × state
    words: Sequence[np.ndarray]  # for each table, each token's row

    def scores(self, start: int, stop: int) -> np.ndarray:
        """Returns log P(state) for a run of the text's tokens, up to a constant for each."""
        parts = [table[words[start:stop]] for table, words in zip(self.tables, self.words, strict=True)]
        scores: np.ndarray = np.sum(parts, axis=0)
        return scores


class WordProfiles:
    """Holds what a corpus and an untagged text show of their words without any tags, so every fold can share it."""

    def __init__(self, data: TrainingSet, text: TrainingSet, seed: int) -> None:
        numbers = {word: number for number, word in enumerate(dict.fromkeys(data.vocabulary + text.vocabulary))}
        vocabulary = list(numbers)
        self._text_words = np.array([numbers[word] for word in text.vocabulary])[text.words]
        self._text_starts = text.starts
        # Each table has a last row for the edge of a sentence.
        self._edge = len(vocabulary)
        lowered = [*map(lower, vocabulary), ""]
        self._lowered = indicators([[word] for word in lowered]).indices
        self._vectors = word_vectors(vocabulary, *self._after(data), seed)
        self._own = indicators([*_own_features(vocabulary, data.dictionary), []])
        self._as_neighbour = indicators([["w" + word, "e" + word[-NEIGHBOURS_ENDING:]] for word in lowered])

    def _after(self, data: TrainingSet) -> tuple[np.ndarray, np.ndarray]:
        """Returns the words and sentence starts of the corpus followed by the text."""
        return np.append(data.words, self._text_words), np.append(data.starts, self._text_starts[1:] + len(data.words))

    def _neighbouring_states(self, words: np.ndarray, starts: np.ndarray, chances: sparse.csr_matrix) -> np.ndarray:
        """Returns how often each state stands before and after each word. `chances` has a last row for the edge."""
        tally = _tally(self._lowered[words], self._edge + 1)
        places = (neighbours(np.arange(len(words)), starts, offset, len(words)) for offset in (-1, 1))
        counts = np.hstack([(tally @ chances[beside]).toarray() for beside in places])
        shares: np.ndarray = np.sqrt(counts / (np.asarray(tally.sum(axis=1)) + 1))[self._lowered]
        return shares

    def opinion(self, data: TrainingSet, posteriors: sparse.csr_matrix) -> Opinion:
        """Learns from some sentences of the corpus. `posteriors` are an HMM's for the text, as token × state."""
        words, starts = self._after(data)
        states = sparse.identity(len(data.states), np.float32, "csr")
        chances = sparse.vstack([states[np.maximum(data.gold, 0)], posteriors, states[0]], "csr")
        vectors = np.hstack([self._vectors, self._neighbouring_states(words, starts, chances)])
        views = [_View(words, self._own, vectors, _OWN_SCALE)] + [
            _View(neighbours(words, starts, offset, self._edge), self._as_neighbour, vectors, _NEIGHBOURS_SCALE)
            for offset in (-1, 1)
        ]
        tagged = np.flatnonzero(data.gold != MISSING)
        tagged = tagged[:: len(tagged) // _MOST_EXAMPLES + 1]
        tables = _fitted_scores(views, tagged, data.gold[tagged], len(data.states))
        return Opinion(tables, [view.words[len(data.words) :] for view in views])
