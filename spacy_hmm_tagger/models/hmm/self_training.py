"""Trains the HMM further on untagged text, and checks on held-out sentences that this helps."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...errors import TaggerError
from ...learning.training_set import MISSING, TrainingSet
from ..base import Model, Query, TrainingRun
from .counts import Counts
from .model import HMM
from .stacking import FOLDS, _folds, _held_out, train_with_context
from .two_stage import TwoStageHMM, _coarse_data

_WEIGHT = 0.1
_ENOUGH_HELD_OUT = 5_000  # tokens


class Outcome(NamedTuple):
    """What came of untagged text. There is no model if the text did not help."""

    model: Model | None
    weight: float  # of a word of the text, against one of the corpus
    held_out: int
    accuracy_without: float
    accuracy_with: float


def _taught(model: HMM, data: TrainingSet, text: TrainingSet, run: TrainingRun) -> HMM:
    paths = (model.lattice(Query(words, {})).best_path()[0] for words, _ in text.sentences())
    counts = model.counts() + Counts.of(replace(text, gold=np.fromiter(chain.from_iterable(paths), np.int32)), _WEIGHT)
    taught = HMM.from_counts(counts, model.states, model.tables.settings, run, data.dictionary)
    return taught.with_context(model.tables.context) if model.tables.context else taught


def _trials(model: HMM, data: TrainingSet, text: TrainingSet, run: TrainingRun) -> Iterator[tuple[int, int, int]]:
    """Yields for each fold how many tagged words it has, and how many are right without the text and with it."""
    folds, settings = _folds(data), model.tables.settings
    for fold in range(FOLDS):
        others = replace(data, gold=np.where(np.repeat(folds == fold, np.diff(data.starts)), MISSING, data.gold))
        sentences = _held_out(data, folds == fold)
        if not sentences or (others.gold == MISSING).all():
            continue
        plain = HMM.from_counts(Counts.of(others), data.states, settings, TrainingRun(), data.dictionary)
        taught = _taught(plain, others, text, run.part(fold / FOLDS, (fold + 1) / FOLDS))
        gold = np.concatenate([states for _, states in sentences])
        without, with_text = (
            np.concatenate([hmm.lattice(Query(words, {})).best_path()[0] for words, _ in sentences])
            for hmm in (plain, taught)
        )
        yield int((gold != MISSING).sum()), int((without == gold).sum()), int((with_text == gold).sum())


def self_trained(model: Model, data: TrainingSet, text: TrainingSet, run: TrainingRun) -> Outcome:
    """Teaches a model that was trained on `data`. Of two stages, only the first learns from the text."""
    if isinstance(model, TwoStageHMM):
        outcome = self_trained(model.coarse, _coarse_data(data, model.coarse.states), text, run)
        return (
            outcome._replace(model=replace(model, coarse=outcome.model)) if isinstance(outcome.model, HMM) else outcome
        )
    assert isinstance(model, HMM)
    totals = np.zeros(3, int)
    for trial in _trials(model, data, text, run.part(0, 0.8)):
        totals += trial
        if totals[0] >= _ENOUGH_HELD_OUT:
            break
    held_out, right_without, right_with = totals.tolist()
    if not held_out:
        raise TaggerError(
            "unlabelled text is checked on held-out sentences, so the corpus needs several that are tagged"
        )
    taught = _taught(model, data, text, run.part(0.8, 1)) if right_with > right_without else None
    return Outcome(taught, _WEIGHT, held_out, right_without / held_out, right_with / held_out)
