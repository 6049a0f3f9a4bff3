from collections.abc import Iterable

import numpy as np

from . import lexicon

class Lexicon:
    def __init__(self, lexicon: lexicon.Lexicon) -> None: ...
    def word_examples(self, words: Iterable[str]) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...
