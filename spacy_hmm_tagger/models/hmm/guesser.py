"""g(state | word) from spelling and relatives: multinomial logistic regression, fitted on rare words.

See Ratnaparkhi, "A maximum entropy model for part-of-speech tagging" (1996), on features of rare words.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ...features.dictionary import Dictionary
from ...features.known_words import KnownWords
from ...features.weights import Weights
from ...features.words import word_features
from ...lattice import BOUNDARY
from ...learning.optimiser import fit_log_linear, slices, softmax
from ...native import kernel
from ...sharing import cached_property
from ...storage.modelfile import Parts, checked, nest, within
from ...tables.rows import SparseRows, to_half
from ...tagsets.states import States
from ...text.case import is_symbol
from ..base import Progress
from .settings import Settings

if TYPE_CHECKING:
    from ...features import _words
    from ...learning.design import Examples

_LEAST_RARE_WORDS = 50


@dataclass(frozen=True, eq=False, repr=False)
class Guesser:
    """Gives every word a distribution over states, whether or not it was seen."""

    known_words: KnownWords
    biases: np.ndarray  # log P(state) among rare words, where the scores start
    symbol_biases: np.ndarray  # the same for a word with no letter or digit; -inf rules a state out
    weights: Weights

    @cached_property
    def compiled(self) -> tuple["_words.KnownWords", "_words.Weights"]:
        """Returns the kernel's copies of the known words and the weights."""
        compiled = kernel("features._words")
        return compiled.KnownWords(self.known_words), compiled.Weights(self.weights)

    def scores(self, word: str, *, any_state: bool = False) -> np.ndarray:
        """Returns log g(state | word), up to a constant. With `any_state`, as for a constraint, none is ruled out."""
        biases = self.symbol_biases if is_symbol(word) and not any_state else self.biases
        scores = self.weights.scores(word_features(word, self.known_words)) + biases
        scores[BOUNDARY] = -np.inf
        return scores

    def probabilities(self, words: Sequence[str]) -> np.ndarray:
        """Returns g(state | word) as a table of word × state."""
        if kernel("features._words"):
            known_words, weights = self.compiled
            are_symbols = np.fromiter(map(is_symbol, words), bool)[:, None]
            scores = weights.word_scores(known_words, words) + np.where(are_symbols, self.symbol_biases, self.biases)
            scores[:, BOUNDARY] = -np.inf
        else:
            scores = np.array([self.scores(word) for word in words])
        softmax(scores)
        return scores

    def widened(self, states: int) -> "Guesser":
        """Makes room for more states, each as unlikely as the rarest, and with no weights."""
        added, rows = states - len(self.biases), self.weights.rows
        return replace(
            self,
            biases=np.pad(self.biases, (0, added), constant_values=self.biases.min()),
            symbol_biases=np.pad(self.symbol_biases, (0, added), constant_values=self.symbol_biases.min()),
            weights=replace(self.weights, rows=replace(rows, width=states)),
        )

    def to_parts(self) -> Parts:
        """Returns the arrays and fields to store."""
        # Files call the biases "offsets", and the known words "lexicon".
        return (
            {"offsets": self.biases, "symbol_offsets": self.symbol_biases}
            | nest("lexicon", self.known_words.to_parts())
            | nest("weights", self.weights.to_parts())
        )

    @classmethod
    def from_parts(cls, parts: Parts, states: int, dictionary: Dictionary | None = None) -> "Guesser":
        """Reads what `to_parts` gave."""
        biases = checked(parts["offsets"], np.float32, states)
        symbol_biases = checked(parts.get("symbol_offsets", biases), np.float32, states)
        if not np.isfinite(biases).all() or not np.isfinite(symbol_biases[1:]).any():
            raise ValueError("a weight is infinite")
        return cls(
            KnownWords.from_parts(within("lexicon", parts), states, dictionary),
            biases,
            symbol_biases,
            Weights.from_parts(within("weights", parts), states),
        )


def _examples(words: Sequence[str], known_words: KnownWords) -> "Examples":
    from ...learning.design import Examples

    if compiled := kernel("features._words"):
        return Examples(*compiled.KnownWords(known_words).word_examples(words))
    return Examples.of(word_features(word, known_words) for word in words)


def _symbol_biases(biases: np.ndarray, known_words: KnownWords, states: States) -> np.ndarray:
    """Leaves the states that are punctuation or symbols, and whose tag mostly is: "%" may be NN, but "→" may not."""
    totals = np.bincount(known_words.counts.columns, known_words.counts.values, len(states))
    is_mark, tags = np.array([state.upos in ("PUNCT", "SYM") for state in states.items]), states.groups("tag")
    tag_is_mostly_marks = 2 * np.bincount(tags, totals * is_mark) > np.bincount(tags, totals)
    is_left = is_mark & tag_is_mostly_marks[tags]
    return np.where(is_left, biases, -np.inf).astype(np.float32) if is_left.any() else biases


def fit_guesser(
    words: Sequence[str], known_words: KnownWords, states: States, settings: Settings, advance: Progress
) -> Guesser:
    """Minimises −Σ P(state | word) · log g(state | word) + l2 · |weights|² / 2, summed over rare words."""
    from ...learning.design import Design

    counts, size = known_words.counts, len(states)
    totals = counts.row_sums()
    # In a corpus with few rare words, the rarest that it has must serve.
    is_rare = totals <= max(settings.rare_count, np.sort(totals)[:_LEAST_RARE_WORDS][-1])
    rare = counts.keep(is_rare[counts.entry_rows()])
    rare_numbers = np.cumsum(is_rare) - 1
    shares = rare.values / np.maximum(totals, 1)[rare.entry_rows()]
    targets = SparseRows.build(rare_numbers[rare.entry_rows()], rare.columns, shares, (int(is_rare.sum()), size))
    examples = _examples([word for word, wanted in zip(words, is_rare.tolist(), strict=True) if wanted], known_words)
    design = Design(examples, targets, dense_from=settings.dense_from or np.inf)
    prior = np.bincount(targets.columns, targets.values, size) + 0.02
    biases = to_half(np.log(prior / prior.sum()))
    mass, observed = targets.row_sums(), design.pairs.values.astype(np.float64)

    def add_expectation(batch: tuple[int, int], weights: np.ndarray, gradient: np.ndarray) -> float:
        start, stop = batch
        scores = design.scores(weights, start, stop)
        scores += biases
        log_normalisers = float(mass[start:stop] @ softmax(scores))
        scores *= mass[start:stop, None]
        design.add_gradient(gradient, scores, start)
        return log_normalisers

    batches = list(slices(len(design), size))
    weights = fit_log_linear(
        add_expectation, batches, observed, l2=settings.l2, iterations=settings.iterations, advance=advance
    )
    return Guesser(
        known_words, biases, _symbol_biases(biases, known_words, states), design.finish(weights, settings.least_weight)
    )
