"""Trains, extends, stores and decodes the HMM.

It is a trigram tagger in the line of Brants, "TnT: a statistical part-of-speech tagger" (2000). Its emissions also
depend on the previous tag, as in Thede and Harper, "A second-order hidden Markov model for part-of-speech tagging"
(1999).
"""

import math
import threading
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...features.dictionary import Dictionary
from ...lattice import Lattice
from ...learning.training_set import TrainingSet
from ...native import kernel
from ...storage.modelfile import Parts, checked, nest, pack, reading, unpack, within
from ...tables.rows import SparseRows
from ...tagsets.states import States
from ...text.case import all_lower
from ..base import Model, Progress, Query, TrainingRun
from .casing import minor_states
from .context import ContextWeights
from .counts import Counts
from .emissions import CASELESS, Emissions, estimate_emissions, with_context, word_classes
from .guesser import Guesser
from .reference import HMMLattice, Tables
from .settings import Settings
from .transitions import Transitions, estimate_transitions

if TYPE_CHECKING:
    from .._search import Search
    from . import _context, _emissions

_SMALL_UPDATE = 0.02  # as a share of the model's counts


def _shares_words(tables: Tables) -> bool:
    """Says whether there are caseless tables with the words of the contexts, in order.

    In format 1 the order differs.
    """
    caseless, keys = tables.caseless, tables.transitions.context_keys
    return caseless is not None and np.array_equal(caseless.guesser.known_words.keys, keys)


class _Compiled(NamedTuple):
    """Holds the kernel's copies of a model's tables."""

    cased: "_emissions.Emissions"
    caseless: "_emissions.Emissions | None"
    context: "_context.ContextWeights | None"
    lexical: "_context.LexicalWeights | None"


def _compile(tables: Tables) -> _Compiled:
    emissions, weights = kernel("models.hmm._emissions"), kernel("models.hmm._context")
    settings, context, dictionary = tables.settings, tables.context, tables.cased.guesser.known_words.dictionary
    same_words = tables.caseless.guesser.compiled[0] if tables.caseless and _shares_words(tables) else None
    transitions = kernel("models.hmm._transitions").Transitions(tables.transitions, same_words)
    states = len(tables.transitions.prior)
    lexical = None
    if context and context.lexical is not None:
        lexical = weights.LexicalWeights(context, dictionary.compiled if dictionary else None)
    return _Compiled(
        emissions.Emissions(tables.cased, transitions, settings, 0),
        emissions.Emissions(tables.caseless, transitions, settings, CASELESS) if tables.caseless else None,
        weights.ContextWeights(context, states, settings.pruning_beam or math.inf) if context else None,
        lexical,
    )


def _estimate(
    counts: Counts,
    states: States,
    settings: Settings,
    advance: Progress,
    dictionary: Dictionary | None,
    context: ContextWeights | None = None,
    guessers: Sequence[Guesser] = (),
) -> Tables:
    """Estimates every table but the `context` weights. Any `guessers` are kept: the cased, and then the caseless."""
    if dictionary and settings.verb_count:
        settings = replace(settings, verb_state=min(states.by_field["upos"].get("VERB", [0])))
    # A view is the counts as they were typed, or else in lower case for the caseless tables.
    views = [counts]
    classes = [word_classes(counts, False, settings)]
    row_classes = [classes[0][counts.word]]
    if settings.caseless:
        lowered = all_lower(counts.vocabulary)
        views.append(counts.lowered())
        classes.append(word_classes(views[1], True, settings))
        by_word = dict(zip(views[1].vocabulary, classes[1].tolist(), strict=True))
        row_classes.append(np.array([by_word[word] for word in lowered])[counts.word])
    transitions = estimate_transitions(counts, row_classes, states, settings)

    def advance_view(done: int, share: float) -> None:
        advance((done + share) / len(views))

    def emissions_of(n: int, view: Counts) -> Emissions:
        fitted, keys = guessers[n] if guessers else None, transitions.context_keys
        found = estimate_emissions(
            view, classes[n], keys, states, settings, partial(advance_view, n), dictionary, fitted
        )
        return with_context(found, view.vocabulary, context) if context else found

    cased, *caseless = (emissions_of(n, view) for n, view in enumerate(views))
    return Tables(transitions, cased, caseless[0] if caseless else None, settings, minor_states(states), context)


def _caseless_words(transitions: Transitions) -> Parts:
    """Returns the parts that a file need not hold.

    The caseless tables have the same words as the contexts, in the same order.
    """
    keys = transitions.context_keys
    return {"caseless/guesser/lexicon/keys": keys, "caseless/context_rows": np.arange(len(keys), dtype=np.int32)}


