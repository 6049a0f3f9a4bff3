"""Trains an HMM with context weights and a temperature, from its own results on held-out folds of the corpus."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress, pairwise

import numpy as np

from ...errors import TaggerError
from ...learning.training_set import MISSING, TrainingSet
from ..base import Query, TrainingRun
from .context import ContextWeights
from .counts import Counts
from .model import HMM
from .settings import Settings

FOLDS = 5
MAX_STATES = 600  # the weights' table grows with the square of this
_SENTENCES_A_BLOCK = 20
_MOST_HELD_OUT = 60_000  # tokens a fold
_TEMPERATURES = np.arange(0.8, 2.5, 0.05)
# In a corpus of more tokens, the first fold is enough to set the temperature, and half the iterations score the same.
_LARGE_CORPUS = 100_000
_SHARE_OF_THE_FOLDS = 0.75  # of the time that training takes

# Sentences of normalised words, with their right states.
HeldOut = list[tuple[list[str], list[int]]]
# Such sentences, after an HMM that has not seen them.
Trial = tuple[HMM, HeldOut]


def fold_numbers(data: TrainingSet) -> np.ndarray:
    """Returns the fold of each sentence. Neighbouring sentences share their topic, so they stay together in blocks."""
    count = len(data.starts) - 1
    block_size = max(min(_SENTENCES_A_BLOCK, count // (2 * FOLDS)), 1)
    blocks = np.arange(count) // block_size
    return blocks % FOLDS


def held_out_sentences(data: TrainingSet, is_held_out: np.ndarray) -> HeldOut:
    """Returns the sentences that a mask names, up to a limit."""
    sentences, size = [], 0
    for start, stop in compress(pairwise(data.starts.tolist()), is_held_out.tolist()):
        gold = data.gold[start:stop].tolist()
        # The scraps that surface.py adds are no whole sentences, which shows in an untagged word at one end.
        is_whole = MISSING not in (gold[0], gold[-1])
        if is_whole and size < _MOST_HELD_OUT:
            sentences.append(([data.vocabulary[word] for word in data.words[start:stop].tolist()], gold))
            size += stop - start
    return sentences


def fit_temperature(trials: Sequence[Trial]) -> float:
    """Finds the temperature under which the best path's confidences add up to the number of its tags that are right."""
    searches = [(model.lattice(Query(words, {})), gold) for model, sentences in trials for words, gold in sentences]
    places, hits = [], 0
    for lattice, gold in searches:
        sizes = [len(lattice.candidates(position)) for position in range(len(gold))]
        is_tagged = np.array(gold) != MISSING
        places.append((np.cumsum([0, *sizes[:-1]]) + lattice.best_choices())[is_tagged])
        hits += int((np.array(lattice.best_path()[0]) == gold).sum())

    def is_too_unsure(temperature: float) -> bool:
        posteriors = (lattice.posteriors(1 / temperature)[0] for lattice, _ in searches)
        return bool(sum(chances[chosen].sum() for chances, chosen in zip(posteriors, places, strict=True)) < hits)

    return round(float(_TEMPERATURES[bisect_left(_TEMPERATURES[:-1], True, key=is_too_unsure)]), 2)


def _trials(data: TrainingSet, settings: Settings, blank: ContextWeights, run: TrainingRun) -> Iterator[Trial]:
    """Yields each fold's sentences, with an HMM that was trained on the other folds."""
    folds, cased = fold_numbers(data), replace(settings, caseless=False)
    for fold in range(FOLDS):
        is_held_out = np.repeat(folds == fold, np.diff(data.starts))
        others = replace(data, gold=np.where(is_held_out, MISSING, data.gold))
        sentences = held_out_sentences(data, folds == fold)
        if not sentences or (others.gold == MISSING).all():
            raise TaggerError(f"context weights are fitted on held-out text, so they need at least {FOLDS} sentences")
        part = run.part(fold / FOLDS, (fold + 1) / FOLDS)
        model = HMM.from_counts(Counts.of(others), data.states, cased, part, data.dictionary)
        yield model.with_context(blank), sentences


def train_with_context(data: TrainingSet, settings: Settings, run: TrainingRun) -> HMM:
    """Trains an HMM with context weights, lexical weights and a temperature."""
    from .fit_context import Fit, blank_weights, fit_context
    from .held_out import held_out_examples

    if len(data.states) > MAX_STATES or data.states.is_iob:
        raise TaggerError(f"context weights are for parts of speech, with at most {MAX_STATES} tags")
    counts, is_large = Counts.of(data), len(data.words) > _LARGE_CORPUS
    fit = Fit(l2=10, temperature=1.8, damping=0.8, iterations=20 if is_large else 40)
    blank, examples, judges = blank_weights(counts, data.states), [], {}
    for fold, trial in enumerate(_trials(data, settings, blank, run.part(0, _SHARE_OF_THE_FOLDS))):
        examples.append(held_out_examples(*trial, with_lexical=True))
        if fold == 0 or not is_large:
            judges[fold] = trial
    # Confidence is judged on text that the weights have not seen either: even folds by odd folds' weights, and so on.
    by_parity = {odd: fit_context(blank, examples[1 - odd :: 2], fit) for odd in {fold % 2 for fold in judges}}
    temperature = fit_temperature(
        [(hmm.with_context(by_parity[fold % 2]), text) for fold, (hmm, text) in judges.items()]
    )
    settings = replace(settings, temperature=temperature)
    model = HMM.from_counts(counts, data.states, settings, run.part(_SHARE_OF_THE_FOLDS, 1), data.dictionary)
    return model.with_context(fit_context(blank, examples, fit))
