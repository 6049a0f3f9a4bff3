"""The n likeliest label sequences of a lattice, by beam search. The compiled kernel gives the same answers.

States may share a label, so a sequence weighs the sum of its paths. Finding the likeliest is then NP-hard in general,
and the search keeps only the most promising prefixes at each word. A prefix is ranked by its forward weights times a
bound on what can follow:

    bound_i-1(a, b) = max over labels of Σ_(c with that label) step_i(a, b, c) · bound_i(b, c)

Where no label is shared, the bound is exact and so is the search. Each returned probability is always exact.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..native import kernel
from .reference import Lattice


class _Prefix(NamedTuple):
    forward: np.ndarray  # the log weight of its paths into each cell of its last word
    state: int = 0  # a state with its last label
    earlier: "_Prefix | None" = None


def beam_width(n: int) -> int:
    """Returns how many prefixes are kept. Those beyond n make up for the bound's slack."""
    return 2 * n + 6


def _groups(lattice: Lattice, position: int, labels: np.ndarray) -> list[list[int]]:
    """Returns the word's candidates, by label."""
    groups: dict[int, list[int]] = {}
    for index, state in enumerate(lattice.candidates(position)):
        groups.setdefault(labels[state], []).append(index)
    return list(groups.values())


def _extended(forward: np.ndarray, steps: np.ndarray, group: Sequence[int]) -> np.ndarray:
    """Returns the forward weights one word on, if that word takes one of the candidates in `group`."""
    extended = np.full(steps.shape[1:], -np.inf)
    extended[..., group] = np.logaddexp.reduce(forward[..., None] + steps[..., group], axis=0)
    return extended


def _log_sum(scores: np.ndarray) -> float:
    return float(np.logaddexp.reduce(scores.ravel()))


def _bounds(lattice: Lattice, labels: np.ndarray, scale: float) -> list[np.ndarray]:
    """Returns a bound for the cells of each word."""
    bounds = [np.zeros(lattice.steps(len(lattice) - 1).shape[1:])]
    for position in range(len(lattice) - 1, 0, -1):
        ahead = scale * lattice.steps(position) + bounds[-1]
        by_label = [np.logaddexp.reduce(ahead[..., group], axis=-1) for group in _groups(lattice, position, labels)]
        bounds.append(np.max(by_label, axis=0))
    return bounds[::-1]


def _states(prefix: _Prefix) -> list[int]:
    states = []
    while prefix.earlier is not None:
        states.append(prefix.state)
        prefix = prefix.earlier
    return states[::-1]


def reference_sequences(lattice: Lattice, labels: np.ndarray, scale: float, n: int) -> list[tuple[list[int], float]]:
    """Does what `best_sequences` does, in plain Python."""
    if not len(lattice):
        return [([], 0.0)]
    prefixes = [_Prefix(np.zeros((1,) * lattice.order))]
    for position, bound in enumerate(_bounds(lattice, labels, scale)):
        steps, states = scale * lattice.steps(position), lattice.candidates(position)
        groups = _groups(lattice, position, labels)
        longer = [
            _Prefix(_extended(prefix.forward, steps, group), states[group[0]], prefix)
            for prefix in prefixes
            for group in groups
        ]
        priorities = np.array([_log_sum(prefix.forward + bound) for prefix in longer])
        ranks = np.argsort(-priorities, kind="stable")[: beam_width(n)]
        prefixes = [longer[rank] for rank in ranks if priorities[rank] > -np.inf]
    log_total = lattice.posteriors(scale)[1]
    return [(_states(prefix), min(_log_sum(prefix.forward) - log_total, 0.0)) for prefix in prefixes[:n]]


def best_sequences(lattice: Lattice, labels: np.ndarray, scale: float, n: int) -> list[tuple[list[int], float]]:
    """Returns up to n distinct label sequences, likeliest first, as (a state for each label, log probability).

    `labels` holds a 32-bit number for each state. A path weighs exp(scale · score).
    """
    if compiled := kernel("lattice._nbest"):
        return compiled.best_sequences(lattice, labels, scale, n, beam_width(n))
    return reference_sequences(lattice, labels, scale, n)


def sequence_log_probability(lattice: Lattice, labels: np.ndarray, scale: float, states: Sequence[int]) -> float:
    """Returns the log probability of all the paths with the same labels as `states`."""
    forward = np.zeros((1,) * lattice.order)
    for position, state in enumerate(states):
        group = np.flatnonzero(labels[lattice.candidates(position)] == labels[state]).tolist()
        forward = _extended(forward, scale * lattice.steps(position), group)
    return min(_log_sum(forward) - lattice.posteriors(scale)[1], 0.0)
