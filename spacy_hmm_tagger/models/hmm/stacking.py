"""Trains an HMM with context weights and a temperature, from its own results on held-out folds of the corpus."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...errors import TaggerError
from ...learning.training_set import MISSING, TrainingSet
from ..base import Query, TrainingRun
from .counts import Counts
from .model import HMM
from .settings import Settings

FOLDS = 5
MAX_STATES = 600  # the weights' table grows with the square of this
_SENTENCES_A_BLOCK = 20
_MOST_HELD_OUT = 60_000  # tokens a fold
_TEMPERATURES = np.arange(0.8, 2.5, 0.05)

HeldOut = list[tuple[list[str], list[int]]]


def _folds(data: TrainingSet) -> np.ndarray:
    """The fold of each sentence. Neighbouring sentences share their topic, so they stay together."""
    count = len(data.starts) - 1
    return np.arange(count) // max(min(_SENTENCES_A_BLOCK, count // (2 * FOLDS)), 1) % FOLDS


def _held_out(data: TrainingSet, is_held_out: np.ndarray) -> HeldOut:
    sentences, size = [], 0
    for (start, stop), is_wanted in zip(pairwise(data.starts.tolist()), is_held_out.tolist(), strict=True):
        gold = data.gold[start:stop].tolist() if is_wanted and size < _MOST_HELD_OUT else [MISSING]
        # The snippets that teach other cuttings of a sentence are not whole sentences.
        if gold[0] != MISSING != gold[-1]:
            sentences.append(([data.vocabulary[word] for word in data.words[start:stop].tolist()], gold))
            size += stop - start
    return sentences


def _temperature(trials: Sequence[tuple[HMM, HeldOut]]) -> float:
    """The one under which the best path's confidences add up to the number of its tags that are right."""
    searches = [(model.lattice(Query(words, {})), gold) for model, sentences in trials for words, gold in sentences]
    places, hits = [], 0
    for lattice, gold in searches:
        sizes = [len(lattice.candidates(position)) for position in range(len(gold))]
        is_tagged = np.array(gold) != MISSING
        places.append((np.cumsum([0, *sizes[:-1]]) + lattice.best_choices())[is_tagged])
        hits += int((np.array(lattice.best_path()[0]) == gold).sum())

    def is_too_unsure(temperature: float) -> bool:
        posteriors = (lattice.posteriors(1 / temperature)[0] for lattice, _ in searches)
        return bool(sum(found[chosen].sum() for found, chosen in zip(posteriors, places, strict=True)) < hits)

    return round(float(_TEMPERATURES[bisect_left(_TEMPERATURES[:-1], True, key=is_too_unsure)]), 2)


def train_hmm(data: TrainingSet, settings: Settings, run: TrainingRun, context: bool) -> HMM:
    """A plain HMM, unless `context` asks for the weights."""
    counts = Counts.of(data)
    if not context:
        return HMM.from_counts(counts, data.states, settings, run, data.dictionary)
    from .fit_context import Fit, blank_weights, fit_context
    from .held_out import held_out_examples

    if len(data.states) > MAX_STATES or data.states.is_iob:
        raise TaggerError(f"context weights are for parts of speech, with at most {MAX_STATES} tags")
    folds, blank, trials = _folds(data), blank_weights(counts, data.states), []
    for fold in range(FOLDS):
        is_held_out = np.repeat(folds == fold, np.diff(data.starts))
        others, sentences = (
            replace(data, gold=np.where(is_held_out, MISSING, data.gold)),
            _held_out(data, folds == fold),
        )
        if sentences and (others.gold != MISSING).any():
            part, cased = run.part(fold / (FOLDS + 2), (fold + 1) / (FOLDS + 2)), replace(settings, caseless=False)
            model = HMM.from_counts(Counts.of(others), data.states, cased, part, data.dictionary).with_context(blank)
            trials.append((model, sentences))
    if len(trials) < FOLDS:
        raise TaggerError(f"context weights are fitted on held-out text, so they need at least {FOLDS} sentences")
    fit = Fit(l2=10, temperature=1.8, damping=0.8)
    examples = [held_out_examples(*trial, with_lexical=True) for trial in trials]
    # Confidence is judged on folds that the weights have not seen either.
    halves = [fit_context(blank, examples[1 - half :: 2], fit) for half in range(2)]
    temperature = _temperature([(model.with_context(halves[n % 2]), text) for n, (model, text) in enumerate(trials)])
    settings, last = replace(settings, temperature=temperature), run.part((FOLDS + 1) / (FOLDS + 2), 1)
    return HMM.from_counts(counts, data.states, settings, last, data.dictionary).with_context(
        fit_context(blank, examples, fit)
    )
