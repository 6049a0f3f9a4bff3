"""The textbook HMM: P(words, tags) = Π P(tag | previous tag) · P(word | tag), and perhaps P(end | last tag).

See Rabiner, "A tutorial on hidden Markov models and selected applications in speech recognition" (1989).
"""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...errors import TaggerError
from ...lattice import BOUNDARY, Lattice
from ...lattice.expectations import expectations
from ...learning.training_set import TrainingSet
from ...sharing import cached_property
from ...storage.modelfile import Parts, checked, nest, within
from ...tables.rows import SparseRows
from ...tagsets.states import States
from ...text.normalise import check_strings
from ..base import Model, Query, TrainingRun

_SENTENCES_AT_ONCE = 500


def log(probabilities: np.ndarray) -> np.ndarray:
    """Returns natural logs, with -inf for 0 and no warning."""
    with np.errstate(divide="ignore"):
        return np.log(probabilities)


def _row_shares(counts: np.ndarray, fallback: np.ndarray | float) -> np.ndarray:
    totals = counts.sum(axis=1, keepdims=True)
    return np.where(totals > 0, counts / np.where(totals > 0, totals, 1), fallback)


class Tallies(NamedTuple):
    """Counts of transitions and of words, and the k that is added to each."""

    moves: np.ndarray
    words: SparseRows
    k: float


