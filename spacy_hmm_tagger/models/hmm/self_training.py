"""Trains the HMM further on untagged text, and checks on held-out sentences that this helps.

Plain expectation-maximisation drifts away from the corpus's tags: see Merialdo, "Tagging English text with a
probabilistic model" (1994). So the text's expected counts weigh less than the corpus's, and each round multiplies the
HMM's posteriors by a second opinion that stays fixed.
"""

from array import array
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from threadpoolctl import threadpool_limits

from ...errors import TaggerError
from ...lattice import BOUNDARY
from ...learning.optimiser import slices, softmax
from ...learning.second_opinion import Opinion, WordProfiles
from ...learning.training_set import MISSING, TrainingSet
from ..base import Model, Query, TrainingRun
from .counts import Counts
from .model import HMM
from .stacking import FOLDS, HeldOut, fit_temperature, fold_numbers, held_out_sentences, train_with_context
from .two_stage import TwoStageHMM

# These were chosen on development splits.
WEIGHT = 0.2  # of a word of the text, against one of the corpus
_ROUNDS = 3
_HMM_POWER, _OPINION_POWER = 0.8, 0.7
_FLOOR = 0.01  # under the HMM's posteriors, so that the second opinion can bring in a state that is no candidate
_LEAST_CHANCE = 0.1  # of a state that is counted, unless it is the likeliest
_GUESS_COUNT = 0.4  # The text's counts already hold the guess from a word's spelling.
_ENOUGH_HELD_OUT = 5_000  # tokens


class Outcome(NamedTuple):
    """What came of untagged text. There is no model if the text did not help."""

    model: Model | None
    held_out: int  # tokens
    accuracy_without: float
    accuracy_with: float


def _posteriors(model: HMM, text: TrainingSet) -> sparse.csr_matrix:
    """Returns a table of token × state."""
    states, starts, chances = array("i"), array("i", [0]), []
    for words, _ in text.sentences():
        lattice = model.lattice(Query(words, {}))
        for position in range(len(words)):
            states.extend(lattice.candidates(position))
            starts.append(len(states))
        chances.append(lattice.posteriors(1 / model.temperature)[0].astype(np.float32))
    return sparse.csr_matrix((np.concatenate(chances), states, starts), (len(text.words), len(model.states)))


def _expected_counts(text: TrainingSet, posteriors: sparse.csr_matrix, opinion: Opinion) -> Counts:
    """Shares each token among its likely states. Its neighbours are counted in their likeliest."""
    parts = []
    for start, stop in slices(len(text.words), len(text.states)):
        chances = _HMM_POWER * np.log(posteriors[start:stop].toarray() + _FLOOR)
        chances += _OPINION_POWER * opinion.scores(start, stop)
        chances[:, BOUNDARY] = -np.inf
        softmax(chances)
        is_counted = chances >= np.minimum(chances.max(axis=1, keepdims=True), _LEAST_CHANCE)
        rows, columns = np.nonzero(is_counted)
        parts.append((chances.argmax(axis=1), rows + start, columns, chances[is_counted]))
    likeliest, tokens, states, shares = map(np.concatenate, zip(*parts, strict=True))
    tagged = replace(text, gold=likeliest)
    previous, following = tagged.shifted(-1)[tokens], tagged.shifted(1)[tokens]
    return Counts.merged(text.vocabulary, text.words[tokens], previous, states, following, WEIGHT * shares)


def _taught(plain: HMM, data: TrainingSet, text: TrainingSet, profiles: WordProfiles, run: TrainingRun) -> HMM:
    settings, context = replace(plain.tables.settings, guess_count=_GUESS_COUNT, opener_weight=1), plain.tables.context
    model, opinion = plain, None
    for done in range(_ROUNDS):
        posteriors = _posteriors(model, text)
        opinion = opinion or profiles.opinion(data, posteriors)
        counts = plain.counts() + _expected_counts(text, posteriors, opinion)
        part = run.part(done / _ROUNDS, (done + 1) / _ROUNDS)
        model = HMM.from_counts(counts, plain.states, settings, part, data.dictionary)
        model = model.with_context(context) if context else model
    return model


def _only(data: TrainingSet, is_kept: np.ndarray) -> TrainingSet:
    """Keeps the sentences that a mask names."""
    lengths = np.diff(data.starts)
    tokens, starts = np.repeat(is_kept, lengths), np.append(0, np.cumsum(lengths[is_kept]))
    return replace(data, words=data.words[tokens], gold=data.gold[tokens], starts=starts, annotations=None)


def _splits(data: TrainingSet) -> Iterator[tuple[TrainingSet, HeldOut]]:
    """Yields training and held-out sentences, fold by fold, until enough have been held out."""
    folds, size = fold_numbers(data), 0
    for fold in range(FOLDS):
        others, sentences = _only(data, folds != fold), held_out_sentences(data, folds == fold)
        if sentences and (others.gold != MISSING).any() and size < _ENOUGH_HELD_OUT:
            size += sum(len(words) for words, _ in sentences)
            yield others, sentences


def _trained_like(model: HMM, data: TrainingSet) -> HMM:
    if model.tables.context:
        return train_with_context(data, model.tables.settings, TrainingRun())
    return HMM.from_counts(Counts.of(data), data.states, model.tables.settings, TrainingRun(), data.dictionary)


def _right_tags(model: HMM, sentences: HeldOut) -> int:
    return sum(int(np.equal(model.lattice(Query(words, {})).best_path()[0], gold).sum()) for words, gold in sentences)


def _checked_and_taught(model: HMM, data: TrainingSet, text: TrainingSet, run: TrainingRun) -> Outcome:
    splits = list(_splits(data))
    if not splits:
        raise TaggerError(
            "unlabelled text is checked on held-out sentences, so the corpus needs several that are tagged"
        )
    profiles, steps = WordProfiles(data, text, run.seed), len(splits) + 1
    held_out = right_without = right_with = 0
    trials = []
    for done, (others, sentences) in enumerate(splits):
        plain = _trained_like(model, others)
        taught = _taught(plain, others, text, profiles, run.part(done / steps, (done + 1) / steps))
        held_out += sum(len(gold) - gold.count(MISSING) for _, gold in sentences)
        right_without += _right_tags(plain, sentences)
        right_with += _right_tags(taught, sentences)
        trials.append((taught, sentences))
    final = None
    if right_with > right_without:
        final = _taught(model, data, text, profiles, run.part(1 - 1 / steps, 1))
        # A model that has counted its own guesses is too sure of them.
        final = final.with_settings(temperature=fit_temperature(trials))
    run.advance(1)
    return Outcome(final, held_out, right_without / held_out, right_with / held_out)


def self_trained(model: Model, data: TrainingSet, text: TrainingSet, run: TrainingRun) -> Outcome:
    """Teaches a model that was trained on `data`. Of two stages, only the first learns from the text and is checked."""
    if isinstance(model, TwoStageHMM):
        gold = np.where(data.gold == MISSING, MISSING, model.coarse_numbers[data.gold])
        coarse = model.coarse.states
        outcome = self_trained(model.coarse, replace(data, states=coarse, gold=gold), replace(text, states=coarse), run)
        return (
            outcome._replace(model=replace(model, coarse=outcome.model)) if isinstance(outcome.model, HMM) else outcome
        )
    assert isinstance(model, HMM)
    # Sums split over threads round differently, and the model would depend on the machine's core count.
    with threadpool_limits(1, "blas"):
        return _checked_and_taught(model, data, text, run)
