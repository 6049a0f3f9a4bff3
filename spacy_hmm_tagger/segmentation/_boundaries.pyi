from typing import Any

import numpy as np

def attributes(tokens: list[str], spaces: np.ndarray, habits: dict[int, int], other_rows: Any) -> np.ndarray: ...
