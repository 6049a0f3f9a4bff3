"""What the context weights learn from: the HMM's doubts about text that it has not seen."""

from collections.abc import Iterable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ...lattice import Lattice
from ...text.case import case_class
from ..base import Query
from . import lexical
from .casing import segments
from .emissions import RARE, likeliest_states
from .model import HMM

# Normalised words, and the right state of each or MISSING.
Sentence = tuple[list[str], list[int]]
_SETTLED = 0.9995  # a word that the HMM is surer of has nothing to teach
_LEAST_PROBABILITY = 1e-4


class Examples(NamedTuple):
    """The words on which the HMM was in doubt. Their candidates stand in one row."""

    cells: np.ndarray  # word × term: slot · features + feature
    own_features: np.ndarray  # for each word
    lexical_slots: np.ndarray  # word × template; there are no templates unless lexical weights are wanted
    owners: np.ndarray  # each candidate's word
    states: np.ndarray
    log_probabilities: np.ndarray
    is_right: np.ndarray

    @classmethod
    def joined(cls, parts: Sequence["Examples"]) -> "Examples":
        """One after another."""
        first_words = np.cumsum([0, *(len(part.cells) for part in parts)])
        owners = np.concatenate([part.owners + first for part, first in zip(parts, first_words, strict=False)])
        return cls(*map(np.concatenate, zip(*parts, strict=True)))._replace(owners=owners)


class _Describer:
    """Gives words the attributes that the search would."""

    def __init__(self, model: HMM) -> None:
        emissions, self._prior = model.tables.cased, model.tables.transitions.prior
        assert emissions.features is not None
        columns = emissions.features.tolist(), likeliest_states(emissions), emissions.classes.tolist()
        self._known = {
            word: lexical.table_attributes(feature, likeliest, word_class, is_known=True)
            for word, feature, likeliest, word_class in zip(model.counts().vocabulary, *columns, strict=True)
        }
        self.word_attributes = cache(partial(lexical.word_attributes, dictionary=emissions.guesser.lexicon.dictionary))

    def table_attributes(self, word: str, lattice: Lattice, position: int) -> list[int]:
        if known := self._known.get(word):
            return known
        # The lattice's emissions are relative to each state's prior.
        candidates = lattice.candidates(position)
        likeliest = candidates[(lattice.emissions(position) + self._prior[candidates]).argmax()]
        return lexical.table_attributes(likeliest, likeliest, case_class(word) + RARE, is_known=False)


def held_out_examples(model: HMM, sentences: Iterable[Sentence], *, with_lexical: bool = False) -> Examples:
    """`model` has blank context features and no caseless tables, and has not seen the sentences."""
    table, describer = model.tables.context, _Describer(model)
    assert table is not None
    cells, own_features, slots, sizes, states, probabilities, gold = [], [], [], [], [], [], []
    for words, right in sentences:
        lattice, start = model.lattice(Query(words, {})), 0
        for segment in segments(words, model.tables.cased):
            known = [describer.table_attributes(word, lattice, at) for at, word in enumerate(segment, start)]
            shown = [attributes[lexical.FEATURE] for attributes in known]
            cells += [slot * len(table.roles) + feature for pairs in table.slots(shown) for slot, feature in pairs]
            own_features += shown
            if with_lexical:
                spelt = map(describer.word_attributes, segment)
                slots.append(lexical.lexical_slots([a + b for a, b in zip(known, spelt, strict=True)]))
            start += len(segment)
        for candidates in map(lattice.candidates, range(len(words))):
            sizes.append(len(candidates))
            states += candidates
        probabilities.append(lattice.posteriors(1)[0])
        gold += right
    owners, probability = np.repeat(np.arange(len(sizes)), sizes), np.concatenate(probabilities)
    is_right = np.array(states) == np.array(gold)[owners]
    right_probability = np.bincount(owners, probability * is_right)
    is_useful = (right_probability > _LEAST_PROBABILITY) & (right_probability < _SETTLED)
    kept = is_useful[owners] & (probability > _LEAST_PROBABILITY)
    return Examples(
        np.array(cells, np.int32).reshape(len(sizes), -1)[is_useful],
        np.array(own_features, np.int32)[is_useful],
        (np.concatenate(slots) if slots else np.zeros((len(sizes), 0), np.int32))[is_useful],
        (np.cumsum(is_useful) - 1)[owners[kept]],
        np.array(states, np.int32)[kept],
        np.log(probability[kept]),
        is_right[kept],
    )
