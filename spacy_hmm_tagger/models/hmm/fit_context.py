"""Fits context weights to the errors that the HMM makes on text that it has not seen.

With p the HMM's probabilities, P(state) is the softmax of log p(state) / temperature + Σ weights[slot, cluster, state].
"""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...languages import english
from ...learning.hashed import table_size
from ...learning.optimiser import fit_log_linear
from ...tables.keys import number_keys
from ...tagsets import penn
from ...tagsets.states import State, States
from ..base import no_progress
from . import context, lexical
from .counts import Counts
from .held_out import Examples

WORDS_WITH_OWN_CLUSTERS = 400
WORD_COLUMNS = 250
_LEAST_WORDS_A_SLOT = 2  # a lexical feature of fewer words gets no weights
_CANDIDATES_A_BATCH = 40_000
_TABLE_ROOM = 24  # each cluster has weights for a few states, and few of those should collide


class Fit(NamedTuple):
    """Says how strongly the weights are fitted."""

    l2: float
    temperature: float
    # Each word's weights are fitted with its neighbours held still, and in the lattice they all move at once.
    damping: float = 1
    iterations: int = 40


def _roles(state: State, word: str, is_penn: bool) -> int:
    tag = state.tag if is_penn else ""
    if is_penn:
        is_verb = tag.startswith("VB") or tag in ("MD", "TO")
        is_clause_edge = state.upos == "SCONJ" or tag.startswith("W") or tag in (":", ",", ".", "``")
    else:
        is_verb, is_clause_edge = state.upos in ("VERB", "AUX"), state.upos in ("SCONJ", "PUNCT")
    roles = {
        context.VERB: is_verb,
        context.CLAUSE_EDGE: is_clause_edge,
        context.QUESTION_MARK: word == "?",
        context.FINITE_VERB: tag in ("VBD", "VBP", "VBZ", "MD"),
        context.BARE_VERB: tag == "VB",
        context.AUXILIARY: tag == "MD" or word in english.FORMS_OF_DO,
        context.FULL_STOP: word in (".", "?", "!"),
    }
    return sum(role for role, has_it in roles.items() if has_it)


def roles_of(words: list[str], counts: Counts, states: States) -> np.ndarray:
    """Returns the roles of each state, and then of each word, which has those of its commonest state."""
    vocabulary, table = counts.lowered().by_word(len(states))
    is_penn = sum(map(penn.covers, states.tags)) > 0.9 * (len(states) - 1)
    readings = [(state, "") for state in states.items]
    readings += [(states.items[table.dense(vocabulary.index(word)).argmax()], word) for word in words]
    return np.array([_roles(state, word, is_penn) for state, word in readings], np.uint8)


def blank_weights(counts: Counts, states: States) -> context.ContextWeights:
    """Chooses the clusters and their roles, and leaves every weight zero."""
    words = counts.lowered().vocabulary[:WORDS_WITH_OWN_CLUSTERS]
    roles = roles_of(words, counts, states)
    columns = np.tile(np.arange(len(states), dtype=np.uint16), (len(roles), 1))
    weights = np.full((context.SLOTS, len(roles), len(states)), 128, np.uint8)
    return context.ContextWeights(words, roles, columns, weights, weights[:2])


def _columns(
    blank: context.ContextWeights, own_clusters: np.ndarray, states: np.ndarray, errors: np.ndarray
) -> np.ndarray:
    """Gives a column of its own to each of the (common word, state) pairs that the HMM errs on most."""
    by_pair = np.zeros(blank.columns.shape)
    np.add.at(by_pair, (own_clusters, states), errors * (own_clusters >= blank.state_clusters))
    columns = blank.columns.copy()
    worst_first = np.argsort(-by_pair, axis=None, kind="stable")
    worst = np.sort(worst_first[: min(WORD_COLUMNS, np.count_nonzero(by_pair))])
    columns.flat[worst] = blank.state_clusters + np.arange(len(worst))
    return columns


class _Batch(NamedTuple):
    """Holds some of the examples, whose candidates are scored together."""

    design: csr_array  # candidate × weight: 1 where the weight counts towards the candidate's score
    owners: np.ndarray  # each candidate's word, counted from the batch's first
    start_scores: np.ndarray  # each candidate's score with no weights


