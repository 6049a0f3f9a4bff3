from collections.abc import Iterable, Sequence

import numpy as np

from ._words import KnownWords, Weights
from .context import Recipe

class Context:
    def __init__(self, known_words: KnownWords, recipe: Recipe) -> None: ...
    def examples(
        self, sentences: Iterable[tuple[Sequence[str], Sequence[str] | None]]
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...
    def scores(self, weights: Weights, sentence: Sequence[str], pos: Sequence[str] | None) -> np.ndarray: ...
