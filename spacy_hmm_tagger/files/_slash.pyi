from collections.abc import Sequence

import numpy as np

def join(words: list[str], numbers: np.ndarray, endings: list[bytes], stops: Sequence[int]) -> bytes: ...
