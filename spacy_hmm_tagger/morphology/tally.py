"""What a model has seen of lemmas and features."""

from typing import NamedTuple

import numpy as np


class Tally(NamedTuple):
    """Holds how often each word was seen with each state, features and lemma. A number of -1 stands for "not given"."""

    texts: list[str]  # the words, as `with_joiners` gives them, and the lemmas
    word: np.ndarray
    state: np.ndarray
    morph: np.ndarray
    lemma: np.ndarray
    weight: np.ndarray