class HMM(Model):
    """Tags with the default method, which docs/model.md describes."""

    pos_in_states = reads_pos = finds_sentences = True

    def __init__(self, states: States, tables: Tables, counts: Counts | np.ndarray) -> None:
        """Compiles the tables. `counts` may still be packed, as in the file, since tagging does not need them."""
        self.states, self.tables, self._counts = states, tables, counts
        self.temperature = tables.settings.temperature
        self._compiled = _compile(tables) if kernel("models.hmm._search") else None
        self._per_thread = threading.local()

    @classmethod
    def from_counts(
        cls, counts: Counts, states: States, settings: Settings, run: TrainingRun, dictionary: Dictionary | None = None
    ) -> "HMM":
        """Estimates every table."""
        return cls(states, _estimate(counts, states, settings, run.advance, dictionary), counts)

    @classmethod
    def train(cls, data: TrainingSet, run: TrainingRun) -> "HMM":
        return cls.from_counts(Counts.of(data), data.states, Settings(), run)

    def with_context(self, context: ContextWeights) -> "HMM":
        """Returns the same model with context weights, which may have been fitted when it had fewer states."""
        tables, counts = self.tables, self.counts()
        cased = with_context(tables.cased, counts.vocabulary, context)
        caseless = with_context(tables.caseless, counts.lowered().vocabulary, context) if tables.caseless else None
        return HMM(self.states, replace(tables, cased=cased, caseless=caseless, context=context), counts)

    def with_settings(self, **changes: Any) -> "HMM":
        """Returns the same tables, with other settings for the search."""
        return HMM(self.states, replace(self.tables, settings=replace(self.tables.settings, **changes)), self._counts)

    def counts(self) -> Counts:
        """Returns the counts that the tables were estimated from."""
        if isinstance(self._counts, Counts):
            return self._counts
        with reading("the model"):
            return Counts.from_parts(unpack(self._counts, "the model"), len(self.states))

    def word_counts(self) -> tuple[list[str], SparseRows]:
        return self.counts().by_word(len(self.states))

    def updated(self, data: TrainingSet, weight: float, run: TrainingRun) -> "HMM":
        settings = self.tables.settings
        if len(data.states) > len(self.states) and not settings.first_added_state:
            settings = replace(settings, first_added_state=len(self.states))
        old, added = self.counts(), Counts.of(data, weight)
        # The guesser takes half the time, and a few more words would hardly change it.
        is_small = (
            set(data.states.tags) == set(self.states.tags) and added.weight.sum() < _SMALL_UPDATE * old.weight.sum()
        )
        guessers = [
            one.guesser.widened(len(data.states))
            for one in (self.tables.cased, self.tables.caseless)
            if one and is_small
        ]
        counts = old + added
        tables = _estimate(counts, data.states, settings, run.advance, data.dictionary, self.tables.context, guessers)
        return HMM(data.states, tables, counts)

    def lattice(self, query: Query) -> Lattice:
        if self._compiled is None:
            lattice = HMMLattice(self.tables, query)
            lattice.settle()
            return lattice
        if not hasattr(self._per_thread, "search"):
            self._per_thread.search = self.compiled_search()
        search: Search = self._per_thread.search
        return search.lattice_for(query)

    def knows(self, word: str) -> bool:
        return self.tables.cased.guesser.known_words.find(word) >= 0

    def count_of(self, word: str) -> float:
        guesser = self.tables.cased.guesser
        known_words: Any = guesser.compiled[0] if self._compiled else guesser.known_words
        return float(known_words.count_of(word))

    def compiled_search(self) -> "Search":
        """Returns a new search over the compiled tables."""
        assert self._compiled is not None
        return kernel("models.hmm._search").HMMSearch(*self._compiled, self.tables.settings, self.tables.is_minor_state)

    def search(self) -> "Search":
        return super().search() if self.states.is_iob else self.compiled_search()

    def to_parts(self) -> Parts:
        tables = self.tables
        packed = pack(self._counts.to_parts()) if isinstance(self._counts, Counts) else self._counts
        parts = {"settings": tables.settings.to_json(), "counts": packed}
        parts |= nest("transitions", tables.transitions.to_parts()) | nest("cased", tables.cased.to_parts())
        # Files call the context weights "cues".
        parts |= nest("cues", tables.context.to_parts()) if tables.context else {}
        if tables.caseless:
            parts |= nest("caseless", tables.caseless.to_parts())
            if _shares_words(tables):
                parts = {name: part for name, part in parts.items() if name not in _caseless_words(tables.transitions)}
        return parts

    @classmethod
    def from_parts(cls, parts: Parts, states: States, dictionary: Dictionary | None = None) -> "HMM":
        settings = Settings.from_json(parts["settings"])
        are_finite = all(map(math.isfinite, asdict(settings).values()))
        positive = settings.guess_beam, settings.guess_count, settings.temperature, settings.most_guesses
        not_negative = settings.search_beam, settings.pruning_beam, settings.opener_weight
        has_verb_state = settings.verb_state in range(len(states)) and (
            settings.verb_count > 0 or not settings.verb_state
        )
        if not (are_finite and has_verb_state) or min(positive) <= 0 or min(not_negative) < 0:
            raise ValueError("its settings are out of range")
        transitions = Transitions.from_parts(within("transitions", parts), len(states))
        parts = _caseless_words(transitions) | parts
        context = ContextWeights.from_parts(within("cues", parts), len(states)) if "cues/roles" in parts else None

        def emissions(name: str) -> Emissions:
            return Emissions.from_parts(
                within(name, parts), len(states), len(transitions.context_keys), context, dictionary
            )

        tables = Tables(
            transitions,
            emissions("cased"),
            emissions("caseless") if settings.caseless else None,
            settings,
            minor_states(states),
            context,
        )
        return cls(states, tables, checked(parts["counts"], np.uint8, None))
