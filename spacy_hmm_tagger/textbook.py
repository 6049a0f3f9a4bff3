"""What only the textbook HMM can say, because it is a true distribution over words and tags."""

import math
import random
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from .decoding.contract import Decoder
from .errors import TaggerError
from .lattice import BOUNDARY
from .lattice.expectations import expectations
from .models.base import Model, Query
from .models.bigram.model import BigramHMM, log
from .models.bigram.tables import to_tables
from .text.normalise import as_tokens

MAX_SAMPLE = 1_000_000


class _NotTextbookError(TaggerError, AttributeError):
    """From a property, so `hasattr` and `inspect` must take it for a missing attribute."""


def _as_bigram(model: Model) -> BigramHMM:
    if not isinstance(model, BigramHMM):
        raise _NotTextbookError("this needs the textbook HMM: train with method='bigram', or use Tagger.from_tables")
    return model


def _decodable(decoder: Decoder, words: Iterable[str]) -> list[str]:
    """Returns the words that are not blank. Decoding them names any that no path can pass."""
    return list(filter(None, decoder.decode(words).words))


class Textbook:
    """From `Tagger.textbook`. Logarithms are natural; with `log=True` a long sentence does not underflow."""

    def __init__(self, _model: Model, _decoder: Decoder) -> None:
        self._decoder, self._model = _decoder, _as_bigram(_model)

    def _words(self, words: Iterable[str]) -> list[str]:
        return self._model.normalise(as_tokens(words))

    def _states(self, tags: Iterable[str]) -> list[int]:
        return [min(self._model.states.matching(tag, "tag")) for tag in as_tokens(tags)]

    def _log_chain(self, states: Sequence[int]) -> float:
        return float(log(self._model.transition[[BOUNDARY, *states], [*states, BOUNDARY]]).sum())

    def tables(self) -> dict[str, Any]:
        """Gives the model's probabilities as dictionaries.

        Returns:
            The arguments of `Tagger.from_tables`, which are also the keys of a table file.
        """
        return to_tables(self._model)

    def tag_probability(self, tags: Iterable[str], *, log: bool = False) -> float:
        """P(tags) = Π P(tag | previous tag), with the end if the model has one.

        Args:
            tags: The tags of one sentence.
            log: Whether to give the natural logarithm.

        Returns:
            The probability, or its logarithm.

        Raises:
            TaggerError: The model lacks one of the tags.
        """
        return _as(self._log_chain(self._states(tags)), log)

    def joint_probability(self, words: Iterable[str], tags: Iterable[str], *, log: bool = False) -> float:
        """P(words, tags) = P(tags) · Π P(word | tag).

        Args:
            words: The words of one sentence.
            tags: A tag for each.
            log: Whether to give the natural logarithm.

        Returns:
            The probability, or its logarithm.

        Raises:
            TaggerError: The lengths differ, or the model lacks one of the tags.
        """
        symbols, states = self._words(words), self._states(tags)
        if len(symbols) != len(states):
            raise TaggerError(f"there are {len(symbols)} words but {len(states)} tags")
        emitted = self._model.emissions(symbols)[range(len(states)), states]
        return _as(self._log_chain(states) + _log_product(emitted), log)

    def likelihood(self, words: Iterable[str], *, log: bool = False) -> float:
        """P(words) = Σ over tag sequences of P(words, tags), by the forward algorithm.

        Args:
            words: The words of one sentence.
            log: Whether to give the natural logarithm.

        Returns:
            The probability, or its logarithm.
        """
        symbols = list(filter(None, self._words(words)))
        return _as(self._model.lattice(Query(symbols, {})).posteriors(1)[1] if symbols else self._log_chain([]), log)

    def entropy(self, words: Iterable[str]) -> float:
        """Returns H(tags | words), which is log P(words) minus the expected log P(words, tags).

        Args:
            words: The words of one sentence.

        Returns:
            The entropy in bits.

        Raises:
            TaggerError: The model gives the words no probability.
        """
        symbols = _decodable(self._decoder, words)
        if not symbols:
            return 0.0
        emission, transition = log(self._model.emissions(symbols)), log(self._model.transition)
        found = expectations(emission, transition, np.array([0, len(symbols)]))
        pairs = (found.states, emission), (found.transitions, transition)
        expected = sum(float(counts[counts > 0] @ scores[counts > 0]) for counts, scores in pairs)
        return max(found.log_total - expected, 0.0) / math.log(2)

    def sample(self, length: int | None = None, *, seed: int | None = None) -> list[tuple[str, str]]:
        """Draws a random tagged sentence from the model.

        Args:
            length: Its number of words. With None it runs until the end state is drawn.
            seed: Makes the draw repeatable.

        Returns:
            A (word, tag) pair for each word.

        Raises:
            TaggerError: The length is out of range, or it is None and the model has no end state.
        """
        model, chance = self._model, random.Random(seed)
        if length is None and not model.has_end:
            raise TaggerError("this model has no end state, so a sample needs a length")
        if not 0 <= (length or 0) <= MAX_SAMPLE:
            raise TaggerError(f"the length must be from 0 to {MAX_SAMPLE:,}")
        owners, emitting = model.emission.entry_rows(), {}
        sentence: list[tuple[str, str]] = []
        state = BOUNDARY
        while len(sentence) != length:
            moves = model.transition[state].tolist()
            moves[BOUNDARY] *= length is None
            if not any(moves) or len(sentence) == MAX_SAMPLE:
                raise TaggerError(f"the chain cannot go on or end after {model.states.tags[state] or 'the start'}")
            if (state := chance.choices(range(len(moves)), moves)[0]) == BOUNDARY:
                break
            if state not in emitting:
                weights, listed = np.full(len(model.vocabulary), model.unlisted[state]), model.emission.columns == state
                weights[owners[listed]] = model.emission.values[listed]
                if not weights.any():
                    raise TaggerError(f"the tag {model.states.tags[state]} emits no word")
                emitting[state] = list(accumulate(weights.tolist()))
            sentence.append(
                (chance.choices(model.vocabulary, cum_weights=emitting[state])[0], model.states.tags[state])
            )
        return sentence


def _log_product(probabilities: np.ndarray) -> float:
    return float(log(probabilities).sum())


def _as(log_probability: float, as_log: bool) -> float:
    return log_probability if as_log else math.exp(log_probability)


def baum_welch(
    model: Model, decoder: Decoder, sentences: Iterable[Iterable[str]], iterations: int, tolerance: float
) -> BigramHMM:
    """Returns the model after up to `iterations` rounds of re-estimation (Baum, Petrie, Soules and Weiss, 1970)."""
    model, best = _as_bigram(model), -math.inf
    texts = [words for sentence in sentences if (words := _decodable(decoder, sentence))]
    if not texts or iterations < 1:
        raise TaggerError("Baum-Welch needs at least one word and one iteration")
    for _ in range(iterations):
        model, log_likelihood = model.reestimated(texts)
        if log_likelihood - best < tolerance:
            break
        best = log_likelihood
    return model
