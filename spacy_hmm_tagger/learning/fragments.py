"""Fragments: a few made-up tokens to train on, between untagged words that keep them from being whole sentences."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..tagsets.annotation import NO_ANNOTATION, Annotation
from .training_set import MISSING, TrainingSet

Token = tuple[Any, ...]
_GAP = "..."
UNTAGGED: Token = (_GAP, None)
_OPENER_EVERY = 4
_MOSTLY = 0.8
_LEAST_WITH_AN_ENDING = 10


def _agreeing_lemmas(data: TrainingSet, lemmas: Mapping[str, str]) -> dict[str, str]:
    """Keeps the dictionary's lemmas that are as the corpus would give them.

    A Turkish treebank's are all stems, and a Russian one keeps the reflexive ending that the dictionary may drop.
    """
    assert data.dictionary is not None
    verbs = data.states.by_field["upos"]["VERB"]
    tokens = zip(data.annotations or (), data.gold.tolist(), strict=False)
    seen = {word: note.lemma for (word, note), state in tokens if state in verbs and note.lemma}
    agreements = [listed == lemma for word, lemma in seen.items() if (listed := data.dictionary.lemma(word))]
    if sum(agreements) <= _MOSTLY * len(agreements):
        return {}
    endings = Counter(word[-2:] for word in seen)
    with_lemma = Counter((word[-2:], lemma[-2:]) for word, lemma in seen.items())
    return {
        form: lemma
        for form, lemma in lemmas.items()
        if endings[form[-2:]] < _LEAST_WITH_AN_ENDING
        or with_lemma[form[-2:], lemma[-2:]] > (1 - _MOSTLY) * endings[form[-2:]]
    }


def with_verbs(data: TrainingSet, lemmas: Mapping[str, str]) -> TrainingSet:
    """Adds verb forms with no neighbours, so that their endings are learnt. Some open a sentence, as an order does."""
    if "VERB" not in data.states.by_field["upos"]:
        return data
    known, taught = set(data.vocabulary), _agreeing_lemmas(data, lemmas)
    new = [form for form in lemmas if form not in known and form.isalpha() and form == form.lower()]
    tokens, sizes = list[tuple[str, Annotation]](), []
    for number, form in enumerate(new):
        note, gap = Annotation(taught.get(form)), (_GAP, NO_ANNOTATION)
        fragment = [gap, (form, note), gap] if number % _OPENER_EVERY else [(form.title(), note), gap]
        tokens += fragment
        sizes.append(len(fragment))
    words, verb = [word for word, _ in tokens], min(data.states.by_field["upos"]["VERB"])
    numbers = {word: number for number, word in enumerate(dict.fromkeys([*data.vocabulary, *words]))}
    return replace(
        data,
        vocabulary=list(numbers),
        words=np.append(data.words, np.array([numbers[word] for word in words], np.int32)),
        gold=np.append(data.gold, np.array([MISSING if word == _GAP else verb for word in words], np.int32)),
        starts=np.append(data.starts, data.starts[-1] + np.cumsum(sizes, dtype=np.int64)),
        made_up=data.made_up + len(words),
        annotations=data.annotations and data.annotations + tokens,
    )
