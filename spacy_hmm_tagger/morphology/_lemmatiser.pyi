from collections.abc import Sequence
from typing import Any

import numpy as np

from ..features.dictionary import Dictionary
from .spelling import SpellingGuesser as SpellingGuesser

def find_candidates(
    word: str, state: int, morph: int, guessed: str, reference: Dictionary, corpus: Any
) -> dict[str, str]: ...

class Memo:
    def __init__(self, corpus: Any, unseen: Any, lemma_of: Any) -> None: ...
    def lemmas(self, tokens: Sequence[str], states: np.ndarray, morphs: np.ndarray) -> list[str]: ...
    def lemmas_alone(
        self, tokens: Sequence[str], normalised: list[str], states: np.ndarray, ends: np.ndarray, classifier: Any
    ) -> list[str]: ...
