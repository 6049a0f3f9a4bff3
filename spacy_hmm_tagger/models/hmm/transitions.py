"""The tables that score a state given its neighbours, estimated from counts."""

from dataclasses import dataclass, replace

import numpy as np

from ...lattice import BOUNDARY
from ...storage.modelfile import Parts, checked, nest, within
from ...tables.keys import text_keys
from ...tables.rows import SparseRows, to_half
from ...tagsets.states import States
from ...text.case import lower
from .counts import Counts, commonest_first
from .settings import Settings
from .smoothing import stored, with_room_for, witten_bell

# A word's class is its case (4) × whether it is rare (2) × whether the sentence has case at all (2).
CLASSES = 16
_TABLES = ("bigram", "trigram", "class_before", "contexts", "before", "after", "after_pair")


@dataclass(frozen=True, eq=False, repr=False)
class Transitions:
    """Holds the tables for three states a, b and c in a row. Each has log ratios, which add to `prior`.

    A context is a lower-cased word in a state; its number is its entry in `contexts`.
    """

    prior: np.ndarray  # log P(c)
    bigram: SparseRows  # b × c
    trigram: SparseRows  # entry (a, b) of `bigram` × c
    class_before: SparseRows  # (class of c's word, c) × b
    context_keys: np.ndarray
    contexts: SparseRows  # lower-cased word × state
    before: SparseRows  # context of c × b
    after: SparseRows  # context of b × c
    after_pair: SparseRows  # entry (context of b, a) of `before` × c

    def to_parts(self) -> Parts:
        """Returns the arrays and fields to store."""
        parts = {"prior": self.prior, "context_keys": self.context_keys}
        for name in _TABLES:
            parts |= nest(name, getattr(self, name).to_parts())
        return parts

    @classmethod
    def from_parts(cls, parts: Parts, states: int) -> "Transitions":
        """Reads what `to_parts` gave."""

        def table(name: str, height: int) -> SparseRows:
            return SparseRows.from_parts(within(name, parts), height, states)

        keys = checked(parts["context_keys"], np.uint64, None)
        bigram, contexts = table("bigram", states), table("contexts", len(keys))
        before = table("before", len(contexts.columns))
        return cls(
            checked(parts["prior"], np.float32, states),
            bigram,
            table("trigram", len(bigram.columns)),
            table("class_before", CLASSES * states),
            keys,
            contexts,
            before,
            table("after", len(contexts.columns)),
            table("after_pair", len(before.columns)),
        )


class _Estimator:
    """Estimates the tables that do not depend on a word, and helps with those that do. a, b, c are states in a row."""

    def __init__(self, counts: Counts, states: States, settings: Settings) -> None:
        self.counts, self.size, self.settings = counts, len(states), settings
        self.added = np.arange(settings.first_added_state or self.size, self.size)
        # Each sentence also begins with (boundary, boundary, its first state).
        first = counts.previous == BOUNDARY
        edge = np.full(first.sum(), BOUNDARY)
        a, b = np.append(counts.previous, edge), np.append(counts.state, edge)
        c, weight = np.append(counts.following, counts.state[first]), np.append(counts.weight, counts.weight[first])
        unigram = np.bincount(b, weight, self.size) + 0.01
        self.prior = unigram / unigram.sum()
        # Cells that need an entry though nothing was counted there.
        self.forbidden = np.nonzero(states.forbidden()) if states.is_iob else (edge[:0], edge[:0])
        rows, columns = (np.append(side, BOUNDARY) for side in self.forbidden)
        weight_or_zero = np.append(weight, np.zeros(len(rows)))
        pairs = self.tally(np.append(b, rows), np.append(c, columns), self.size, weight_or_zero)
        self.bigram = witten_bell(pairs, self.prior[pairs.columns], settings.bigram_k, self.added)
        triples = self.tally(pairs.find_all(a, b), c, len(pairs.columns), weight)
        backoff = self.forward(pairs.columns[triples.entry_rows()], triples.columns)
        self.trigram = witten_bell(triples, backoff, settings.trigram_k, self.added)

    def tally(self, rows: np.ndarray, columns: np.ndarray, height: int, weight: np.ndarray | None = None) -> SparseRows:
        seen = SparseRows.tally(rows, columns, self.counts.weight if weight is None else weight, (height, self.size))
        return with_room_for(self.added, seen)

    def forward(self, state: np.ndarray, following: np.ndarray) -> np.ndarray:
        """Returns P(following | state)."""
        return self.prior[following] * np.exp(self.bigram.get_all(state, following))

    def backward(self, state: np.ndarray, previous: np.ndarray) -> np.ndarray:
        """Returns P(previous | state), by Bayes' rule."""
        return self.prior[previous] * np.exp(self.bigram.get_all(previous, state))

    def before(self, classes: list[np.ndarray], context: np.ndarray, contexts: SparseRows) -> tuple[SparseRows, ...]:
        """Estimates what a word's class, and the word itself say of the previous state, and adds the word's counts.

        A word backs off to the mixture of the classes that it was seen in: "The" and "the" are one context.
        """
        counts, views = self.counts, len(classes)
        rows = np.concatenate([word_class * self.size + counts.state for word_class in classes])
        seen = self.tally(rows, np.tile(counts.previous, views), CLASSES * self.size, np.tile(counts.weight, views))
        backoff = self.backward(seen.entry_rows() % self.size, seen.columns)
        by_class = witten_bell(seen, backoff, self.settings.class_before_k, self.added)

        seen = self.tally(context, counts.previous, len(contexts.columns))
        owner = seen.entry_rows()
        state = contexts.columns[owner].astype(np.int64)
        mixture = np.zeros(len(owner))
        for word_class in np.unique(classes[0]).tolist():
            # A count that has no context is number -1, and goes into a first bin that is then dropped.
            in_class = counts.weight * (classes[0] == word_class)
            weight = np.bincount(context + 1, in_class, len(contexts.columns) + 1)[1:]
            share = (weight / contexts.values)[owner]
            has = share > 0
            mixture[has] += share[has] * np.exp(
                by_class.get_all(word_class * self.size + state[has], seen.columns[has])
            )
        return (
            by_class,
            witten_bell(seen, mixture * self.backward(state, seen.columns), self.settings.before_k, self.added),
            seen,
        )


