"""g(state | word) from spelling and relatives: multinomial logistic regression, fitted on rare words.

See Ratnaparkhi, "A maximum entropy model for part-of-speech tagging" (1996), on features of rare words.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...features.dictionary import Dictionary
from ...features.lexicon import Lexicon
from ...features.weights import Weights
from ...features.words import word_features
from ...lattice import BOUNDARY
from ...learning.optimiser import fit_log_linear, slices, softmax
from ...native import is_compiled
from ...sharing import cached_property
from ...storage.modelfile import Parts, checked, nest, within
from ...tables.rows import SparseRows, to_half
from ...tagsets.states import States
from ...text.case import is_symbol
from ..base import Progress
from .settings import Settings

if TYPE_CHECKING:
    from ...features import _weights, _words
    from ...learning.design import Examples

_LEAST_RARE_WORDS = 50


@dataclass(frozen=True, eq=False, repr=False)
class Guesser:
    """Gives every word a distribution over states, whether or not it was seen."""

    lexicon: Lexicon
    offsets: np.ndarray  # log P(state) among rare words, where the scores start
    symbol_offsets: np.ndarray  # the same for a word with no letter or digit; -inf rules a state out
    weights: Weights

    @cached_property
    def compiled(self) -> tuple["_words.Lexicon", "_weights.Weights"]:
        """The kernel's copies of the lexicon and the weights."""
        from ...features import _weights, _words

        return _words.Lexicon(self.lexicon), _weights.Weights(self.weights)

    def scores(self, word: str, *, any_state: bool = False) -> np.ndarray:
        """log g(state | word), up to a constant. With `any_state`, as for a constraint, none is ruled out."""
        offsets = self.symbol_offsets if is_symbol(word) and not any_state else self.offsets
        scores = self.weights.scores(word_features(word, self.lexicon)) + offsets
        scores[BOUNDARY] = -np.inf
        return scores

    def probabilities(self, words: Sequence[str]) -> np.ndarray:
        """Word × state."""
        if is_compiled():
            lexicon, weights = self.compiled
            are_symbols = np.fromiter(map(is_symbol, words), bool)[:, None]
            scores = weights.word_scores(lexicon, words) + np.where(are_symbols, self.symbol_offsets, self.offsets)
            scores[:, BOUNDARY] = -np.inf
        else:
            scores = np.array([self.scores(word) for word in words])
        softmax(scores)
        return scores

    def to_parts(self) -> Parts:
        """The arrays and fields to store."""
        return (
            {"offsets": self.offsets, "symbol_offsets": self.symbol_offsets}
            | nest("lexicon", self.lexicon.to_parts())
            | nest("weights", self.weights.to_parts())
        )

    @classmethod
    def from_parts(cls, parts: Parts, states: int, dictionary: Dictionary | None = None) -> "Guesser":
        """The reverse of `to_parts`."""
        offsets = checked(parts["offsets"], np.float32, states)
        symbol_offsets = checked(parts.get("symbol_offsets", offsets), np.float32, states)
        if not np.isfinite(offsets).all() or not np.isfinite(symbol_offsets[1:]).any():
            raise ValueError("a weight is infinite")
        return cls(
            Lexicon.from_parts(within("lexicon", parts), states, dictionary),
            offsets,
            symbol_offsets,
            Weights.from_parts(within("weights", parts), states),
        )


def _examples(words: Sequence[str], lexicon: Lexicon) -> "Examples":
    from ...learning.design import Examples

    if is_compiled():
        from ...features import _words

        return Examples(*_words.Lexicon(lexicon).word_examples(words))
    return Examples.of(word_features(word, lexicon) for word in words)


def _symbol_offsets(offsets: np.ndarray, lexicon: Lexicon, states: States) -> np.ndarray:
    """Leaves the states that are punctuation or symbols, and whose tag mostly is: "%" may be NN, but "→" may not."""
    totals = np.bincount(lexicon.counts.columns, lexicon.counts.values, len(states))
    is_mark, tags = np.array([state.upos in ("PUNCT", "SYM") for state in states.items]), states.groups("tag")
    is_left = is_mark & (2 * np.bincount(tags, totals * is_mark) > np.bincount(tags, totals))[tags]
    return np.where(is_left, offsets, -np.inf).astype(np.float32) if is_left.any() else offsets


def fit_guesser(
    words: Sequence[str], lexicon: Lexicon, states: States, settings: Settings, advance: Progress
) -> Guesser:
    """Minimises −Σ P(state | word) · log g(state | word) + l2 · |weights|² / 2, summed over rare words."""
    from ...learning.design import Design

    counts, size = lexicon.counts, len(states)
    totals = counts.row_sums()
    is_rare = totals <= max(settings.rare_count, np.sort(totals)[:_LEAST_RARE_WORDS][-1])
    rare = counts.keep(is_rare[counts.entry_rows()])
    rows, values = (np.cumsum(is_rare) - 1)[rare.entry_rows()], rare.values / np.maximum(totals, 1)[rare.entry_rows()]
    targets = SparseRows.build(rows, rare.columns, values, (int(is_rare.sum()), size))
    examples = _examples([word for word, wanted in zip(words, is_rare.tolist(), strict=True) if wanted], lexicon)
    design = Design(examples, targets, dense_from=settings.dense_from or np.inf)
    prior = np.bincount(targets.columns, targets.values, size) + 0.02
    offsets = to_half(np.log(prior / prior.sum()))
    mass, observed = targets.row_sums(), design.pairs.values.astype(np.float64)

    def add_expectation(batch: tuple[int, int], weights: np.ndarray, gradient: np.ndarray) -> float:
        start, stop = batch
        scores = design.scores(weights, start, stop)
        scores += offsets
        log_normalisers = float(mass[start:stop] @ softmax(scores))
        scores *= mass[start:stop, None]
        design.add_gradient(gradient, scores, start)
        return log_normalisers

    batches = list(slices(len(design), size))
    weights = fit_log_linear(
        add_expectation, batches, observed, l2=settings.l2, iterations=settings.iterations, advance=advance
    )
    return Guesser(
        lexicon, offsets, _symbol_offsets(offsets, lexicon, states), design.finish(weights, settings.least_weight)
    )
