from typing import Any

import numpy as np

class Describer:
    def __init__(self, casings: dict[int, int]) -> None: ...
    def attributes(self, tokens: list[str], spaces: np.ndarray, other_rows: Any) -> np.ndarray: ...
