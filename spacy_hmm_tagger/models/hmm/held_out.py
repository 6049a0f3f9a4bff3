"""Gathers what context weights learn from: the words that the HMM is unsure of, in text that it has not seen."""

from collections.abc import Iterable, Sequence
from itertools import chain, compress
from typing import NamedTuple

import numpy as np

from ...lattice import Lattice
from ...text.case import case_class
from ..base import Query
from . import lexical
from .casing import segments
from .context import SLOTS_A_WORD
from .emissions import RARE, likeliest_states
from .model import HMM

# Normalised words, and the right state of each or MISSING.
Sentence = tuple[list[str], list[int]]
_SETTLED = 0.9995  # a word that the HMM is surer of has nothing to teach
_LEAST_PROBABILITY = 1e-4


class Examples(NamedTuple):
    """Holds the words that the HMM was unsure of. The candidates of all those words stand in one row."""

    cells: np.ndarray  # word × term: slot · clusters + cluster
    own_clusters: np.ndarray  # for each word
    lexical_slots: np.ndarray  # word × template; there are no templates unless lexical weights are wanted
    owners: np.ndarray  # each candidate's word
    states: np.ndarray
    log_probabilities: np.ndarray
    is_right: np.ndarray

    @classmethod
    def joined(cls, parts: Sequence["Examples"]) -> "Examples":
        """Puts several sets of examples one after another."""
        first_words = np.cumsum([0, *(len(part.cells) for part in parts)])
        owners = np.concatenate([part.owners + first for part, first in zip(parts, first_words, strict=False)])
        return cls(*map(np.concatenate, zip(*parts, strict=True)))._replace(owners=owners)


class _Describer:
    """Gives words the attributes that the search would, which lexical.py lists."""

    def __init__(self, model: HMM) -> None:
        emissions, self._prior = model.tables.cased, model.tables.transitions.prior
        assert emissions.clusters is not None
        columns = emissions.clusters.tolist(), likeliest_states(emissions), emissions.classes.tolist()
        self._known = dict(zip(model.counts().vocabulary, zip(*columns, strict=True), strict=True))
        self._dictionary = emissions.guesser.known_words.dictionary
        self._remembered: dict[str, list[int]] = {}

    def attributes(self, word: str, lattice: Lattice, position: int) -> list[int]:
        if word not in self._remembered:
            if word in self._known:
                from_tables = lexical.table_attributes(*self._known[word], is_known=True)
                self._remembered[word] = from_tables + lexical.word_attributes(word, self._dictionary)
            else:
                return self._of_unknown_word(word, lattice, position)
        return self._remembered[word]

    def _of_unknown_word(self, word: str, lattice: Lattice, position: int) -> list[int]:
        # The lattice's emissions are relative to each state's prior.
        candidates = lattice.candidates(position)
        likeliest = candidates[(lattice.emissions(position) + self._prior[candidates]).argmax()]
        from_tables = lexical.table_attributes(likeliest, likeliest, case_class(word) + RARE, is_known=False)
        return from_tables + lexical.word_attributes(word, self._dictionary)


def _sentence_examples(model: HMM, describer: _Describer, sentence: Sentence, with_lexical: bool) -> Examples | None:
    """Returns None if the sentence has nothing to teach."""
    (words, gold), table = sentence, model.tables.context
    assert table is not None
    lattice = model.lattice(Query(words, {}))
    candidates = list(map(lattice.candidates, range(len(words))))
    owners = np.repeat(np.arange(len(words)), list(map(len, candidates)))
    states, probabilities = np.array(list(chain.from_iterable(candidates)), np.int32), lattice.posteriors(1)[0]
    is_right = states == np.array(gold)[owners]
    right_probability = np.bincount(owners, probabilities * is_right)
    is_useful = (right_probability > _LEAST_PROBABILITY) & (right_probability < _SETTLED)
    if not is_useful.any():
        return None
    pairs, own_clusters, lexical_slots = list[list[tuple[int, int]]](), list[int](), []
    for segment in segments(words, model.tables.cased):
        attributes = [describer.attributes(word, lattice, at) for at, word in enumerate(segment, len(pairs))]
        clusters = [of_word[lexical.CLUSTER] for of_word in attributes]
        pairs += table.slots(clusters)
        own_clusters += clusters
        lexical_slots.append(
            lexical.lexical_slots(attributes) if with_lexical else np.zeros((len(segment), 0), np.int32)
        )
    cluster_count, is_kept = len(table.roles), is_useful[owners] & (probabilities > _LEAST_PROBABILITY)
    cells = [[slot * cluster_count + cluster for slot, cluster in own] for own in compress(pairs, is_useful.tolist())]
    return Examples(
        cells=np.array(cells, np.int32),
        own_clusters=np.array(own_clusters, np.int32)[is_useful],
        lexical_slots=np.concatenate(lexical_slots)[is_useful],
        owners=(np.cumsum(is_useful) - 1)[owners[is_kept]],
        states=states[is_kept],
        log_probabilities=np.log(probabilities[is_kept]),
        is_right=is_right[is_kept],
    )


def held_out_examples(model: HMM, sentences: Iterable[Sentence], *, with_lexical: bool = False) -> Examples:
    """Gathers the examples of sentences that the model has not seen. It must have blank context weights, and case."""
    describer = _Describer(model)
    by_sentence = (_sentence_examples(model, describer, sentence, with_lexical) for sentence in sentences)
    no_words, no_candidates = np.zeros(0, np.int32), np.zeros(0)
    cells, lexical_slots = (
        np.zeros((0, width), np.int32) for width in (SLOTS_A_WORD, len(lexical.TEMPLATES) * with_lexical)
    )
    nothing = Examples(cells, no_words, lexical_slots, no_words, no_words, no_candidates, no_candidates.astype(bool))
    return Examples.joined([nothing, *filter(None, by_sentence)])