def estimate_transitions(counts: Counts, classes: list[np.ndarray], states: States, settings: Settings) -> Transitions:
    """Estimates every table.

    `classes` gives the class of each row of `counts`: as cased text, and then as caseless text if that is wanted. With
    wb for Witten-Bell smoothing and w for a word:

    bigram     = wb(c(b, ·), P(c))                    trigram = wb(c(a, b, ·), bigram)
    after      = wb(c(w, b, ·), bigram)               before  = wb(c(·, w, c), class_before)
    after_pair = wb(c(w, a, b, ·), after · trigram / bigram)
    """
    estimator = _Estimator(counts, states, settings)
    words, word = commonest_first([lower(text) for text in counts.vocabulary], counts.word, counts.weight)
    contexts = SparseRows.tally(word, counts.state, counts.weight, (len(words), len(states)))
    contexts = contexts.keep(contexts.values >= settings.least_context_count)
    context = contexts.find_all(word, counts.state)
    class_before, before, before_counts = estimator.before(classes, context, contexts)

    # What follows a word in a state.
    seen = estimator.tally(context, counts.following, len(contexts.columns))
    backoff = estimator.forward(contexts.columns[seen.entry_rows()], seen.columns)
    after = witten_bell(seen, backoff, settings.after_k, estimator.added)
    after_probability = backoff * np.exp(after.values)

    # What follows a word in a state, after a given state. Only the common pairs get a row.
    pair = before.find_all(context, counts.previous)
    is_common = np.append(before_counts.values, 0)[pair] >= settings.least_pair_count
    seen = estimator.tally(np.where(is_common, pair, -1), counts.following, len(before.columns))
    owner, a = before.entry_rows()[seen.entry_rows()], before.columns[seen.entry_rows()]
    history = estimator.bigram.find_all(a, contexts.columns[owner])
    backoff = after_probability[after.find_all(owner, seen.columns)]
    backoff = backoff * np.exp(estimator.trigram.get_all(history, seen.columns))
    after_pair = witten_bell(seen, backoff, settings.after_pair_k, estimator.added)

    bigram = stored(estimator.bigram)
    bigram.values[bigram.find_all(*estimator.forbidden)] = -np.inf
    return Transitions(
        to_half(np.log(estimator.prior)),
        bigram,
        stored(estimator.trigram, settings.trigram_power),
        stored(class_before),
        text_keys(words),
        replace(contexts, values=np.zeros_like(contexts.values)),
        stored(before),
        stored(after),
        stored(after_pair),
    )
