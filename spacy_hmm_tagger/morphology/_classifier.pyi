from collections.abc import Sequence

import numpy as np

from . import classifier

class MorphClassifier:
    def __init__(
        self, classifier: classifier.MorphClassifier, neighbours: Sequence[tuple[int, int, int, int]]
    ) -> None: ...
    def choose(self, words: Sequence[str], states: np.ndarray, ends: np.ndarray) -> np.ndarray: ...
    def examples(
        self, words: Sequence[str], states: np.ndarray, ends: np.ndarray, gold: np.ndarray
    ) -> tuple[list[int], list[int], tuple[np.ndarray, np.ndarray, np.ndarray]]: ...
