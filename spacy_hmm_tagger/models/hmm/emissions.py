"""What the HMM knows of each word on its own: its candidate states, its class, and how it sits in a sentence."""

from dataclasses import dataclass, replace

import numpy as np

from ...features.dictionary import ALSO_A_VERB, CLOSED_CLASSES, VERB_FORM, Dictionary
from ...features.known_words import KnownWords
from ...lattice import BOUNDARY
from ...learning.optimiser import slices
from ...storage.modelfile import Parts, as_stored, check_indices, checked, nest, within
from ...tables.keys import text_keys
from ...tables.rows import SparseRows, to_half
from ...tagsets.states import States
from ...text.case import all_lower, case_class
from ..base import Progress
from .context import ContextWeights
from .counts import Counts
from .guesser import Guesser, fit_guesser
from .settings import Settings
from .transitions import CLASSES

RARE, CASELESS = 4, 8  # added to a case class
MAX_CANDIDATES = 12
_EDGE_STRENGTH = 3
_CLOSED_CLASS_GUESS = 0.15  # what is left of the guess for a word that is only of closed classes
_LEAST_COUNT, _MOST_COUNT = 2.0**-24, 60_000


@dataclass(frozen=True, eq=False, repr=False)
class Emissions:
    """Holds what the HMM knows of each word by itself. Its rows are those of the guesser's known words."""

    guesser: Guesser
    candidates: SparseRows  # log P(state | word)
    classes: np.ndarray
    context_rows: np.ndarray  # the lower-cased word's row in the transitions' contexts
    # log P(sentence ends | word) and log P(word opens one) / P(any does), for each word and then each class.
    closing: np.ndarray
    opening: np.ndarray
    clusters: np.ndarray | None = None  # each word's cluster, if the model has context weights

    def to_parts(self) -> Parts:
        """Returns the arrays and fields to store."""
        edges = {"closing": self.closing.astype(np.float16), "opening": self.opening.astype(np.float16)}
        tables = nest("guesser", self.guesser.to_parts()) | nest("candidates", self.candidates.to_parts())
        clusters = {} if self.clusters is None else {"cues": self.clusters}
        return {"classes": self.classes, "context_rows": self.context_rows, **edges, **clusters, **tables}

    @classmethod
    def from_parts(
        cls,
        parts: Parts,
        states: int,
        context_words: int,
        context: ContextWeights | None,
        dictionary: Dictionary | None = None,
    ) -> "Emissions":
        """Reads what `to_parts` gave."""
        guesser = Guesser.from_parts(within("guesser", parts), states, dictionary)
        words = len(guesser.known_words.keys)
        candidates = SparseRows.from_parts(within("candidates", parts), words, states)
        check_indices(np.diff(candidates.starts), 1, MAX_CANDIDATES + 1)
        check_indices(candidates.columns, 1, states)
        return cls(
            guesser,
            candidates,
            check_indices(checked(parts["classes"], np.uint8, words), 0, CLASSES),
            check_indices(checked(parts["context_rows"], np.int32, words), 0, context_words),
            as_stored(parts["closing"], np.float32, words + CLASSES),
            as_stored(parts["opening"], np.float32, words + CLASSES),
            check_indices(checked(parts["cues"], np.uint16, words), 0, len(context.roles)) if context else None,
        )


def word_classes(counts: Counts, is_caseless: bool, settings: Settings) -> np.ndarray:
    """Returns the class of each word of the vocabulary."""
    is_rare = np.bincount(counts.word, counts.weight) <= settings.rare_count
    cases = np.fromiter(map(case_class, counts.vocabulary), np.int64)
    return cases + RARE * is_rare + CASELESS * is_caseless


