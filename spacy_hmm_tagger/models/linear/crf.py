"""Linear-chain conditional random field: P(tags | words) = exp(score(tags)) / Z(words).

See Lafferty, McCallum and Pereira, "Conditional random fields" (2001).
"""

from itertools import pairwise

import numpy as np

from ...lattice.expectations import expectations
from ...learning.training_set import TrainingSet
from ..base import TrainingRun
from .model import LinearModel, Problem, fit

_CELLS_AT_ONCE = 1 << 19


def loss(problem: Problem, parameters: np.ndarray) -> tuple[float, np.ndarray]:
    """Returns Σ log Z − score(gold), and its gradient: expected feature counts minus observed ones."""
    weights, transition = problem.split(parameters)
    value, gradient = -float(problem.observed @ parameters), -problem.observed
    by_weight, by_transition = problem.split(gradient)
    starts = problem.data.starts
    cuts = np.searchsorted(starts, np.arange(0, starts[-1], _CELLS_AT_ONCE // problem.size))
    for first, last in pairwise(np.unique(np.append(cuts, len(starts) - 1)).tolist()):
        emission = problem.design.scores(weights, starts[first], starts[last])
        expected = expectations(emission, transition + problem.barrier, starts[first : last + 1] - starts[first])
        if expected.log_total == -np.inf:
            return np.inf, gradient  # a trial step so wild that every path underflowed
        value += expected.log_total
        problem.design.add_gradient(by_weight, expected.states, starts[first])
        by_transition += expected.transitions
    return value, gradient


class CRF(LinearModel):
    """The method "crf"."""

    @classmethod
    def train(cls, data: TrainingSet, run: TrainingRun, *, l2: float = 0.3, iterations: int = 80) -> "CRF":
        return fit(cls, loss, data, run, l2, iterations)
