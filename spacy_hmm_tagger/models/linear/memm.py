"""Maximum-entropy Markov model: P(tag | previous, words) = exp(transition + score(tag)) / Z(previous).

See Ratnaparkhi, "A maximum entropy model for part-of-speech tagging" (1996).
"""

import numpy as np

from ...lattice import BOUNDARY
from ...learning.optimiser import slices, softmax
from ...learning.training_set import TrainingSet
from ...sharing import cached_property
from ..base import Query, TrainingRun
from .model import LinearModel, Problem, fit


def loss(problem: Problem, parameters: np.ndarray) -> tuple[float, np.ndarray]:
    """Returns −Σ log P(gold tag | gold previous tag, words), and its gradient."""
    from scipy.sparse import csc_array

    weights, transition = problem.split(parameters)
    gradient = -problem.observed
    by_weight, by_transition = problem.split(gradient)
    by_transition[:, BOUNDARY] = 0  # the end of the sentence is given, not predicted
    value, previous, open_steps = float(gradient @ parameters), problem.data.shifted(-1), transition + problem.barrier
    open_steps[:, BOUNDARY] = -np.inf
    for start, stop in slices(len(previous), problem.size):
        scores = problem.design.scores(weights, start, stop)
        scores += open_steps[previous[start:stop]]
        value += float(softmax(scores).sum())
        problem.design.add_gradient(by_weight, scores, start)
        count = stop - start
        by_transition += (
            csc_array((np.ones(count), previous[start:stop], np.arange(count + 1)), (problem.size, count)) @ scores
        )
    return value, gradient


class MEMM(LinearModel):
    """The method "memm"."""

    @classmethod
    def train(cls, data: TrainingSet, run: TrainingRun, *, l2: float = 0.3, iterations: int = 40) -> "MEMM":
        return fit(cls, loss, data, run, l2, iterations)

    @cached_property
    def local_steps(self) -> np.ndarray:
        """Returns a table of tag × previous."""
        steps = np.exp(self.transition.T, order="C")
        steps[BOUNDARY] = 0
        return steps

    def scores(self, query: Query) -> np.ndarray:
        """A word's Z depends on the previous tag alone, so it is charged to that tag, and the lattice stays plain."""
        scores = super().scores(query)
        scores -= scores.max(axis=1, keepdims=True)
        log_normalisers = np.log(np.exp(scores) @ self.local_steps + 1e-300)
        scores[:-1] -= log_normalisers[1:]
        scores[:1] -= log_normalisers[:1, :1]
        return scores
