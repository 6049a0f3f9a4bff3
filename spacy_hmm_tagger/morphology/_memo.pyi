from collections.abc import Callable, Sequence

import numpy as np

class Memo:
    def __init__(self, lemma_of: Callable[[str, int, int], str]) -> None: ...
    def lemmas(self, tokens: Sequence[str], states: np.ndarray, morphs: np.ndarray) -> list[str]: ...
