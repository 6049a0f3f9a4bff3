"""g(state | word) from spelling and relatives: multinomial logistic regression, fitted on rare words."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...features.fitting import minimise, slices, softmax
from ...features.lexicon import Lexicon
from ...features.rows import SparseRows, to_half
from ...features.weights import Design, Examples, Weights
from ...features.words import word_features
from ...lattice import BOUNDARY
from ...native import kernel
from ...storage.modelfile import Parts, checked, nest, within
from ..base import Progress
from .settings import Settings

_LEAST_RARE_WORDS = 50


@dataclass(frozen=True)
class Guesser:
    lexicon: Lexicon
    offsets: np.ndarray  # log P(state) among rare words, where the scores start
    weights: Weights

    @cached_property
    def compiled(self) -> Any:
        """The kernel's (lexicon, weights), or None."""
        module = kernel("features")
        return module and (module.Lexicon(self.lexicon), module.Weights(self.weights))

    def scores(self, word: str) -> np.ndarray:
        """log g(state | word), up to a constant."""
        scores = self.weights.scores(word_features(word, self.lexicon)) + self.offsets
        scores[BOUNDARY] = -np.inf
        return scores

    def probabilities(self, words: Sequence[str]) -> np.ndarray:
        """Word × state."""
        if self.compiled:
            lexicon, weights = self.compiled
            scores = weights.word_scores(lexicon, words) + self.offsets
            scores[:, BOUNDARY] = -np.inf
        else:
            scores = np.array([self.scores(word) for word in words])
        softmax(scores)
        return scores

    def to_parts(self) -> Parts:
        return (
            {"offsets": self.offsets}
            | nest("lexicon", self.lexicon.to_parts())
            | nest("weights", self.weights.to_parts())
        )

    @classmethod
    def from_parts(cls, parts: Parts, states: int) -> "Guesser":
        offsets = checked(parts["offsets"], np.float32, states)
        if not np.isfinite(offsets).all():
            raise ValueError("a weight is infinite")
        return cls(
            Lexicon.from_parts(within("lexicon", parts), states),
            offsets,
            Weights.from_parts(within("weights", parts), states),
        )


def _examples(words: Sequence[str], lexicon: Lexicon) -> Examples:
    if module := kernel("features"):
        return Examples(*module.Lexicon(lexicon).word_examples(words))
    return Examples.of(word_features(word, lexicon) for word in words)


def fit_guesser(words: Sequence[str], lexicon: Lexicon, settings: Settings, advance: Progress) -> Guesser:
    """Minimises −Σ P(state | word) · log g(state | word) + l2 · |weights|² / 2, summed over rare words."""
    counts, states = lexicon.counts, lexicon.counts.width
    totals = counts.row_sums()
    is_rare = totals <= max(settings.rare_count, np.sort(totals)[:_LEAST_RARE_WORDS][-1])
    rare = counts.keep(is_rare[counts.entry_rows()])
    rows, values = (np.cumsum(is_rare) - 1)[rare.entry_rows()], rare.values / np.maximum(totals, 1)[rare.entry_rows()]
    targets = SparseRows.build(rows, rare.columns, values, (int(is_rare.sum()), states))
    examples = _examples([word for word, wanted in zip(words, is_rare.tolist(), strict=True) if wanted], lexicon)
    design = Design(examples, targets)
    prior = np.bincount(targets.columns, targets.values, states) + 0.02
    offsets = to_half(np.log(prior / prior.sum()))
    mass, observed = targets.row_sums(), design.pairs.values.astype(np.float64)

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = -float(observed @ weights), -observed
        for start, stop in slices(len(design), states):
            scores = design.scores(weights, start, stop)
            scores += offsets
            value += float(mass[start:stop] @ softmax(scores))
            scores *= mass[start:stop, None]
            design.add_gradient(gradient, scores, start)
        return value, gradient

    weights = minimise(loss, observed, l2=settings.l2, iterations=settings.iterations, advance=advance)
    return Guesser(lexicon, offsets, design.finish(weights, settings.least_weight))
