from collections.abc import Iterable

import numpy as np

from . import weights
from ._words import Lexicon

class Weights:
    def __init__(self, weights: weights.Weights) -> None: ...
    def word_scores(self, lexicon: Lexicon, words: Iterable[str]) -> np.ndarray: ...
