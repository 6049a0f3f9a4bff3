from collections.abc import Iterable, Sequence

import numpy as np

from ._weights import Weights
from ._words import Lexicon
from .context import Recipe

class Context:
    def __init__(self, lexicon: Lexicon, recipe: Recipe) -> None: ...
    def examples(
        self, sentences: Iterable[tuple[Sequence[str], Sequence[str] | None]]
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...
    def scores(self, weights: Weights, sentence: Sequence[str], pos: Sequence[str] | None) -> np.ndarray: ...
