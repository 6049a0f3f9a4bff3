"""Fits context weights to the errors that the HMM makes on text that it has not seen.

With p the HMM's probabilities, P(state) is the softmax of log p(state) / temperature + Σ weights[slot, feature, state].
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack

from ...learning.hashed import table_size
from ...learning.optimiser import minimise
from ...tagsets import penn
from ...tagsets.states import State, States
from ..base import no_progress
from . import context, lexical
from .counts import Counts
from .held_out import Examples

FEATURE_WORDS = 400
WORD_COLUMNS = 250
_ITERATIONS = 40
_LEAST_WORDS_A_SLOT = 2  # a lexical feature of fewer words gets no weights
_TABLE_ROOM = 24  # each feature has weights for a few states, and few of those should collide


class Fit(NamedTuple):
    """How strongly the weights are fitted."""

    l2: float
    temperature: float
    # Each word's weights are fitted with its neighbours held still, and in the lattice they all move at once.
    damping: float = 1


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


def _indicators(places: np.ndarray, is_used: np.ndarray, width: int) -> csr_array:
    """Candidate × weight, from the places of each candidate's weights and whether each counts."""
    starts = np.append(0, np.cumsum(is_used.sum(axis=1)))
    return csr_array((np.ones(starts[-1]), places[is_used], starts), (len(places), width))


def _context_design(examples: Examples, columns: np.ndarray, shape: tuple[int, int, int]) -> csr_array:
    """A candidate has its state's weights, and those of its word's own column if it has one."""
    own_columns = columns[examples.own_features[examples.owners], examples.states]
    rows = examples.cells[examples.owners] * shape[-1]
    places = np.hstack([rows + examples.states[:, None], rows + own_columns[:, None]])
    is_used = np.ones(places.shape, bool)
    is_used[own_columns == examples.states, rows.shape[1] :] = False
    return _indicators(places, is_used, int(np.prod(shape)))


def _lexical_design(examples: Examples) -> csr_array:
    """Its width is the size of the table."""
    _, numbers, counts = np.unique(examples.lexical_slots, return_inverse=True, return_counts=True)
    is_used = (counts >= _LEAST_WORDS_A_SLOT)[numbers].reshape(examples.lexical_slots.shape)
    size = table_size(_TABLE_ROOM * int((counts >= _LEAST_WORDS_A_SLOT).sum()))
    places = lexical.weight_places(examples.lexical_slots[examples.owners], examples.states, size)
    return _indicators(places.astype(np.int32), is_used[examples.owners], size)


def _fitted(design: csr_array, examples: Examples, fit: Fit) -> np.ndarray:
    """A weight for each column of the design."""
    # Most weights meet no example, and stay zero.
    weights, is_used = np.zeros(design.shape[1]), np.bincount(design.indices, minlength=design.shape[1]) > 0
    places = (np.cumsum(is_used, dtype=np.int32) - 1)[design.indices]
    design = csr_array((design.data, places, design.indptr), (design.shape[0], int(is_used.sum())))
    observed, offsets = design.T @ examples.is_right.astype(float), examples.log_probabilities / fit.temperature

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        odds = np.exp(offsets + design @ weights)
        totals = np.bincount(examples.owners, odds)
        gradient = design.T @ (odds / totals[examples.owners]) - observed
        return float(np.log(totals).sum() - observed @ weights), gradient

    if is_used.any():
        weights[is_used] = minimise(loss, observed, l2=fit.l2, iterations=_ITERATIONS, advance=no_progress)
    return fit.damping * fit.temperature * weights


def fit_weights(examples: Examples, columns: np.ndarray, slots: int, fit: Fit) -> tuple[np.ndarray, np.ndarray | None]:
    """The weights as `ContextWeights` holds them, and the lexical ones if the examples have slots for those."""
    (feature_count, state_features), lexical_table = columns.shape, None
    shape = slots, feature_count, int(columns.max()) + 1
    designs = [_context_design(examples, columns, shape)]
    if examples.lexical_slots.size:
        designs.append(_lexical_design(examples))
    weights, rest = np.split(_fitted(csr_array(hstack(designs)), examples, fit), [designs[0].shape[1]])
    weights = weights.reshape(shape)
    # A word's own column holds the sum of its state's weights and its own.
    weights[..., state_features:] += weights[..., np.nonzero(columns >= state_features)[1]]
    if len(rest):
        lexical_table = np.clip(np.round(rest / lexical.UNIT), -127, 127).astype(np.int8)
    return (np.clip(np.round(weights / context.UNIT), -128, 127) + 128).astype(np.uint8), lexical_table


def fit_context(blank: context.ContextWeights, folds: list[Examples], fit: Fit) -> context.ContextWeights:
    """The context features with their columns and weights. Their pruning table is still blank."""
    examples = Examples.joined(folds)
    errors = np.abs(examples.is_right - np.exp(examples.log_probabilities))
    columns = _columns(blank, examples.own_features[examples.owners], examples.states, errors)
    weights, lexical_table = fit_weights(examples, columns, context.SLOTS, fit)
    pruning = np.full_like(weights[:2], 128)
    return replace(blank, columns=columns, weights=weights, pruning=pruning, lexical=lexical_table)
