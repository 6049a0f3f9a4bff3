"""Averaged structured perceptron: where Viterbi errs, add the gold path's features and subtract the found path's.

See Collins, "Discriminative training methods for hidden Markov models" (2002).
"""

import numpy as np

from ...lattice import BOUNDARY, chain_lattice
from ...learning.training_set import TrainingSet
from ..base import TrainingRun, require_positive
from .model import LinearModel, Problem


def _add_paths(
    problem: Problem, parameters: np.ndarray, start: int, gold: list[int], found: list[int], size: float
) -> None:
    weights, transition = problem.split(parameters)
    for position, (truth, guess) in enumerate(zip(gold, found, strict=True)):
        if truth != guess:
            change = np.zeros((1, problem.size))
            change[0, truth], change[0, guess] = size, -size
            problem.design.add_gradient(weights, change, start + position)
    for step in zip([BOUNDARY, *gold], [*gold, BOUNDARY], [BOUNDARY, *found], [*found, BOUNDARY], strict=True):
        if step[:2] != step[2:]:
            transition[step[:2]] += size
            transition[step[2:]] -= size


class Perceptron(LinearModel):
    """The method "perceptron"."""

    has_probabilities = False
    beam = 40

    @classmethod
    def train(cls, data: TrainingSet, run: TrainingRun, *, epochs: int = 8) -> "Perceptron":
        """The average over all steps is current − Σ (step · update) / steps, which needs no pass over the weights."""
        require_positive(epochs=epochs)
        problem, chance = Problem(data), np.random.default_rng(run.seed)
        current, weighted = np.zeros_like(problem.observed), np.zeros_like(problem.observed)
        weights, transition = problem.split(current)
        starts, gold = problem.data.starts.tolist(), problem.data.gold.tolist()
        order = np.concatenate([chance.permutation(len(starts) - 1) for _ in range(max(int(epochs), 1))]).tolist()
        for step, sentence in enumerate(order):
            start, stop = starts[sentence : sentence + 2]
            steps = transition + problem.barrier if data.states.is_iob else transition
            found, _ = chain_lattice(
                problem.design.scores(weights, start, stop), steps, cls.beam_for(data.states)
            ).best_path()
            if found != gold[start:stop]:
                _add_paths(problem, current, start, gold[start:stop], found, 1)
                _add_paths(problem, weighted, start, gold[start:stop], found, step)
            if step % 500 == 0:
                run.advance(step / len(order))
        return problem.model(cls, current - weighted / len(order))
