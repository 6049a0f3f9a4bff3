"""Describes each word of a text by the company that it keeps.

See Schütze, "Distributional part-of-speech tagging" (1995). Rare words seldom stand beside the same word twice, so a
neighbour's ending and shape count as company too.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ..text.case import lower, shape

_DIMENSIONS = 100  # for each side
_DAMPING = 0.25  # A common kind of neighbour counts less, by this power of its count.
_LEAST_COUNT = 5  # of a kind of neighbour
NEIGHBOURS_ENDING = 2  # letters
_POWER_ITERATIONS = 3


def neighbours(words: np.ndarray, starts: np.ndarray, offset: int, edge: int) -> np.ndarray:
    """Returns the word to the left (-1) or right (1) of each token, or `edge` at the edge of its sentence."""
    beside = np.roll(words, -offset)
    beside[starts[:-1] if offset < 0 else starts[1:] - 1] = edge
    return beside


def indicators(names: Sequence[Sequence[str]]) -> sparse.csr_matrix:
    """Builds a table with a row for each list of names, and a column for each distinct name."""
    numbers: dict[str, int] = {}
    columns = [numbers.setdefault(name, len(numbers)) for row in names for name in row]
    return sparse.csr_matrix((np.ones(len(columns), np.float32), columns, np.cumsum([0, *map(len, names)])))


def _unit_rows(table: np.ndarray) -> np.ndarray:
    scaled: np.ndarray = table / np.maximum(np.linalg.norm(table, axis=1, keepdims=True), 1e-9)
    return scaled


def _main_directions(table: sparse.csr_matrix, seed: int) -> np.ndarray:
    """Projects the rows as a truncated SVD would. See Halko et al., "Finding structure with randomness" (2011)."""
    basis = np.random.default_rng(seed).standard_normal((table.shape[1], _DIMENSIONS), np.float32)
    for _ in range(_POWER_ITERATIONS):
        basis = np.linalg.qr(table.T @ (table @ basis))[0]
    projected: np.ndarray = table @ basis
    return projected


def word_vectors(vocabulary: Sequence[str], words: np.ndarray, starts: np.ndarray, seed: int) -> np.ndarray:
    """Returns a row for each word of the vocabulary, and a last one for the edge of a sentence. Case is ignored."""
    spellings = [*vocabulary, ""]
    lowered = indicators([[lower(word)] for word in spellings]).indices
    kinds = indicators(
        [["w" + lower(word), "e" + lower(word)[-NEIGHBOURS_ENDING:], "s" + shape(word)] for word in spellings]
    )
    sides = []
    for offset in -1, 1:
        places = lowered[words], neighbours(words, starts, offset, len(vocabulary))
        counts = sparse.csr_matrix((np.ones(len(words), np.float32), places), (len(spellings),) * 2) @ kinds
        totals = np.asarray(counts.sum(axis=0))[0]
        counts = counts.log1p() @ sparse.diags((totals >= _LEAST_COUNT) * np.maximum(totals, 1) ** -_DAMPING)
        lengths = np.sqrt(np.asarray(counts.power(2).sum(axis=1))[:, 0])
        sides.append(_unit_rows(_main_directions(sparse.diags(1 / np.maximum(lengths, 1e-9)) @ counts, seed)))
    vectors: np.ndarray = np.hstack(sides)[lowered].astype(np.float32)
    return vectors
