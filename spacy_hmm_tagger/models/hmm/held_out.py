"""Gathers what context weights learn from: the words that the HMM is unsure of, in text that it has not seen."""

from array import array
from collections.abc import Iterable, Sequence
from functools import cache, partial
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from ...lattice import Lattice
from ...learning.hashed import template_slots
from ...text.case import case_class
from ..base import Query
from . import lexical
from .casing import is_likely_end, segments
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
        emissions, self._prior = model.tables.cased, model.tables.transitions.prior.tolist()
        assert emissions.clusters is not None
        columns = emissions.clusters.tolist(), likeliest_states(emissions), emissions.classes.tolist()
        self._known = dict(zip(model.counts().vocabulary, zip(*columns, strict=True), strict=True))
        self._dictionary = emissions.guesser.known_words.dictionary
        self._numbers: dict[str, int] = {}
        # Each distinct word gets a row. The first is for what lies beyond the ends of a segment.
        self.rows = [[0] * lexical.ATTRIBUTES]

    def row_numbers(self, words: Sequence[str], lattice: Lattice) -> list[int]:
        """Returns the place of each word's attributes among the `rows`."""
        return [self._numbers.get(word) or self._add(word, lattice, at) for at, word in enumerate(words)]

    def _add(self, word: str, lattice: Lattice, position: int) -> int:
        if word in self._known:
            from_tables = lexical.table_attributes(*self._known[word], is_known=True)
            self._numbers[word] = len(self.rows)
        else:
            # The lattice's emissions are relative to each state's prior.
            emissions = dict(zip(lattice.candidates(position), lattice.emissions(position), strict=True))
            likeliest = max(emissions, key=lambda state: emissions[state] + self._prior[state])
            from_tables = lexical.table_attributes(likeliest, likeliest, case_class(word) + RARE, is_known=False)
        self.rows.append(from_tables + lexical.word_attributes(word, self._dictionary))
        return len(self.rows) - 1


class _Gatherer:
    """Notes what the HMM makes of each sentence, and then picks the examples from all of them at once."""

    def __init__(self, model: HMM) -> None:
        assert model.tables.context is not None
        self._model, self._context, self._describer = model, model.tables.context, _Describer(model)
        self._ends_segment = cache(partial(is_likely_end, model.tables.cased))
        self._gold, self._sizes, self._states, self._probabilities = array("i"), array("i"), array("i"), [np.zeros(0)]
        self._cells = [array("i") for _ in range(SLOTS_A_WORD)]
        # The describer's row for each word, with empty rows between the segments.
        self._spaced_rows = array("i")

    def add(self, words: list[str], gold: list[int]) -> None:
        lattice = self._model.lattice(Query(words, {}))
        candidates = list(map(lattice.candidates, range(len(words))))
        self._gold.extend(gold)
        self._sizes.extend(map(len, candidates))
        self._states.extend(chain.from_iterable(candidates))
        self._probabilities.append(lattice.posteriors(1)[0])
        numbers, rows = iter(self._describer.row_numbers(words, lattice)), self._describer.rows
        for segment in segments(words, self._ends_segment):
            segment_rows = list(islice(numbers, len(segment)))
            self._spaced_rows.extend(segment_rows + [0] * lexical.REACH)
            by_slot = self._context.slots([rows[number][lexical.CLUSTER] for number in segment_rows])
            for cells, (slot, clusters) in zip(self._cells, by_slot.items(), strict=True):
                cells.extend(map((slot * len(self._context.roles)).__add__, clusters))

    def examples(self, with_lexical: bool) -> Examples:
        owners = np.repeat(np.arange(len(self._sizes)), self._sizes)
        states, probabilities = np.array(self._states), np.concatenate(self._probabilities)
        is_right = states == np.array(self._gold)[owners]
        right_probability = np.bincount(owners, probabilities * is_right)
        is_useful = (right_probability > _LEAST_PROBABILITY) & (right_probability < _SETTLED)
        is_kept = is_useful[owners] & (probabilities > _LEAST_PROBABILITY)
        attributes = np.array(self._describer.rows, np.uint32)[self._spaced_rows]
        places = np.flatnonzero(self._spaced_rows)[is_useful].astype(np.int32)
        no_slots = np.zeros((len(places), 0), np.int32)
        return Examples(
            cells=np.column_stack(self._cells)[is_useful],
            own_clusters=attributes[places, lexical.CLUSTER].astype(np.int32),
            lexical_slots=template_slots(attributes, places, lexical.TEMPLATES) if with_lexical else no_slots,
            owners=(np.cumsum(is_useful) - 1)[owners[is_kept]],
            states=states[is_kept],
            log_probabilities=np.log(probabilities[is_kept]),
            is_right=is_right[is_kept],
        )


def held_out_examples(model: HMM, sentences: Iterable[Sentence], *, with_lexical: bool = False) -> Examples:
    """Gathers the examples of sentences that the model has not seen. It must have blank context weights, and case."""
    gatherer = _Gatherer(model)
    for words, gold in sentences:
        gatherer.add(words, gold)
    return gatherer.examples(with_lexical)
