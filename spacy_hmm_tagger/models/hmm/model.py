"""Trains, extends, stores and decodes the HMM."""

import math
import threading
from dataclasses import asdict, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ...lattice import Lattice
from ...learning.training_set import TrainingSet
from ...native import is_compiled
from ...storage.modelfile import Parts, checked, nest, pack, reading, unpack, within
from ...tables.rows import SparseRows
from ...tagsets.states import States
from ...text.case import lower
from ..base import Model, Progress, Query, Run
from .counts import Counts
from .emissions import CASELESS, Emissions, estimate_emissions, word_classes
from .reference import HMMLattice, Tables
from .settings import Settings
from .transitions import Transitions, estimate_transitions

if TYPE_CHECKING:
    from .._finder import Finder
    from . import _emissions


def _compile(tables: Tables) -> tuple["_emissions.Emissions", "_emissions.Emissions | None"]:
    """The kernel's copies of the cased and the caseless tables."""
    from . import _emissions, _transitions

    transitions = _transitions.Transitions(tables.transitions)
    cased = _emissions.Emissions(tables.cased, transitions, tables.settings, 0)
    if tables.caseless is None:
        return cased, None
    return cased, _emissions.Emissions(tables.caseless, transitions, tables.settings, CASELESS)


def _estimate(counts: Counts, states: States, settings: Settings, advance: Progress) -> Tables:
    views = [counts]
    classes = [word_classes(counts, False, settings)]
    row_classes = [classes[0][counts.word]]
    if settings.caseless:
        lowered = [lower(word) for word in counts.vocabulary]
        views.append(counts.lowered())
        classes.append(word_classes(views[1], True, settings))
        by_word = dict(zip(views[1].vocabulary, classes[1].tolist(), strict=True))
        row_classes.append(np.array([by_word[word] for word in lowered])[counts.word])
    transitions = estimate_transitions(counts, row_classes, states, settings)

    def advance_view(done: int, share: float) -> None:
        advance((done + share) / len(views))

    cased, *caseless = (
        estimate_emissions(view, classes[n], transitions.context_keys, states, settings, partial(advance_view, n))
        for n, view in enumerate(views)
    )
    return Tables(transitions, cased, caseless[0] if caseless else None, settings)


class HMM(Model):
    """The default method. docs/model.md describes it."""

    pos_in_states = reads_pos = finds_sentences = True

    def __init__(self, states: States, tables: Tables, counts: Counts | np.ndarray) -> None:
        """`counts` may still be packed, as in the file: tagging does not need them."""
        self.states, self.tables, self._counts = states, tables, counts
        self.temperature = tables.settings.temperature
        self._compiled = _compile(tables) if is_compiled() else None
        self._per_thread = threading.local()

    @classmethod
    def from_counts(cls, counts: Counts, states: States, settings: Settings, run: Run) -> "HMM":
        """Estimates every table."""
        return cls(states, _estimate(counts, states, settings, run.advance), counts)

    @classmethod
    def train(cls, data: TrainingSet, run: Run) -> Model:
        return cls.from_counts(Counts.of(data), data.states, Settings(), run)

    def counts(self) -> Counts:
        """What the tables were estimated from."""
        if isinstance(self._counts, Counts):
            return self._counts
        with reading("the model"):
            return Counts.from_parts(unpack(self._counts, "the model"), len(self.states))

    def word_counts(self) -> tuple[list[str], SparseRows]:
        return self.counts().by_word(len(self.states))

    def updated(self, data: TrainingSet, weight: float, run: Run) -> "HMM":
        settings = self.tables.settings
        if len(data.states) > len(self.states) and not settings.first_added_state:
            settings = replace(settings, first_added_state=len(self.states))
        return self.from_counts(self.counts() + Counts.of(data, weight), data.states, settings, run)

    def lattice(self, query: Query) -> Lattice:
        if self._compiled is None:
            lattice = HMMLattice(self.tables, query)
            lattice.settle()
            return lattice
        if not hasattr(self._per_thread, "finder"):
            self._per_thread.finder = self.compiled_finder()
        finder: Finder = self._per_thread.finder
        return finder.lattice_for(query)

    def knows(self, word: str) -> bool:
        return self.tables.cased.guesser.lexicon.find(word) >= 0

    def compiled_finder(self) -> "Finder":
        """A new search over the compiled tables."""
        from ._finder import HMMFinder

        assert self._compiled is not None
        return HMMFinder(*self._compiled, self.tables.settings)

    def finder(self) -> "Finder":
        return super().finder() if self.states.is_iob else self.compiled_finder()

    def to_parts(self) -> Parts:
        tables = self.tables
        packed = pack(self._counts.to_parts()) if isinstance(self._counts, Counts) else self._counts
        parts = {"settings": asdict(tables.settings), "counts": packed}
        parts |= nest("transitions", tables.transitions.to_parts()) | nest("cased", tables.cased.to_parts())
        return parts | (nest("caseless", tables.caseless.to_parts()) if tables.caseless else {})

    @classmethod
    def from_parts(cls, parts: Parts, states: States) -> Model:
        return cls.read(parts, states)

    @classmethod
    def read(cls, parts: Parts, states: States) -> "HMM":
        """The reverse of `to_parts`."""
        settings = Settings(**parts["settings"])
        least = min(settings.guess_beam, settings.guess_count, settings.temperature, settings.most_guesses)
        if not all(map(math.isfinite, asdict(settings).values())) or least <= 0 or settings.search_beam < 0:
            raise ValueError("its settings are out of range")
        transitions = Transitions.from_parts(within("transitions", parts), len(states))

        def emissions(name: str) -> Emissions:
            return Emissions.from_parts(within(name, parts), len(states), len(transitions.context_keys))

        tables = Tables(transitions, emissions("cased"), emissions("caseless") if settings.caseless else None, settings)
        return cls(states, tables, checked(parts["counts"], np.uint8, None))
