"""The n likeliest label sequences of a lattice, by A* search."""

import heapq
import itertools
import math
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from .reference import Lattice


def _groups(lattice: Lattice, position: int, labels: Sequence[Hashable]) -> dict[Hashable, list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for index, state in enumerate(lattice.candidates(position)):
        groups.setdefault(labels[state], []).append(index)
    return groups


def best_sequences(lattice: Lattice, labels: Sequence[Hashable], scale: float) -> Iterator[tuple[list[int], float]]:
    """Distinct label sequences, likeliest first, as (a state for each label, log probability).

    States may share a label, so a sequence weighs the sum of its paths. A prefix is ranked by its forward
    weights times a bound on what can follow, which is exact where no label is shared:

    bound_i-1(a, b) = max over labels of Σ_(c with that label) step_i(a, b, c) · bound_i(b, c)
    """
    length = len(lattice)
    steps = [scale * lattice.steps(position) for position in range(length)]
    groups = [list(_groups(lattice, position, labels).values()) for position in range(length)]
    bounds = [np.zeros(steps[-1].shape[1:] if steps else ())] * (length + 1)
    for position in reversed(range(length)):
        ahead = steps[position] + bounds[position + 1]
        bounds[position] = np.max(
            [np.logaddexp.reduce(ahead[..., group], axis=-1) for group in groups[position]], axis=0
        )
    log_total = lattice.posteriors(scale)[1]

    ticket = itertools.count()
    # Among equals the longest prefix goes first; otherwise a model full of ties would be searched in breadth.
    queue: list[tuple[float, int, int, np.ndarray, Any]] = [(0.0, 0, 0, np.zeros((1,) * lattice.order), None)]
    while queue:
        priority, negative_depth, _, forward, trail = heapq.heappop(queue)
        position = -negative_depth
        if position == length:
            states = []
            while trail:
                state, trail = trail
                states.append(state)
            yield states[::-1], min(float(np.logaddexp.reduce(forward.ravel())) - log_total, 0.0)
            continue
        extended = np.logaddexp.reduce(forward[..., None] + steps[position], axis=0)
        hopes = np.logaddexp.reduce((extended + bounds[position + 1]).reshape(-1, extended.shape[-1]), axis=0)
        candidates = lattice.candidates(position)
        for group in groups[position]:
            cost = log_total - float(np.logaddexp.reduce(hopes[group]))
            if cost < math.inf:
                kept = np.full_like(extended, -np.inf)
                kept[..., group] = extended[..., group]
                cost = priority if position and abs(cost - priority) < 1e-10 else cost
                heapq.heappush(queue, (cost, -position - 1, next(ticket), kept, (candidates[group[0]], trail)))
