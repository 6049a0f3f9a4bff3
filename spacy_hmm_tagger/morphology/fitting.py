"""Trains a `MorphClassifier`."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..features.dictionary import Dictionary
from ..features.weights import Weights
from ..learning.design import Design, Examples
from ..learning.optimiser import fit_log_linear, slices, softmax
from ..tables.keys import text_keys
from ..tables.records import named
from ..tables.rows import SparseRows
from ..tagsets.states import States
from ..text.case import lower
from .classifier import MorphClassifier, sentence_places
from .priors import BREADTHS, FeatureSet, LabelCounts, Priors, estimate_priors

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_FOLDS = 4
_SENTENCES_A_BLOCK = 10
# The priors use the whole corpus. The weights gain little from more than this, and would take much memory.
MOST_TOKENS = 160_000
_LEAST_FOR_A_COMMON_WORD = 10  # occurrences in one state


class _FitSettings(NamedTuple):
    l2: float
    iterations: int
    least_occurrences: int  # of a feature that gets weights
    dense_from: float  # the occurrences of one that also gets weights against the values that it was never seen with
    least_weight: float


_FITS = {
    "basic": _FitSettings(l2=5, iterations=14, least_occurrences=3, dense_from=np.inf, least_weight=0.02),
    "wide": _FitSettings(l2=2, iterations=30, least_occurrences=2, dense_from=4, least_weight=0.05),
}
_EASY_BELOW = 0.2  # An example is easy if its priors give less than this share to its wrong choices.


class Corpus(NamedTuple):
    """Holds labelled text, with an item for each token. A state or label of -1 is missing."""

    vocabulary: Sequence[str]  # normalised
    words: np.ndarray
    states: np.ndarray
    labels: np.ndarray
    starts: np.ndarray  # of the sentences, and the end of the last
    is_lexical: np.ndarray | None = None  # as in `LabelCounts`
    most_tokens: int = MOST_TOKENS  # that the weights are fitted to

    def run_of(self, tokens: np.ndarray) -> tuple[list[str], np.ndarray, np.ndarray]:
        """Returns some tokens as a classifier takes them: their words, their states, and which end a sentence."""
        states = np.maximum(self.states[tokens], 0).astype(np.int32)
        return named(self.words[tokens], self.vocabulary), states, np.isin(tokens + 1, self.starts)

    def label_counts(self, weight: float = 1) -> LabelCounts:
        """Returns a row for each token that has both a state and a label."""
        forms = [lower(word) for word in self.vocabulary]
        numbers = {form: number for number, form in enumerate(dict.fromkeys(forms))}
        words, weights = np.array([numbers[form] for form in forms])[self.words], np.full(len(self.words), weight)
        everything = LabelCounts(list(numbers), words, self.states, self.labels, weights, self.is_lexical)
        return everything.subset((self.states > 0) & (self.labels >= 0))


def label_values(labels: Sequence[str], split: Callable[[str], Iterable[str]]) -> SparseRows:
    """Returns a table of label × value.

    Values are numbered as they come, so labels can be added without changing the numbers.
    """
    numbers: dict[str, int] = {}
    pairs = [
        (row, numbers.setdefault(value, len(numbers)))
        for row, label in enumerate(labels)
        for value in dict.fromkeys(split(label))
    ]
    rows, columns = np.array(pairs, np.int64).reshape(-1, 2).T
    return SparseRows.tally(rows, columns, np.ones(len(rows)), (len(labels), max(len(numbers), 1)))


def _no_weights(values: int) -> Weights:
    nothing = np.zeros(0, np.int64)
    return Weights(np.zeros(0, np.uint64), SparseRows.build(nothing, nothing, nothing, (0, values)))


def _reference_examples(
    classifier: MorphClassifier, words: Sequence[str], states: np.ndarray, ends: np.ndarray, gold: np.ndarray
) -> tuple[list[int], list[int], Examples]:
    used, rows, features = [], [], []
    for places in sentence_places(words, ends):
        items, labels = [classifier.item(words[place], int(states[place])) for place in places], gold[places].tolist()
        for position, item in enumerate(items):
            choices = classifier.priors.choices.entries(item.row)[0].tolist()
            if len(choices) > 1 and labels[position] in choices:
                used.append(places[position])
                rows.append(item.row)
                features.append(classifier.features(items, labels, position))
    return used, rows, Examples.of(features)


class _Problem(NamedTuple):
    """Holds the words that have several choices, the right one among them."""

    examples: Examples
    choices: np.ndarray  # example × choice: a label
    priors: np.ndarray  # example × choice; -inf where there are fewer
    gold: np.ndarray
    counts: np.ndarray  # how many words each example stands for

    def thinned(self) -> "_Problem":
        """Keeps only a sample of the easy examples. One that is kept with a chance of a tenth counts ten times."""
        odds = np.exp(self.priors, dtype=float)
        wrong_shares = (odds * (self.choices != self.gold[:, None])).sum(axis=1) / odds.sum(axis=1)
        chances = np.minimum(wrong_shares / _EASY_BELOW, 1)
        # An example is kept wherever the running sum of the chances passes a whole number, so nothing is random.
        is_kept = np.diff(np.floor(np.cumsum(chances)), prepend=0) > 0
        columns = (column[is_kept] for column in (self.choices, self.priors, self.gold, 1 / chances))
        return _Problem(self.examples.subset(is_kept), *columns)


def _problem(classifier: MorphClassifier, corpus: Corpus, tokens: np.ndarray) -> _Problem:
    words, states, ends = corpus.run_of(tokens)
    gold = corpus.labels[tokens].astype(np.int32)
    if classifier.compiled:
        places, rows, arrays = classifier.compiled.examples(words, states, ends, gold)
        examples = Examples(*arrays)
    else:
        places, rows, examples = _reference_examples(classifier, words, states, ends, gold)
    table, row = classifier.priors.choices, np.array(rows, np.int64)
    entries = table.starts[row, None] + np.arange(BREADTHS[classifier.feature_set].choices)
    is_there = entries < table.starts[row + 1, None]
    entries = np.where(is_there, entries, 0)
    priors = np.where(is_there, table.values[entries], -np.inf)
    return _Problem(examples, table.columns[entries], priors, gold[places], np.ones(len(places)))


def _held_out_problem(untrained: MorphClassifier, corpus: Corpus, fallback: np.ndarray) -> _Problem:
    """Gathers the examples.

    Each fold is described by priors from the others, so that its words are as often unseen as a new text's are.
    """
    block = np.repeat(np.arange(len(corpus.starts) - 1) // _SENTENCES_A_BLOCK, np.diff(corpus.starts))
    # A round is a block of each fold, and in a large corpus only every nth round is used.
    every_nth = math.ceil(len(block) / corpus.most_tokens)
    is_sampled = (block // _FOLDS) % every_nth == 0
    # The wide set leaves nearly every word open, and most of those are easy. Only a small corpus needs them all.
    is_thinned = every_nth > 1 and untrained.is_wide
    parts = []
    for fold in range(_FOLDS):
        is_held_out = block % _FOLDS == fold
        others = corpus._replace(labels=np.where(is_held_out, -1, corpus.labels)).label_counts()
        classifier = replace(
            untrained, priors=estimate_priors(others, fallback, untrained.label_values, untrained.feature_set)
        )
        parts.append(_problem(classifier, corpus, np.flatnonzero(is_held_out & is_sampled)))
        if is_thinned:
            parts[-1] = parts[-1].thinned()
    examples, *columns = zip(*parts, strict=True)
    return _Problem(Examples.joined(examples), *map(np.concatenate, columns))


def _deciding_values(problem: _Problem, by_label: "csr_array") -> "csr_array":
    """Returns a table of example × value, with 1 where some of the example's choices have the value and some do not."""
    from scipy.sparse import csr_array

    is_there = problem.priors > -np.inf
    sizes = is_there.sum(axis=1)
    choices = np.ones(sizes.sum()), problem.choices[is_there], np.append(0, np.cumsum(sizes))
    holder_counts = csr_array(choices, (len(sizes), by_label.shape[0])) @ by_label
    holder_counts.data = (holder_counts.data < np.repeat(sizes, np.diff(holder_counts.indptr))).astype(float)
    holder_counts.eliminate_zeros()
    return holder_counts


