from collections.abc import Sequence

import numpy as np

from . import chooser

class Chooser:
    def __init__(self, chooser: chooser.Chooser, neighbours: Sequence[tuple[int, int, int, int]]) -> None: ...
    def choose(self, words: Sequence[str], states: np.ndarray, ends: np.ndarray) -> np.ndarray: ...
    def examples(
        self, words: Sequence[str], states: np.ndarray, ends: np.ndarray, gold: np.ndarray
    ) -> tuple[list[int], list[int], tuple[np.ndarray, np.ndarray, np.ndarray]]: ...
