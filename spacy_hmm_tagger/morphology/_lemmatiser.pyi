from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ..tagsets.states import States
from .tally import Tally

class Lemmatiser:
    def __init__(self, tally: Tally, states: States, dictionary: Mapping[str, Iterable[str]]) -> None: ...
    def lemmas(self, tokens: Sequence[str], states: np.ndarray, morphs: np.ndarray) -> list[str]: ...
