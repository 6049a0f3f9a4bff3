"""The decoders in plain Python. The compiled kernel gives the same answers.

See Rabiner, "A tutorial on hidden Markov models and selected applications in speech recognition" (1989).
"""

from abc import ABC, abstractmethod

import numpy as np

# State 0 of every model stands before and after each sentence.
BOUNDARY = 0


class Lattice(ABC):
    """Candidate states for each word, and a log score for each step between them.

    A path picks one candidate a word, and scores the sum of its steps. A step looks back `order` words.
    """

    order: int

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def candidates(self, position: int) -> list[int]:
        """Returns the states that the word may take."""

    @abstractmethod
    def emissions(self, position: int) -> list[float]:
        """Returns for each candidate the part of its steps that depends on the word alone."""

    @abstractmethod
    def steps(self, position: int) -> np.ndarray:
        """Scores indexed by the candidates of the last `order` words, then of this one.

        Positions before the first word have one candidate. The last word's steps include ending the sentence.
        """

    def survivors(self, position: int, cells: np.ndarray) -> np.ndarray:
        """Returns a word's Viterbi cells, with those that a beam drops at -inf."""
        return cells

    def sentence_ends(self) -> list[bool]:
        """Says whether each word ends a sentence."""
        return [position == len(self) - 1 for position in range(len(self))]

    def chosen_spelling(self, position: int) -> str:
        """Returns the best path's reading of a word, in a lattice that was given several."""
        raise NotImplementedError

    def best_choices(self) -> list[int]:
        """Returns the best path, as a place among each word's candidates."""
        return viterbi(self)

    def best_path(self) -> tuple[list[int], float]:
        """Returns the states of the best path and its score, which is -inf if there is no path."""
        choices, score = self.best_choices(), 0.0
        for position, step in enumerate(path_steps(choices, self.order)):
            score += float(self.steps(position)[step])
        return [self.candidates(position)[choice] for position, choice in enumerate(choices)], score

    def posteriors(self, scale: float) -> tuple[np.ndarray, float]:
        """Returns every candidate's probability, word after word, and the log of all paths' total weight."""
        return forward_backward(self, scale)


def path_steps(choices: list[int], order: int) -> list[tuple[int, ...]]:
    """Returns for each word the index into its `steps` of the step that a path takes."""
    padded = [0] * order + choices
    return [tuple(padded[position : position + order + 1]) for position in range(len(choices))]


def viterbi_cells(lattice: Lattice, *, pruned: bool = False) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """best_i(b, c) = max over a of best_i-1(a, b) + step_i(a, b, c), and the a that wins.

    In a first-order lattice there is no b.
    """
    best = np.zeros((1,) * lattice.order)
    cells, backpointers = [], []
    for position in range(len(lattice)):
        extended = best[..., None] + lattice.steps(position)
        best = extended.max(axis=0)
        if pruned:
            best = lattice.survivors(position, best)
        cells.append(best)
        backpointers.append(extended.argmax(axis=0))
    return cells, backpointers


def viterbi(lattice: Lattice) -> list[int]:
    """Returns the best path that the lattice's beam lets through, as a place among each word's candidates."""
    cells, backpointers = viterbi_cells(lattice, pruned=True)
    if not cells:
        return []
    cell = np.unravel_index(cells[-1].argmax(), cells[-1].shape)
    path = []
    for backpointer in reversed(backpointers):
        path.append(int(cell[-1]))
        cell = (backpointer[cell], *cell[:-1])
    return path[::-1]


def forward_backward(lattice: Lattice, scale: float) -> tuple[np.ndarray, float]:
    """P(cell) = forward(cell) · backward(cell) / Z, where a path weighs exp(scale · score).

    forward_i(b, c) = Σ_a forward_i-1(a, b) · step_i(a, b, c)
    backward_i-1(a, b) = Σ_c step_i(a, b, c) · backward_i(b, c)
    """
    forward = [np.zeros((1,) * lattice.order)]
    for position in range(len(lattice)):
        forward.append(np.logaddexp.reduce(forward[-1][..., None] + scale * lattice.steps(position), axis=0))
    log_total = float(np.logaddexp.reduce(forward[-1].ravel()))
    if log_total == -np.inf or not len(lattice):
        return np.zeros(0), log_total
    backward = np.zeros_like(forward[-1])
    posteriors = []
    for position in reversed(range(len(lattice))):
        cells = np.exp(forward[position + 1] + backward - log_total)
        posteriors.append(cells.reshape(-1, cells.shape[-1]).sum(axis=0))
        backward = np.logaddexp.reduce(scale * lattice.steps(position) + backward, axis=-1)
    return np.concatenate(posteriors[::-1]), log_total


class ChainLattice(Lattice):
    """step_i(a, c) = transition[a, c] + emission[i, c].

    A word's candidates are the states whose emission is finite and within `beam` of its best. A word with
    none gets the first state, at -inf.
    """

    order = 1

    def __init__(self, emission: np.ndarray, transition: np.ndarray, beam: float) -> None:
        self._emission, self._transition = emission, transition
        scores = emission[:, 1:]
        kept = (scores > -np.inf) & (scores >= scores.max(axis=1, keepdims=True) - beam)
        self._candidates = [(np.flatnonzero(row) + 1).tolist() or [1] for row in kept]

    def __len__(self) -> int:
        return len(self._candidates)

    def candidates(self, position: int) -> list[int]:
        return self._candidates[position]

    def emissions(self, position: int) -> list[float]:
        return list(self._emission[position, self._candidates[position]])

    def steps(self, position: int) -> np.ndarray:
        before = self._candidates[position - 1] if position else [BOUNDARY]
        current = self._candidates[position]
        arrival = self._emission[position, current]
        if position == len(self) - 1:
            arrival = arrival + self._transition[current, BOUNDARY]
        return self._transition[np.ix_(before, current)] + arrival
