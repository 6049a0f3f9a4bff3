"""Fragments: a few made-up tokens to train on, between untagged words that keep them from being whole sentences."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from ..tagsets.annotation import NO_ANNOTATION
from .training_set import MISSING, TrainingSet

Token = tuple[Any, ...]
_GAP = "..."
UNTAGGED: Token = (_GAP, None)
_OPENER_EVERY = 4


def with_verbs(data: TrainingSet, forms: Sequence[str]) -> TrainingSet:
    """Adds verbs with no neighbours, for the guesser to learn their endings. Some open a sentence, as an order does."""
    if "VERB" not in data.states.by_field["upos"]:
        return data
    known = set(data.vocabulary)
    new = [form for form in forms if form not in known and form.isalpha() and form == form.lower()]
    fragments = [
        [_GAP, form, _GAP] if number % _OPENER_EVERY else [form.title(), _GAP] for number, form in enumerate(new)
    ]
    words, verb = list(chain.from_iterable(fragments)), min(data.states.by_field["upos"]["VERB"])
    numbers = {word: number for number, word in enumerate(dict.fromkeys([*data.vocabulary, *words]))}
    return replace(
        data,
        vocabulary=list(numbers),
        words=np.append(data.words, np.array([numbers[word] for word in words], np.int32)),
        gold=np.append(data.gold, np.array([MISSING if word == _GAP else verb for word in words], np.int32)),
        starts=np.append(data.starts, data.starts[-1] + np.cumsum(list(map(len, fragments)), dtype=np.int64)),
        annotations=data.annotations and data.annotations + [(word, NO_ANNOTATION) for word in words],
    )