def _candidates(words: list[str], guesser: Guesser, settings: Settings) -> SparseRows:
    """Returns P(state | word) = (c(word, state) + α · g(state | word)) / (c(word) + α), for the likeliest states."""
    counts = guesser.known_words.counts
    dictionary = guesser.known_words.dictionary
    labels = np.fromiter(map(dictionary.label, words), np.int64) if dictionary else np.zeros(len(words), np.int64)
    guess_counts = settings.guess_count * np.where(np.isin(labels, CLOSED_CLASSES), _CLOSED_CLASS_GUESS, 1)
    verb_counts = settings.verb_count * np.isin(labels, (VERB_FORM, ALSO_A_VERB)) * (settings.verb_state != BOUNDARY)
    owners, totals = counts.entry_rows(), counts.row_sums() + guess_counts + verb_counts
    widening = np.clip(np.log(counts.row_sums()), 0, max(settings.widest_beam - settings.known_beam, 0))
    least_ratios, batches = np.exp(-settings.known_beam - widening), []
    for start, stop in slices(len(words), counts.width):
        mass = guess_counts[start:stop, None] * guesser.probabilities(words[start:stop])
        mass[:, settings.verb_state] += verb_counts[start:stop]
        seen = slice(counts.starts[start], counts.starts[stop])
        mass[owners[seen] - start, counts.columns[seen]] += counts.values[seen]
        kept = mass >= mass.max(axis=1, keepdims=True) * least_ratios[start:stop, None]
        for row in np.flatnonzero(kept.sum(axis=1) > MAX_CANDIDATES):
            kept[row, np.argsort(-mass[row], kind="stable")[MAX_CANDIDATES:]] = False
        rows, columns = np.nonzero(kept)
        batches.append((rows + start, columns, to_half(np.log(mass[kept] / totals[rows + start]))))
    rows, columns, values = map(np.concatenate, zip(*batches, strict=True))
    return SparseRows.build(rows, columns, values, (len(words), counts.width))


def _edge_shares(counts: Counts, classes: np.ndarray, neighbour: np.ndarray) -> tuple[np.ndarray, float]:
    """Returns log P(the neighbour is the boundary) for each word and then each class, and the same for any word."""
    at_edge = counts.weight * (neighbour == BOUNDARY)
    overall = (at_edge.sum() + 1) / (counts.weight.sum() + 1)

    def smoothed(groups: np.ndarray, size: int, backoff: np.ndarray | float) -> np.ndarray:
        hits, total = np.bincount(groups, at_edge, size), np.bincount(groups, counts.weight, size)
        return (hits + _EDGE_STRENGTH * backoff) / (total + _EDGE_STRENGTH)

    by_class = smoothed(classes[counts.word], CLASSES, overall)
    return np.log(np.append(smoothed(counts.word, len(classes), by_class[classes]), by_class)), np.log(overall)


def likeliest_states(emissions: Emissions) -> list[int]:
    """Returns the likeliest state of each known word."""
    table = emissions.candidates
    states: list[int] = table.columns[np.lexsort((-table.values, table.entry_rows()))[table.starts[:-1]]].tolist()
    return states


def with_context(emissions: Emissions, words: list[str], context: ContextWeights) -> Emissions:
    """Adds the cluster of each known word to the emissions."""
    return replace(emissions, clusters=context.of_words(words, likeliest_states(emissions)))


def _as_halves(counts: SparseRows) -> SparseRows:
    """Returns the counts as 16-bit floats.

    A word that is too common for those keeps only the ratios between its states.
    """
    scale = np.minimum(1, _MOST_COUNT / counts.row_sums())[counts.entry_rows()]
    return replace(counts, values=to_half(np.maximum(counts.values * scale, _LEAST_COUNT)))


def estimate_emissions(
    counts: Counts,
    classes: np.ndarray,
    context_keys: np.ndarray,
    states: States,
    settings: Settings,
    advance: Progress,
    dictionary: Dictionary | None = None,
    fitted: Guesser | None = None,
) -> Emissions:
    """Fits the guesser, unless a `fitted` one is to be kept, and estimates each known word's candidates.

    `classes` gives each word's class, and `context_keys` are those of the transitions.
    """
    words = counts.vocabulary
    by_state = _as_halves(counts.by_word(len(states))[1])
    if fitted:
        guesser = replace(fitted, known_words=replace(fitted.known_words, keys=text_keys(words), counts=by_state))
    else:
        guesser = fit_guesser(words, KnownWords.build(words, by_state, dictionary), states, settings, advance)
    order = np.argsort(context_keys)
    context_rows = order[np.searchsorted(context_keys[order], text_keys(all_lower(words)))]
    closing, _ = _edge_shares(counts, classes, counts.following)
    opening, any_opening = _edge_shares(counts, classes, counts.previous)
    return Emissions(
        guesser,
        _candidates(words, guesser, settings),
        classes.astype(np.uint8),
        context_rows.astype(np.int32),
        to_half(closing),
        to_half(opening - any_opening),
    )