@dataclass(frozen=True)
class BigramHMM(Model):
    """`transition`'s row 0 is the start. Its column 0 is the end, or all ones if there is no end state."""

    states: States
    transition: np.ndarray
    has_end: bool
    vocabulary: list[str]
    emission: SparseRows  # word × state, in double precision
    unlisted: np.ndarray  # each state's probability of emitting a word that has no entry for it
    tallies: Tallies | None = None  # what the tables were estimated from

    is_generative = one_state_a_tag = True

    @staticmethod
    def normalise_word(word: str) -> str:
        """Symbols are taken as they are written."""
        return unicodedata.normalize("NFC", word).strip()

    @staticmethod
    def normalise(words: Sequence[str], spaces: Sequence[object] | None = None) -> list[str]:
        """Normalises each word on its own."""
        check_strings(words)
        return list(map(BigramHMM.normalise_word, words))

    @staticmethod
    def direct_quotes(words: list[str], typed: Sequence[str], spaces: Sequence[object] | None) -> None:
        """Quotes stay as they are written."""

    @classmethod
    def train(
        cls, data: TrainingSet, run: TrainingRun, *, smoothing: str = "add-k", k: float = 0.1, end_state: bool = True
    ) -> "BigramHMM":
        """P(x | tag) = (c(tag, x) + k) / (c(tag) + k · outcomes); all unseen words together are one outcome."""
        if smoothing not in ("none", "add-k") or not 0 <= k < np.inf:
            raise TaggerError("smoothing must be 'none' or 'add-k', and k at least 0")
        k = float(k) if smoothing == "add-k" else 0.0
        return cls._from_counts(
            data.states, data.vocabulary, Tallies(data.transition_counts(), data.word_counts(), k), end_state
        )

    @classmethod
    def _from_counts(cls, states: States, vocabulary: list[str], tallies: Tallies, has_end: bool) -> "BigramHMM":
        moves, seen, k = tallies
        moves = moves + k
        moves[BOUNDARY, BOUNDARY] = 0
        moves[states.forbidden()] = 0
        totals = np.bincount(seen.columns, seen.values, len(states)) + k * (len(seen) + 1)
        totals[totals == 0] = 1
        emission = replace(seen, values=(seen.values.astype(float) + k) / totals[seen.columns])
        return cls(states, _transitions(moves, has_end, 0), bool(has_end), vocabulary, emission, k / totals, tallies)

    def updated(self, data: TrainingSet, weight: float, run: TrainingRun) -> "BigramHMM":
        if self.tallies is None:
            raise TaggerError("this model came from tables or Baum-Welch, so it has no counts to add to")
        (old_moves, old, k), new, moves = self.tallies, data.word_counts(), weight * data.transition_counts()
        moves[: len(old_moves), : len(old_moves)] += old_moves
        rows = {word: row for row, word in enumerate(dict.fromkeys(self.vocabulary + data.vocabulary))}
        renumbered = np.array([rows[word] for word in data.vocabulary])[new.entry_rows()]
        seen = SparseRows.tally(
            np.append(old.entry_rows(), renumbered),
            np.append(old.columns, new.columns),
            np.append(old.values, weight * new.values),
            (len(rows), len(data.states)),
        )
        return self._from_counts(data.states, list(rows), Tallies(moves, seen, k), self.has_end)

    @cached_property
    def rows(self) -> dict[str, int]:
        """Returns each word's row in `emission`."""
        return {word: row for row, word in enumerate(self.vocabulary)}

    @cached_property
    def _log_transition(self) -> np.ndarray:
        return log(self.transition)

    def emissions(self, words: Sequence[str]) -> np.ndarray:
        """Returns P(word | state), as a table of word × state."""
        table = np.tile(self.unlisted, (len(words), 1))
        for position, word in enumerate(words):
            states, probabilities = self.emission.entries(self.rows.get(word, -1))
            table[position, states] = probabilities
        return table

    def lattice(self, query: Query) -> Lattice:
        return self.chain(log(self.emissions(query.words)), self._log_transition, query)

    def without_ending(self, query: Query) -> tuple[Lattice, np.ndarray] | None:
        if not self.has_end:
            return None
        transition = self.transition.copy()
        transition[:, BOUNDARY] = 1
        return replace(self, transition=transition).lattice(query), log(self.transition[:, BOUNDARY])

    def word_counts(self) -> tuple[list[str], SparseRows]:
        return self.vocabulary, self.tallies.words if self.tallies else self.emission

    def knows(self, word: str) -> bool:
        return word in self.rows

    def reestimated(self, sentences: Sequence[Sequence[str]]) -> tuple["BigramHMM", float]:
        """Takes one step of Baum-Welch, in which each table becomes its expected counts' shares.

        It also returns the log likelihood before that.
        """
        rows = {word: row for row, word in enumerate(dict.fromkeys(word for words in sentences for word in words))}
        log_emission = log(self.emissions(list(rows)))
        emitted, moves, log_likelihood = np.zeros_like(log_emission), np.zeros_like(self.transition), 0.0
        for start in range(0, len(sentences), _SENTENCES_AT_ONCE):
            batch = sentences[start : start + _SENTENCES_AT_ONCE]
            words = np.array([rows[word] for sentence in batch for word in sentence])
            expected = expectations(log_emission[words], log(self.transition), np.cumsum([0, *map(len, batch)]))
            np.add.at(emitted, words, expected.states)
            moves += expected.transitions
            log_likelihood += expected.log_total
        transition = _transitions(moves, self.has_end, self.transition)
        emission = sparse_emissions(_row_shares(emitted.T, 0).T)
        return BigramHMM(self.states, transition, self.has_end, list(rows), emission, 0 * self.unlisted), log_likelihood

    def to_parts(self) -> Parts:
        fields = {"transition": self.transition, "has_end": self.has_end, "vocabulary": self.vocabulary}
        if self.tallies:
            fields |= {"moves": self.tallies.moves, "k": self.tallies.k} | nest("words", self.tallies.words.to_parts())
        pattern = replace(self.emission, values=np.zeros(0)).to_parts()
        return fields | {"unlisted": self.unlisted, "probabilities": self.emission.values} | nest("emission", pattern)

    @classmethod
    def from_parts(cls, parts: Parts, states: States) -> "BigramHMM":
        size, vocabulary = len(states), list(map(str, parts["vocabulary"]))
        pattern = SparseRows.from_parts(within("emission", parts), len(vocabulary), size)
        values = checked(parts["probabilities"], np.float64, len(pattern.columns))
        transition = checked(parts["transition"], np.float64, size, size)
        unlisted = checked(parts["unlisted"], np.float64, size)
        if any((table < 0).any() for table in (values, transition, unlisted)):
            raise ValueError("a probability is negative")
        tallies = None
        if "moves" in parts:
            words = SparseRows.from_parts(within("words", parts), len(vocabulary), size)
            tallies = Tallies(checked(parts["moves"], np.float64, size, size), words, float(parts["k"]))
        emission = replace(pattern, values=values)
        return cls(states, transition, bool(parts["has_end"]), vocabulary, emission, unlisted, tallies)


def _transitions(counts: np.ndarray, has_end: bool, fallback: np.ndarray | float) -> np.ndarray:
    if not has_end:
        counts[:, BOUNDARY] = 0
    transition = _row_shares(counts, fallback)
    if not has_end:
        transition[:, BOUNDARY] = 1
    return transition


def sparse_emissions(table: np.ndarray) -> SparseRows:
    """Returns a word × state table without its zeros, in double precision."""
    words, states = np.nonzero(table)
    return replace(SparseRows.build(words, states, table[words, states], table.shape), values=table[words, states])
