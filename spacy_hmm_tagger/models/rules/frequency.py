"""Each word's commonest tag; for an unknown word, the commonest tag of the rarest words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...features.known_words import KnownWords
from ...lattice import Lattice
from ...learning.training_set import TrainingSet
from ...sharing import cached_property
from ...storage.modelfile import Parts, nest, within
from ...tagsets.states import States
from ..base import Model, Query, TrainingRun

# Enough to break ties and to let a constraint pick any tag, and too little to outvote a sighting.
_GUESS_COUNT = 0.01


@dataclass(frozen=True)
class Frequency(Model):
    """The method "frequency"."""

    states: States
    known_words: KnownWords

    one_state_a_tag = True
    beam = 8

    @classmethod
    def train(cls, data: TrainingSet, run: TrainingRun) -> "Frequency":
        return cls(data.states, KnownWords.build(data.vocabulary, data.word_counts()))

    @cached_property
    def _unknown(self) -> np.ndarray:
        counts = self.known_words.counts
        totals = counts.row_sums()[counts.entry_rows()]
        seen = np.bincount(counts.columns, counts.values * (totals == totals.min(initial=np.inf)), counts.width) + 0.01
        seen[0] = 0
        shares: np.ndarray = seen / seen.sum()
        return shares

    def shares(self, words: Sequence[str]) -> np.ndarray:
        """Returns P(state | word), as a table of word × state."""
        mass = np.tile(_GUESS_COUNT * self._unknown, (len(words), 1))
        for position, word in enumerate(words):
            states, counts = self.known_words.counts.entries(self.known_words.find(word))
            mass[position, states] += counts
        return mass / mass.sum(axis=1, keepdims=True)

    def lattice(self, query: Query) -> Lattice:
        return self.chain(np.log(self.scored(query) + 1e-300), self.states.barrier, query)

    def scored(self, query: Query) -> np.ndarray:
        """Returns the weights that the lattice is made of, as a table of word × state."""
        return self.shares(query.words)

    def knows(self, word: str) -> bool:
        return self.known_words.find(word) >= 0

    def to_parts(self) -> Parts:
        return nest("lexicon", self.known_words.to_parts())

    @classmethod
    def from_parts(cls, parts: Parts, states: States) -> "Frequency":
        return cls(states, KnownWords.from_parts(within("lexicon", parts), len(states)))