def _fit_weights(
    problem: _Problem, values: SparseRows, settings: _FitSettings, advance: Callable[[float], None]
) -> Weights:
    """Minimises −Σ log P(gold | choices) + l2 · |weights|² / 2, where P is the softmax of the choices' scores."""
    from scipy.sparse import csr_array

    by_label = csr_array((values.values, values.columns, values.starts), shape=(len(values), values.width))
    count, gold = len(problem.gold), by_label[problem.gold].tocoo()
    design = Design(
        problem.examples,
        SparseRows.tally(gold.row, gold.col, problem.counts[gold.row], (count, values.width)),
        dense_from=settings.dense_from,
        deciding=_deciding_values(problem, by_label) if settings.dense_from < np.inf else None,
    )
    observed = design.pairs.values.astype(np.float64)
    # For each slice of the examples, a matrix from its scores for values to its scores for choices.
    batches, most_choices = [], problem.choices.shape[1]
    for start, stop in slices(count, values.width):
        slots = np.flatnonzero(problem.priors[start:stop] > -np.inf)
        held = by_label[problem.choices[start:stop].ravel()[slots]].tocoo()
        cells = (slots[held.row], slots[held.row] // most_choices * values.width + held.col)
        shape = ((stop - start) * most_choices, (stop - start) * values.width)
        batches.append((start, stop, csr_array((held.data, cells), shape)))

    def add_expectation(batch: tuple[int, int, "csr_array"], weights: np.ndarray, gradient: np.ndarray) -> float:
        start, stop, to_choices = batch
        scores = (to_choices @ design.scores(weights, start, stop).ravel()).reshape(-1, most_choices)
        scores += problem.priors[start:stop]
        log_normalisers = float((problem.counts[start:stop] * softmax(scores)).sum())
        scores *= problem.counts[start:stop, None]
        design.add_gradient(gradient, (to_choices.T @ scores.ravel()).reshape(-1, values.width), start)
        return log_normalisers

    weights = fit_log_linear(
        add_expectation, batches, observed, l2=settings.l2, iterations=settings.iterations, advance=advance
    )
    return design.finish(weights, settings.least_weight)


def fit_classifier(
    corpus: Corpus,
    states: States,
    values: SparseRows,
    fallback: np.ndarray,
    advance: Callable[[float], None],
    dictionary: Dictionary | None = None,
    feature_set: FeatureSet = "basic",
) -> MorphClassifier:
    """Estimates the priors, and fits the weights.

    `values` is from `label_values`, and `fallback` gives a label for each state that the corpus lacks.
    """
    priors: Priors = estimate_priors(corpus.label_counts(), fallback, values, feature_set)
    untrained = MorphClassifier(states, values, priors, _no_weights(values.width), dictionary, feature_set)
    if priors.is_settled.all():
        return untrained
    settings = _FITS[feature_set]
    problem = _held_out_problem(untrained, corpus, fallback)
    problem = problem._replace(examples=problem.examples.without_rare_features(settings.least_occurrences))
    if not len(problem.gold) or not len(values.columns):
        return untrained
    return replace(untrained, weights=_fit_weights(problem, values, settings, advance))


def without_idle_choices(classifier: MorphClassifier, corpus: Corpus) -> MorphClassifier:
    """Takes from each common word the labels that the classifier never gives it in the whole corpus.

    A word that is left with one needs no features, which spares French a third of the work.
    """
    words, states, ends = corpus.run_of(np.arange(len(corpus.words)))
    chosen = (classifier.compiled or classifier).choose(words, states, ends)
    priors, word_keys = classifier.priors, text_keys(map(lower, corpus.vocabulary))
    rows = priors.word_rows(word_keys[corpus.words], states)
    rows, chosen = rows[rows >= 0], chosen[rows >= 0]
    is_kept = np.bincount(rows, minlength=len(priors.keys))[priors.choices.entry_rows()] < _LEAST_FOR_A_COMMON_WORD
    is_kept[priors.choices.find_all(rows, chosen)] = True
    return replace(classifier, priors=replace(priors, choices=priors.choices.keep(is_kept)))


def with_new_priors(
    old: MorphClassifier, seen: LabelCounts, states: States, values: SparseRows, fallback: np.ndarray
) -> MorphClassifier:
    """Estimates the priors again after further training, which may add states, labels and values.

    The weights stay as they are.
    """
    weights = replace(old.weights, rows=replace(old.weights.rows, width=values.width))
    return MorphClassifier(
        states,
        values,
        estimate_priors(seen, fallback, values, old.feature_set),
        weights,
        old.dictionary,
        old.feature_set,
    )
