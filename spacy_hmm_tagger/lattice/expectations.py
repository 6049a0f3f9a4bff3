"""Forward-backward over many first-order lattices at once, for the methods that train on expected counts."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .reference import BOUNDARY


class Expectations(NamedTuple):
    """What a model expects of some sentences."""

    log_total: float  # summed over the sentences; -inf if one has no path
    states: np.ndarray  # token × state: P(state)
    transitions: np.ndarray  # state × state: expected count, with the boundary's


def _time_major(starts: np.ndarray) -> tuple[np.ndarray, list[slice]]:
    """Orders tokens by position in their sentence, longest sentence first, and also returns each position's slice."""
    lengths = np.diff(starts)
    rank = np.argsort(np.argsort(-lengths, kind="stable"))
    positions = np.arange(starts[-1]) - np.repeat(starts[:-1], lengths)
    offsets = np.append(0, np.cumsum(np.bincount(positions)))
    order = np.empty(len(positions), np.int64)
    order[offsets[positions] + np.repeat(rank, lengths)] = np.arange(len(positions))
    return order, [slice(start, stop) for start, stop in pairwise(offsets.tolist())]


def expectations(emission: np.ndarray, transition: np.ndarray, starts: np.ndarray) -> Expectations:
    """Scores are logs, as for `ChainLattice`; sentence i is tokens starts[i]:starts[i + 1], and none is empty.

    forward_i = (forward_i-1 · transition) ∘ emission_i / norm_i, scaled so that nothing underflows
    backward_i-1 = transition · (emission_i ∘ backward_i) / norm_i
    """
    order, spans = _time_major(starts)
    weights = emission[order]
    weights[:, BOUNDARY] = -np.inf
    shift = np.nan_to_num(weights.max(axis=1, keepdims=True), neginf=0)
    np.exp(np.subtract(weights, shift, out=weights), out=weights)
    step = np.exp(transition)
    forward, norms = np.empty_like(weights), np.empty((len(weights), 1))
    impossible = Expectations(-np.inf, forward, step)
    reaching = step[BOUNDARY][None]
    for span in spans:
        np.multiply(reaching[: span.stop - span.start], weights[span], out=forward[span])
        norms[span, 0] = forward[span].sum(axis=1)
        if not norms[span].all():
            return impossible
        forward[span] /= norms[span]
        reaching = forward[span] @ step
    log_total = float(shift.sum() + np.log(norms).sum())

    pairs = np.zeros_like(step)
    ahead = weights[:0]  # emission ∘ backward / norm at the next position
    for span in reversed(spans):
        here, going_on = forward[span], len(ahead)
        endings = (here[going_on:] @ step[:, BOUNDARY])[:, None]
        if not endings.all():
            return impossible
        log_total += float(np.log(endings).sum())
        pairs += here[:going_on].T @ ahead
        pairs[:, BOUNDARY] += (here[going_on:] / endings).sum(axis=0)
        backward = np.concatenate([ahead @ step.T, step[:, BOUNDARY] / endings])
        ahead = weights[span] * backward / norms[span]
        here *= backward
    pairs[BOUNDARY] += ahead.sum(axis=0)
    weights[order] = forward
    return Expectations(log_total, weights, pairs * step)