class _Layout:
    """Says where each weight is in one long vector, which has the context weights and then the lexical table."""

    def __init__(self, examples: Examples, columns: np.ndarray, slots: int) -> None:
        self._examples, self._columns = examples, columns
        self.context_shape = slots, len(columns), int(columns.max()) + 1
        self.context_size = math.prod(self.context_shape)
        distinct, numbers = number_keys(examples.lexical_slots.ravel().astype(np.uint64))
        is_common = np.bincount(numbers, minlength=len(distinct)) >= _LEAST_WORDS_A_SLOT
        self._has_weights = is_common[numbers].reshape(examples.lexical_slots.shape)
        self.lexical_size = table_size(_TABLE_ROOM * int(is_common.sum())) if len(distinct) else 0

    def places(self, candidates: slice) -> tuple[np.ndarray, np.ndarray]:
        """Returns the places of some candidates' weights in a row, and where each candidate's begin."""
        examples = self._examples
        words, states = examples.owners[candidates], examples.states[candidates]
        rows = examples.cells[words] * self.context_shape[-1]
        # A candidate has its state's weights, and also those of its word's own column if it has one.
        own_columns = self._columns[examples.own_clusters[words], states]
        places = [rows + states[:, None], rows + own_columns[:, None]]
        counts = [np.ones(rows.shape, bool), np.broadcast_to((own_columns != states)[:, None], rows.shape)]
        if self.lexical_size:
            in_table = lexical.weight_places(examples.lexical_slots[words], states, self.lexical_size)
            places.append(in_table.astype(np.int32) + self.context_size)
            counts.append(self._has_weights[words])
        does_count = np.hstack(counts)
        starts = np.append(0, np.cumsum(does_count.sum(axis=1))).astype(np.int32)
        return np.hstack(places)[does_count].astype(np.int32), starts


def _batch_ranges(owners: np.ndarray) -> list[slice]:
    """Cuts the candidates into an even number of ranges, for two threads, and never inside a word."""
    count = 2 * math.ceil(len(owners) / (2 * _CANDIDATES_A_BATCH))
    first_words = owners[np.arange(count) * len(owners) // max(count, 1)]
    starts = np.unique(np.searchsorted(owners, first_words)).tolist()
    return [slice(start, stop) for start, stop in pairwise([*starts, len(owners)])]


def _add_expectation(batch: _Batch, weights: np.ndarray, gradient: np.ndarray) -> float:
    odds = np.exp(batch.start_scores + batch.design @ weights)
    normalisers = np.bincount(batch.owners, odds)
    gradient += batch.design.T @ (odds / normalisers[batch.owners])
    return float(np.log(normalisers).sum())


def _fitted(layout: _Layout, examples: Examples, fit: Fit) -> np.ndarray:
    """Returns the whole vector of weights."""
    weights, ranges = np.zeros(layout.context_size + layout.lexical_size), _batch_ranges(examples.owners)
    if not ranges:
        return weights
    places_by_range = list(map(layout.places, ranges))
    # Most weights meet no example. They stay zero, and the optimiser never sees them.
    is_used = np.zeros(len(weights), bool)
    for places, _ in places_by_range:
        is_used[places] = True
    used_numbers, used_count = np.cumsum(is_used, dtype=np.int32) - 1, int(is_used.sum())
    # The designs share one array of ones, which would otherwise be most of their memory.
    ones = np.ones(max(len(places) for places, _ in places_by_range))
    batches, observed = [], np.zeros(used_count)
    for candidates, (places, starts) in zip(ranges, places_by_range, strict=True):
        places[:] = used_numbers[places]
        design = csr_array((ones[: len(places)], places, starts), (len(starts) - 1, used_count))
        observed += design.T @ examples.is_right[candidates].astype(float)
        owners = examples.owners[candidates]
        batches.append(_Batch(design, owners - owners[0], examples.log_probabilities[candidates] / fit.temperature))
    weights[is_used] = fit_log_linear(
        _add_expectation, batches, observed, l2=fit.l2, iterations=fit.iterations, advance=no_progress
    )
    return fit.damping * fit.temperature * weights


def fit_weights(examples: Examples, columns: np.ndarray, slots: int, fit: Fit) -> tuple[np.ndarray, np.ndarray | None]:
    """Returns the weights as `ContextWeights` holds them, and the lexical ones if the examples have slots for those."""
    layout, state_count = _Layout(examples, columns, slots), columns.shape[1]
    context_weights, lexical_weights = np.split(_fitted(layout, examples, fit), [layout.context_size])
    context_weights = context_weights.reshape(layout.context_shape)
    # A word's own column holds the sum of its state's weights and its own.
    states_of_own_columns = np.nonzero(columns >= state_count)[1]
    context_weights[..., state_count:] += context_weights[..., states_of_own_columns]
    as_bytes = (np.clip(np.round(context_weights / context.UNIT), -128, 127) + 128).astype(np.uint8)
    if not layout.lexical_size:
        return as_bytes, None
    return as_bytes, np.clip(np.round(lexical_weights / lexical.UNIT), -127, 127).astype(np.int8)


def fit_context(blank: context.ContextWeights, folds: list[Examples], fit: Fit) -> context.ContextWeights:
    """Fits the columns and the weights to held-out examples. The pruning table stays blank."""
    examples = Examples.joined(folds)
    errors = np.abs(examples.is_right - np.exp(examples.log_probabilities))
    columns = _columns(blank, examples.own_clusters[examples.owners], examples.states, errors)
    weights, lexical_table = fit_weights(examples, columns, context.SLOTS, fit)
    pruning = np.full_like(weights[:2], 128)
    return replace(blank, columns=columns, weights=weights, pruning=pruning, lexical=lexical_table)
