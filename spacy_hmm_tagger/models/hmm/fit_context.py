"""Fits context weights to the errors that the HMM makes on text that it has not seen.

With p the HMM's probabilities, P(state) is the softmax of log p(state) / temperature + Σ weights[slot, feature, state].
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...learning.optimiser import minimise
from ...tagsets import penn
from ...tagsets.states import State, States
from ..base import Query, no_progress
from . import context
from .casing import LIKELY_END
from .counts import Counts
from .model import HMM

# Normalised words, and the right state of each or MISSING.
HeldOut = tuple[list[str], list[int]]
FEATURE_WORDS = 400
WORD_COLUMNS = 250
_ITERATIONS = 40
_TEMPERATURE = 1.4
# Each word's weights are fitted with its neighbours held still, and in the lattice they all move at once.
DAMPING = 0.8
_SETTLED = 0.9995  # a word that the HMM is surer of has nothing to teach
_LEAST_PROBABILITY = 1e-4


class Examples(NamedTuple):
    """The words on which the HMM was in doubt. Their candidates stand in one row."""

    cells: np.ndarray  # word × term: slot · features + feature
    own_features: np.ndarray  # for each word
    owners: np.ndarray  # each candidate's word
    states: np.ndarray
    log_probabilities: np.ndarray
    is_right: np.ndarray


def _roles(state: State, word: str, is_penn: bool) -> int:
    tag = state.tag if is_penn else ""
    roles = {
        context.VERB: tag.startswith("VB") or tag in ("MD", "TO") if is_penn else state.upos in ("VERB", "AUX"),
        context.CLAUSE_EDGE: state.upos == "SCONJ"
        or (tag.startswith("W") or tag in (":", ",", ".", "``") if is_penn else state.upos == "PUNCT"),
        context.QUESTION_MARK: word == "?",
        context.FINITE_VERB: tag in ("VBD", "VBP", "VBZ", "MD"),
        context.BARE_VERB: tag == "VB",
        context.AUXILIARY: tag == "MD" or word in ("do", "does", "did"),
        context.FULL_STOP: word in (".", "?", "!"),
    }
    return sum(role for role, has_it in roles.items() if has_it)


def roles_of(words: list[str], counts: Counts, states: States) -> np.ndarray:
    """Those of each state, and then of each word, by its commonest state."""
    vocabulary, table = counts.lowered().by_word(len(states))
    is_penn = sum(map(penn.covers, states.tags)) > 0.9 * (len(states) - 1)
    readings = [(state, "") for state in states.items]
    readings += [(states.items[table.dense(vocabulary.index(word)).argmax()], word) for word in words]
    return np.array([_roles(state, word, is_penn) for state, word in readings], np.uint8)


def blank_weights(counts: Counts, states: States) -> context.ContextWeights:
    """The commonest words and their roles, with every weight zero."""
    words = counts.lowered().vocabulary[:FEATURE_WORDS]
    roles = roles_of(words, counts, states)
    columns = np.tile(np.arange(len(states), dtype=np.uint16), (len(roles), 1))
    weights = np.full((context.SLOTS, len(roles), len(states)), 128, np.uint8)
    return context.ContextWeights(words, roles, columns, weights, weights[:2])


def held_out_examples(model: HMM, sentences: Iterable[HeldOut]) -> Examples:
    """`model` has blank context features and no caseless tables, and has not seen the sentences."""
    table, emissions = model.tables.context, model.tables.cased
    assert table is not None and emissions.features is not None
    rows = {word: row for row, word in enumerate(model.counts().vocabulary)}
    shown, ends_segment = emissions.features.tolist(), (emissions.closing > LIKELY_END).tolist()
    cells, own_features, sizes, states, probabilities, gold = [], [], [], [], [], []
    for words, right in sentences:
        lattice = model.lattice(Query(words, {}))
        segment: list[int] = []
        for position, word in enumerate(words):
            candidates, row = lattice.candidates(position), rows.get(word)
            if row is None:
                # The lattice's emissions are relative to each state's prior.
                scores = lattice.emissions(position) + model.tables.transitions.prior[candidates]
                segment.append(candidates[scores.argmax()])
            else:
                segment.append(shown[row])
            sizes.append(len(candidates))
            states += candidates
            if position == len(words) - 1 or (row is not None and ends_segment[row]):
                cells += [
                    slot * len(table.roles) + feature for pairs in table.slots(segment) for slot, feature in pairs
                ]
                own_features += segment
                segment = []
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
        (np.cumsum(is_useful) - 1)[owners[kept]],
        np.array(states, np.int32)[kept],
        np.log(probability[kept]),
        is_right[kept],
    )


def _columns(
    blank: context.ContextWeights, own_features: np.ndarray, states: np.ndarray, errors: np.ndarray
) -> np.ndarray:
    """Gives a column of its own to each of the (common word, state) pairs that the HMM errs on most."""
    by_pair = np.zeros(blank.columns.shape)
    np.add.at(by_pair, (own_features, states), errors * (own_features >= blank.state_features))
    columns = blank.columns.copy()
    worst = np.sort(np.argsort(-by_pair, axis=None, kind="stable")[: min(WORD_COLUMNS, np.count_nonzero(by_pair))])
    columns.flat[worst] = blank.state_features + np.arange(len(worst))
    return columns


def fit_weights(examples: Examples, columns: np.ndarray, slots: int, *, l2: float, temperature: float) -> np.ndarray:
    """Slot × context feature × column. A word's own column holds the sum of its state's weights and its own."""
    cells, own_features, owners, states, log_probabilities, is_right = examples
    feature_count, state_features = columns.shape
    own_columns, width = columns[own_features[owners], states], int(columns.max()) + 1

    def indicators(chosen: np.ndarray, is_used: np.ndarray) -> csr_array:
        """Candidate × weight."""
        places = cells[owners[is_used]] * width + chosen[is_used, None]
        starts = np.append(0, np.cumsum(is_used)) * places.shape[1]
        return csr_array((np.ones(places.size), places.ravel(), starts), (len(owners), slots * feature_count * width))

    design = indicators(states, np.ones(len(states), bool)) + indicators(own_columns, own_columns != states)
    # Most weights meet no example, and stay zero.
    used, places = np.unique(design.indices, return_inverse=True)
    design = csr_array((design.data, places, design.indptr), (len(owners), len(used)))
    observed = design.T @ is_right.astype(float)

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        odds = np.exp(log_probabilities / temperature + design @ weights)
        totals = np.bincount(owners, odds)
        return float(np.log(totals).sum() - observed @ weights), design.T @ (odds / totals[owners]) - observed

    weights = np.zeros((slots, feature_count, width))
    if len(used):
        weights.flat[used] = minimise(loss, observed, l2=l2, iterations=_ITERATIONS, advance=no_progress)
    weights[..., state_features:] += weights[..., np.nonzero(columns >= state_features)[1]]
    return temperature * weights


def as_bytes(weights: np.ndarray) -> np.ndarray:
    """The weights as `ContextWeights` holds them."""
    units: np.ndarray = np.clip(np.round(weights / context.UNIT), -128, 127) + 128
    return units.astype(np.uint8)


def fit_context(blank: context.ContextWeights, folds: list[Examples], *, l2: float = 7.0) -> context.ContextWeights:
    """The context features with their columns and weights. Their pruning table is still blank."""
    first_words = np.cumsum([0, *(len(fold.cells) for fold in folds)])
    owners = np.concatenate([fold.owners + first for fold, first in zip(folds, first_words, strict=False)])
    examples = Examples(*map(np.concatenate, zip(*folds, strict=True)))._replace(owners=owners)
    errors = np.abs(examples.is_right - np.exp(examples.log_probabilities))
    columns = _columns(blank, examples.own_features[owners], examples.states, errors)
    weights = as_bytes(DAMPING * fit_weights(examples, columns, context.SLOTS, l2=l2, temperature=_TEMPERATURE))
    return replace(blank, columns=columns, weights=weights, pruning=np.full_like(weights[:2], 128))
