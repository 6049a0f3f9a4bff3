"""Counts the gold and the model-labelled text, in folds."""

import zlib
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import add
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spacy_hmm_tagger.corpus.selection import Sentence
from spacy_hmm_tagger.learning.training_set import prepare
from spacy_hmm_tagger.models.hmm.counts import Counts
from spacy_hmm_tagger.models.hmm.model import HMM
from spacy_hmm_tagger.tagsets.annotation import annotated, annotation_of
from spacy_hmm_tagger.tagsets.states import State, States

from .conventions import converted_ewt
from .opinions import read_opinions
from .retokenise import tokenisations
from .texts import SOURCES
from .vote import Doubt, voted

FOLDS = 4
LABELLED_WEIGHT = 0.5  # of a model-labelled sentence; one of EWT's counts once
_SENTENCES_A_BLOCK = 20
# A pair of tags that is rarer than this in EWT is mostly a slip or a stray piece of a word.
_LEAST_FOR_A_STATE = 14
_KEPT_ONE_IN = 6


class Text(NamedTuple):
    """All the training text."""

    states: States
    gold: list[Sentence]
    labelled: list[Sentence]
    doubts: list[Doubt]


def gold_text() -> list[Sentence]:
    """Returns EWT's training split, with each rare pair of tags replaced by the commonest that has its XPOS."""
    sentences = converted_ewt("train")
    counts = Counter(token[1:] for sentence in sentences for token in sentence)
    commonest = {label[0]: label for label, _ in reversed(counts.most_common())}
    labels = {label: label if count >= _LEAST_FOR_A_STATE else commonest[label[0]] for label, count in counts.items()}
    return [[annotated((t[0], *labels[t[1:]]), annotation_of(t)) for t in sentence] for sentence in sentences]


def _with_openers_moved(sentences: list[Sentence]) -> list[Sentence]:
    """spaCy's sentencizer leaves an opening quote or bracket at the end of the sentence before."""
    moved, opener = [], Sentence()
    for sentence in sentences:
        cut = len(sentence) - (len(sentence) > 2 and sentence[-1][1] in ("``", "-LRB-"))
        moved.append(opener + sentence[:cut])
        opener = sentence[cut:]
    return moved


def read_text(work: Path) -> Text:
    """Reads EWT, and the text that the voters have labelled."""
    gold, labelled, doubts = gold_text(), list[Sentence](), list[Doubt]()
    kept = {token[1:] for sentence in gold for token in sentence}
    for source in SOURCES:
        for opinions in read_opinions(work, source):
            sentences, more_doubts = voted(opinions, source, kept)
            labelled += _with_openers_moved(sentences)
            doubts += more_doubts
    counts = Counter(token[1:] for sentence in gold + labelled for token in sentence)
    return Text(States(State(*label) for label, _ in counts.most_common()), gold, labelled, doubts)


def fold_of(sentences: Sequence[Sentence], fold: int) -> list[Sentence]:
    """Returns every fourth block of sentences."""
    return [sentence for place, sentence in enumerate(sentences) if place // _SENTENCES_A_BLOCK % FOLDS == fold]


def _weighted_counts(sentences: Iterable[Sentence], weight: float, states: States) -> Counts:
    """A sentence's weight is shared among its tokenisations."""
    by_number: dict[int, list[Sentence]] = {}
    for ways in map(tokenisations, sentences):
        by_number.setdefault(len(ways), []).extend(ways)
    sets = ((prepare(ways, HMM.normalise, inherited=states), number) for number, ways in sorted(by_number.items()))
    return reduce(add, (Counts.of(data, weight / number) for data, number in sets))


def fold_counts(text: Text, fold: int) -> Counts:
    """Counts one fold of both kinds of text."""
    gold = _weighted_counts(fold_of(text.gold, fold), 1, text.states)
    return gold + _weighted_counts(fold_of(text.labelled, fold), LABELLED_WEIGHT, text.states)


def doubt_counts(text: Text) -> Counts:
    """Returns the voters' second choices, each weighted by its probability."""
    numbers = {state[:2]: number for number, state in enumerate(text.states.items)} | {None: 0}
    words, labels, shares = ([*column] for column in zip(*text.doubts, strict=True))
    previous, state, following = np.array([[numbers[label] for label in three] for three in labels]).T
    weights = LABELLED_WEIGHT * np.round(np.array(shares) * 8) / 8
    return Counts.merged(words, np.arange(len(words)), previous, state, following, weights)


def without_most_oddities(counts: Counts) -> Counts:
    """Drops most of the numbers, addresses and bits of code that were seen once.

    They would be a fifth of the file, and hardly ever come again. A sample is enough to teach the guesser.
    """
    is_once = np.bincount(counts.word, counts.weight) <= LABELLED_WEIGHT
    is_odd = [not word.isalpha() and zlib.crc32(word.encode()) % _KEPT_ONE_IN > 0 for word in counts.vocabulary]
    kept = ~(is_once & is_odd)[counts.word]
    columns = (counts.word, counts.previous, counts.state, counts.following, counts.weight)
    return Counts.merged(counts.vocabulary, *(column[kept] for column in columns))
